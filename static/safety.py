"""The worst touch and step voltages on the surface, and what IEEE 80 says a person can bear."""

import math
from collections.abc import Callable
from dataclasses import dataclass as plain_dataclass
from typing import Annotated

import numpy as np
from pydantic.dataclasses import dataclass

from static.elements import distance_to_segments
from static.errors import FieldError
from static.quantities import STRICT, Array, Described, PlanPoint, Resistivity, norm, within
from static.soil import Soil
from static.solution import Solution

STEP = 1.0  # m between the feet
BODY_RESISTANCE = 1000.0
SHOCK_CONSTANTS = (0.116, 0.157)  # A·√s, for 50 and 70 kg
_CLIMBERS = 12  # best candidates from which the search goes on
_MAX_LATTICE = 20_000


@dataclass(frozen=True, config=STRICT)
class SurfaceLayer(Described):
    """Gravel or asphalt. It raises the tolerable voltages, and is too thin to change the potentials."""

    resistivity: Resistivity
    thickness: Annotated[float, within("m", 0, 1)]


@dataclass(frozen=True, config=STRICT)
class Safety(Described):
    """People touch the electrode from within `area`, by default its convex outline, or from `reach` outside it."""

    fault_duration: Annotated[float, within("s", 0.03, 3)] = 0.5
    surface_layer: SurfaceLayer | None = None
    reach: Annotated[float, within("m", 0, 100)] = 1.0
    area: tuple[PlanPoint, ...] | None = None

    def __post_init__(self) -> None:
        if self.area is not None and not 3 <= len(self.area) <= 1000:
            raise FieldError("area", f"has {len(self.area)} corners, but must have 3 to 1000")


@plain_dataclass(frozen=True)
class Assessment:
    """Voltages in V and places as [x, y]. Limits are for 50 and 70 kg."""

    touch: float
    touch_at: Array
    mesh: float  # the worst touch voltage within the area itself
    mesh_at: Array
    step: float
    step_at: Array  # both feet
    touch_limits: tuple[float, float]
    step_limits: tuple[float, float]
    area: Array


def assess(solution: Solution, soil: Soil, safety: Safety | None = None) -> Assessment:
    """Searches the surface for the worst places, at the solution's current."""
    safety = safety or Safety()
    plan = solution.corners[..., :2].reshape(-1, 2)
    area = np.array(safety.area, float) if safety.area else _convex_hull(plan)
    rise = solution.resistance * solution.current

    def potential(places: Array) -> Array:
        return solution.potential(np.concatenate([places, np.zeros((*places.shape[:-1], 1))], axis=-1))

    low, high = area.min(axis=0) - safety.reach - STEP, area.max(axis=0) + safety.reach + STEP
    spacing = math.sqrt(np.prod(high - low) / min(_MAX_LATTICE, max(2500, 4 * len(solution.leakage))))
    axes = [np.linspace(a, b, min(max(3, int((b - a) / spacing) + 1), 2000)) for a, b in zip(low, high, strict=True)]
    lattice = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    values = potential(lattice)
    rim = np.concatenate(
        [np.linspace(a, b, int(norm(b - a) / spacing) + 2) for a, b in zip(area, np.roll(area, -1, 0), strict=True)]
    )

    def worst_touch(margin: float) -> tuple[float, Array]:
        def allowed(places: Array) -> Array:
            return _nearest_within(places, area, margin)

        inside = (allowed(lattice) == lattice).all(axis=-1)
        padded = np.pad(np.where(inside, np.nan_to_num(values, nan=np.inf), np.inf), 1, constant_values=np.inf)
        dips = inside & (values <= np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).min(axis=(2, 3)))
        edge = (
            allowed(rim[:, None] + 2 * margin * _directions(np.arange(8) * math.pi / 4)).reshape(-1, 2)
            if margin
            else rim
        )
        return _climb(lambda places: rise - potential(places), np.concatenate([lattice[dips], edge]), spacing, allowed)

    def step_voltage(feet: Array) -> Array:
        """`feet` is the first foot's place and the direction to the other."""
        both = potential(np.stack([feet[..., :2], feet[..., :2] + STEP * _directions(feet[..., 2])]))
        return both[0] - both[1]

    # Steps are worst beside the shallowest and most loaded conductors, or where a region steepens the slope.
    depth, length = solution.corners[..., 2].min(axis=1), norm(solution.corners[:, 2] - solution.corners[:, 0])
    loaded = np.argsort(-solution.leakage / length / (depth + 0.1))[:100]
    slope = np.nan_to_num(np.hypot(*np.gradient(values, *axes))).ravel()
    tops = solution.corners[loaded, solution.corners[loaded, :, 2].argmin(axis=1), :2]
    seeds = np.unique(np.concatenate([tops, area[:100], lattice.reshape(-1, 2)[np.argsort(-slope)[:30]]]), axis=0)
    angles = np.arange(8) * math.pi / 4
    starts = np.concatenate([np.repeat(seeds, 8, 0), np.tile(angles, len(seeds))[:, None]], axis=1)
    step, feet = _climb(step_voltage, starts, 0.5, lambda x: x)
    touch_limits, step_limits = limits(soil.layers[0].resistivity, safety)
    (mesh, mesh_at), touch = worst_touch(0), worst_touch(safety.reach)
    both_feet = np.array([feet[:2], feet[:2] + STEP * _directions(feet[2])])
    touch = max(touch, (mesh, mesh_at), key=lambda found: found[0])
    return Assessment(*touch, mesh, mesh_at, step, both_feet, touch_limits, step_limits, area)


