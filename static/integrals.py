"""Closed forms for the mean of 1/R, and its slope, over segments and flat cells. All act pair by pair."""

import numpy as np

from static.elements import area_vectors
from static.quantities import Array, dot, norm

# Between two rings of radius a on one axis, the kernel is the mean of 1/sqrt(R² + b²) over b = 2a sin(φ/2).
# These two (weight, b/a) share the means of ln b, b and b², so results hold down to segments as short as a.
TUBE = ((0.268421870, 0.257081185), (0.731578130, 1.646076178))
_PARALLEL = 1e-4  # the sine below which two segments count as parallel
_TINY = 1e-300


def _along_segment(points: Array, start: Array, end: Array, radius: Array) -> tuple[Array, ...]:
    """The direction, the length, the place along it, and the offset from the axis with its square held to radius²."""
    length = norm(end - start)
    direction = (end - start) / length[..., None]
    place = dot(points - start, direction)
    offset = points - start - place[..., None] * direction
    return direction, length, place, offset, np.maximum(dot(offset, offset), radius**2)


def segment_potential(points: Array, start: Array, end: Array, radius: Array) -> Array:
    _, length, place, _, square = _along_segment(points, start, end, radius)
    across = np.sqrt(square)
    return (np.arcsinh(place / across) - np.arcsinh((place - length) / across)) / length


def segment_field(points: Array, start: Array, end: Array, radius: Array) -> Array:
    """Minus the gradient of `segment_potential`."""
    direction, length, place, offset, square = _along_segment(points, start, end, radius)
    first, second = np.sqrt(square + place**2), np.sqrt(square + (place - length) ** 2)
    outward = (place / first - (place - length) / second) / square
    return (offset * outward[..., None] + direction * (1 / second - 1 / first)[..., None]) / length[..., None]


def segment_pair(first: Array, second: Array, square: Array) -> Array:
    """The mean of 1/sqrt(R² + square) over two segments, each given as [pair, end, xyz]."""
    one, two = first[:, 1] - first[:, 0], second[:, 1] - second[:, 0]
    length, other = norm(one), norm(two)
    one, two = one / length[:, None], two / other[:, None]
    normal, cosine = np.cross(one, two), dot(one, two)
    sine, total = norm(normal), np.zeros(len(first))

    k = sine < _PARALLEL
    apart = (first[k].sum(axis=1) - second[k].sum(axis=1)) / 2
    shift = dot(apart, one[k])
    across = np.sqrt(norm(apart - shift[:, None] * one[k]) ** 2 + square[k])
    for a in (1, -1):
        for b in (1, -1):
            x = shift + (a * length[k] + b * other[k]) / 2
            total[k] += a * b * (x * np.arcsinh(x / across) - np.hypot(x, across))

    k = ~k
    apart, sine, cosine = first[k, 0] - second[k, 0], sine[k], cosine[k]
    gap2 = (dot(apart, normal[k]) / sine) ** 2 + square[k]
    gap = np.sqrt(gap2)
    # s and t run along the two lines from the feet of their common perpendicular.
    s0, t0 = (dot(apart, np.cross(line[k], normal[k])) / sine**2 for line in (two, one))
    for a, s in ((-1, s0), (1, s0 + length[k])):
        for b, t in ((-1, t0), (1, t0 + other[k])):
            distance = np.sqrt(gap2 + (s - t * cosine) ** 2 + (t * sine) ** 2)
            total[k] += (a * b) * (
                s * np.arcsinh((t - s * cosine) / np.sqrt(gap2 + (s * sine) ** 2))
                + t * np.arcsinh((s - t * cosine) / np.sqrt(gap2 + (t * sine) ** 2))
                - gap / sine * np.arctan((gap2 * cosine + s * t * sine**2) / (gap * distance * sine))
            )
    return total / (length * other)


def rectangle_pair(first: Array, second: Array) -> Array:
    """The mean of 1/R over two level rectangles with their sides along x and y, each given as its corners."""
    low, high, other_low, other_high = first.min(axis=1), first.max(axis=1), second.min(axis=1), second.max(axis=1)
    gaps = np.stack([high - other_low, low - other_high, high - other_high, low - other_low])
    signs = np.array([1, 1, -1, -1])
    x, y, z = gaps[:, None, :, 0], gaps[None, :, :, 1], abs(gaps[0, :, 2])
    x2, y2, z2 = x * x, y * y, z * z
    distance = np.sqrt(x2 + y2 + z2)
    primitive = (
        (x2 - z2) / 2 * y * np.arcsinh(y / np.sqrt(x2 + z2 + 1e-100))
        + (y2 - z2) / 2 * x * np.arcsinh(x / np.sqrt(y2 + z2 + 1e-100))
        - (x2 + y2 - 2 * z2) * distance / 6
        - x * y * z * np.arctan2(x * y, z * distance)
    )
    areas = np.prod((high - low)[:, :2] * (other_high - other_low)[:, :2], axis=1)
    return np.einsum("i,j,ijn->n", signs, signs, primitive) / areas


def solid_angle(points: Array, corners: Array) -> Array:
    """Of cells [pair, 4, xyz] from points [pair, point, xyz]: positive from behind, and 0 in the cell's own plane."""
    a, b, c, d = (corners[:, None, n] - points for n in range(4))
    la, lb, lc, ld = norm(a), norm(b), norm(c), norm(d)
    diagonal, total = dot(a, c), np.zeros(la.shape)
    for side, length, triangle in ((b, lb, corners[:, :3]), (d, ld, corners[:, [0, 2, 3]])):
        twice_area = np.cross(triangle[:, 1] - triangle[:, 0], triangle[:, 2] - triangle[:, 0])[:, None]
        volume = dot(a, twice_area)
        angle = 2 * np.arctan2(volume, (la * lc + diagonal) * length + dot(a, side) * lc + dot(c, side) * la)
        total += np.where(abs(volume) > 1e-9 * norm(twice_area) * (la + lc + 1), angle, 0)
    return total


def _edge_terms(points: Array, corners: Array) -> tuple[Array, Array, Array, Array]:
    """The cells' normals and areas, their edges' outward normals, and ∫dl/R along each edge [pair, point, edge]."""
    vector = area_vectors(corners)
    area, edges = norm(vector), np.roll(corners, -1, 1) - corners
    normal, lengths = vector / area[:, None], norm(edges)
    outward = np.cross(edges / (lengths[..., None] + _TINY), normal[:, None])
    reach = norm(corners[:, None] - points[:, :, None])
    slack = np.maximum(reach + np.roll(reach, -1, 2) - lengths[:, None], 1e-12 * lengths[:, None] + _TINY)
    return normal, area, outward, np.log1p(2 * lengths[:, None] / slack)


def cell_potential(points: Array, corners: Array) -> Array:
    """At points [pair, point, xyz]."""
    normal, area, outward, logarithms = _edge_terms(points, corners)
    offsets = corners[:, None] - points[:, :, None]
    sides = (dot(offsets, outward[:, None]) * logarithms).sum(axis=-1)
    return (sides - dot(offsets[:, :, 0], normal[:, None]) * solid_angle(points, corners)) / area[:, None]


def cell_field(points: Array, corners: Array) -> Array:
    """Minus the gradient of `cell_potential`."""
    normal, area, outward, logarithms = _edge_terms(points, corners)
    return (logarithms @ outward - solid_angle(points, corners)[..., None] * normal[:, None]) / area[:, None, None]
