"""Where people can stand while they touch an electrode."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from static.electrode import CELL, WIRE, Elements
from static.late import shapely
from static.quantities import Array, norm

WIDEST_GAP = 5.0  # m; a gate or a missed joint up to this wide does not open a loop
_SNAP = 1e-4  # m
_SAMPLES = 50


class Area:
    """The given `corners`, or else what the conductors of `outline` enclose in plan, together with their own lines.

    Conductors that enclose nothing get their convex outline. `margin` is how far in m a place may lie outside the
    area; without one, only what is enclosed counts.

    A separate electrode is given places [n, xy] along the `fed` one. Its area is its lines and its meshes, but for a
    mesh that holds most of those places: a fence cannot be touched from the middle of the yard.

    Posts that come to the surface close together are taken to carry a fence, which can be touched between them too.
    """

    def __init__(self, outline: Elements, corners: Sequence[Sequence[float]] | None, fed: Array | None = None) -> None:
        self.mesh_centres, self.separate = np.empty((0, 2)), fed is not None
        self._grown: dict[float, Any] = {}
        if corners:
            self._enclosed = self._whole = shapely.make_valid(shapely.Polygon(corners))
            self.corners = np.array(corners, float)
            return
        lines, points, meshes, plates = _in_plan(outline)
        if fed is not None:
            sample = fed[:: len(fed) // _SAMPLES + 1]
            meshes = meshes[shapely.contains_xy(meshes[:, None], *sample.T).mean(axis=1) <= 0.5]
        pieces = np.append(meshes, plates)
        covered = shapely.union_all([*([shapely.coverage_union_all(meshes)] if len(meshes) else []), *plates])
        self.mesh_centres = shapely.get_coordinates(shapely.point_on_surface(pieces))
        if fed is not None:
            self._enclosed = self._whole = shapely.union_all([covered, lines, points, _fabric(outline, covered)])
            self.corners = shapely.get_coordinates(self._whole.convex_hull)
            return
        if len(pieces):
            enclosed = _filled(covered)
            shapely.prepare(enclosed)
            spurs = shapely.get_parts(lines)
            spurs = shapely.multilinestrings(spurs[~shapely.covers(enclosed, spurs)])
            whole = shapely.union_all([enclosed, spurs, points, _fabric(outline, enclosed)])
            self._enclosed = shapely.union_all([enclosed, *_nearly_enclosed(whole)])
            self._whole = shapely.union(whole, self._enclosed)
        else:
            ends = outline.corners[..., :2].reshape(-1, 2)
            self._enclosed = self._whole = shapely.multipoints(ends).convex_hull
        self.corners = _one_path(shapely.simplify(self._enclosed, 1e-9))

    @property
    def bounds(self) -> Array:
        """[(low, high), xy]."""
        return np.reshape(self._whole.bounds, (2, 2))

    def distance(self, places: Array) -> Array:
        """In m, from each of the places [..., xy] to the area or its lines."""
        return shapely.distance(self._whole, shapely.points(places))

    def meeting(self, other: "Area", within: float) -> Array | None:
        """The places [area, xy] where this and the other come nearest, if they are `within` so many m."""
        line = shapely.shortest_line(self._shape(within), other._whole)
        return shapely.get_coordinates(line) if line.length <= within + _SNAP else None

    def nearest(self, places: Array, margin: float) -> Array:
        """Moves each of the places [..., xy] to the nearest that is allowed."""
        shape, flat = self._shape(margin), places.reshape(-1, 2).copy()
        outside = ~shapely.contains_xy(shape, flat)
        foot = shapely.get_coordinates(shapely.shortest_line(shape, shapely.points(flat[outside])))[::2]
        offset = flat[outside] - foot
        flat[outside] = foot + offset * np.minimum(margin / np.maximum(norm(offset), 1e-12), 1)[:, None]
        return flat.reshape(places.shape)

    def encloses(self, places: Array) -> Array:
        return shapely.contains_xy(self._shape(0), places[..., 0], places[..., 1])

    def rim(self, margin: float, spacing: float = 0.0) -> list[Array]:
        """Closed paths [point, xy] round the allowed places, with points at most `spacing` apart if that is given."""
        if margin not in self._grown:
            self._grown[margin] = self._shape(margin).buffer(max(margin, 1e-6), quad_segs=4)
        grown = self._grown[margin]
        rings = shapely.get_rings(shapely.get_parts(shapely.segmentize(grown, spacing) if spacing else grown))
        return [shapely.get_coordinates(ring) for ring in rings]

    def _shape(self, margin: float) -> Any:
        shape = self._whole if margin else self._enclosed
        shapely.prepare(shape)
        return shape


def _in_plan(outline: Elements) -> tuple[Any, Any, Array, Array]:
    """The conductors' lines, the points of the upright ones, and the polygons of their meshes and plates."""
    plan, flat = outline.corners[..., :2], outline.dimension == CELL
    plates = shapely.polygons(plan[flat])
    wide = shapely.area(plates) > _SNAP * outline.size[flat]
    ends = np.concatenate([plan[~flat, :2], plan[flat][~wide, :2]])  # a plate on its edge is a line
    upright = norm(ends[:, 1] - ends[:, 0]) < 10 * _SNAP
    lines = shapely.union_all(shapely.linestrings(ends[~upright]), grid_size=_SNAP)
    meshes = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    return lines, shapely.multipoints(ends[upright, 0]), meshes[shapely.area(meshes) > 1e-3], plates[wide]


def _fabric(outline: Elements, enclosed: Any) -> Any:
    """Lines between the neighbouring posts outside what is `enclosed`."""
    ends = outline.corners[outline.dimension == WIRE, :2]
    tops = ends[(ends[..., 2] < _SNAP) & (ends[:, ::-1, 2] > _SNAP), :2]
    posts = shapely.points(np.unique(tops[~shapely.intersects_xy(enclosed, *tops.T)], axis=0))
    one, other = shapely.STRtree(posts).query(posts, "dwithin", WIDEST_GAP + _SNAP)
    return shapely.multilinestrings(shapely.shortest_line(posts[one[one < other]], posts[other[one < other]]))


def _filled(shape: Any) -> Any:
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(shape))))


def _nearly_enclosed(whole: Any) -> Array:
    """The yards that would be enclosed but for narrow gaps."""
    grown = whole.buffer(WIDEST_GAP / 2, quad_segs=4)
    holes = [shapely.Polygon(ring) for part in shapely.get_parts(grown) for ring in part.interiors]
    return shapely.buffer(np.array(holes, object), WIDEST_GAP / 2, quad_segs=4)


def _one_path(shape: Any) -> Array:
    """Corners of one polygon. Separate yards are joined to the first by paths that go out and come back."""
    if shapely.get_dimensions(shape) < 2:
        return shapely.get_coordinates(shape)
    first, *others = map(shapely.get_coordinates, shapely.get_exterior_ring(shapely.get_parts(shape)))
    return np.vstack([first, *(np.vstack([ring, first[0]]) for ring in others)])[:-1]