def limits(resistivity: float, safety: Safety) -> tuple[tuple[float, float], tuple[float, float]]:
    """The tolerable touch voltages and step voltages, each for 50 and 70 kg."""
    underfoot = resistivity
    if layer := safety.surface_layer:
        underfoot = layer.resistivity * (
            1 - 0.09 * (1 - resistivity / layer.resistivity) / (2 * layer.thickness + 0.09)
        )
    light, heavy = (constant / math.sqrt(safety.fault_duration) for constant in SHOCK_CONSTANTS)
    touch, step = BODY_RESISTANCE + 1.5 * underfoot, BODY_RESISTANCE + 6 * underfoot
    return (touch * light, touch * heavy), (step * light, step * heavy)


def _climb(
    voltage: Callable[[Array], Array], candidates: Array, stride: float, allowed: Callable[[Array], Array]
) -> tuple[float, Array]:
    """A pattern search for the maximum, from the best candidates that lie apart."""
    ranked = candidates[np.argsort(-np.nan_to_num(voltage(candidates), nan=-np.inf), kind="stable")]
    chosen: list[Array] = []
    while len(ranked) and len(chosen) < _CLIMBERS:
        chosen.append(ranked[0])
        ranked = ranked[norm(ranked - ranked[0]) > stride]
    best, count = np.array(chosen), candidates.shape[1]
    moves = np.vstack([np.zeros(count), np.eye(count), -np.eye(count)])
    strides, heights = np.full(len(best), stride / 2), np.full(len(best), -np.inf)
    for _ in range(60):
        (live,) = np.nonzero(strides > 2e-3)
        if not len(live):
            break
        trials = allowed(best[live, None] + strides[live, None, None] * moves)
        found = np.nan_to_num(voltage(trials), nan=-1e300)
        pick = found.argmax(axis=1)
        gained = found.max(axis=1) > found[:, 0] + 1e-5 * abs(found[:, 0])
        best[live], heights[live] = trials[np.arange(len(live)), pick], found.max(axis=1)
        strides[live] /= np.where(gained, 1, 3)
    return max(float(heights.max()), 0.0), best[heights.argmax()]


def _directions(angles: Array) -> Array:
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def _nearest_within(places: Array, polygon: Array, margin: float) -> Array:
    """Moves each place to the nearest that lies in the polygon or within `margin` of it."""
    gap, foot = np.full(places.shape[:-1], np.inf), places.copy()
    inside, (x, y) = np.zeros(gap.shape, bool), np.moveaxis(places, -1, 0)
    for start, end in zip(polygon, np.roll(polygon, -1, 0), strict=True):
        distance, place = distance_to_segments(places, start, end)
        nearer = distance < gap
        gap[nearer], foot[nearer] = distance[nearer], start + place[nearer][:, None] * (end - start)
        if start[1] != end[1]:
            crossing = start[0] + (y - start[1]) * (end[0] - start[0]) / (end[1] - start[1])
            inside ^= ((start[1] > y) != (end[1] > y)) & (x < crossing)
    moved = foot + (places - foot) * (margin / np.maximum(gap, 1e-12))[..., None]
    return np.where((inside | (gap <= margin))[..., None], places, moved)


def _convex_hull(points: Array) -> Array:
    points = np.unique(points.round(9), axis=0)
    if len(points) < 3:
        return points
    hull: list[list[float]] = []
    for ordered in (points.tolist(), points[::-1].tolist()):
        chain: list[list[float]] = []
        for x, y in ordered:
            while len(chain) > 1:
                (ax, ay), (bx, by) = chain[-2:]
                if (bx - ax) * (y - ay) - (by - ay) * (x - ax) > 1e-8 * math.hypot(x - ax, y - ay):
                    break
                chain.pop()
            chain.append([x, y])
        hull += chain[:-1]
    return np.array(hull)
