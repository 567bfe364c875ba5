"""The resistance of an electrode, refined until it has converged, and its potentials."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from static.cells import MAX_CELLS, TooManyCells
from static.conductors import Conductor, Plate
from static.cutting import SEGMENTS
from static.elements import WIRE, Elements, clearance
from static.errors import ConvergenceError, InputError
from static.images import Images
from static.model import FINENESS, MAX_WITH_REGIONS, Model, System
from static.network import MAX_SEGMENTS, check_size
from static.potential import evaluate
from static.quantities import Array, Quantity
from static.soil import Soil

TOLERANCE, TOLERANCE_WITH_REGIONS = 1e-3, 5e-3
STUBBY = 0.005  # the thin-wire model's own error from which a warning is given
_QUADRATURE_SHARE = 0.25  # of the tolerance
_SURFACE_SAMPLES = 60
_SMALL = 30  # segments
_BOUNDARY_ORDER = 1.5  # observed; sharp edges and thin layers keep it under 2


@dataclass(frozen=True)
class Solution:
    """An electrode carrying `current`. Arrays have one row per segment, or per cell of a plate."""

    resistance: float
    current: float
    error_estimate: float  # relative, from the cut alone
    model_error: float  # relative, about what the thin-wire model adds
    leakage: Array  # A
    warnings: tuple[str, ...]
    _images: Images = field(repr=False)
    _sources: list[tuple[Elements, Array]] = field(repr=False)  # per ampere; the electrode comes first
    _outline: Elements = field(repr=False)
    _reach: float = field(repr=False)
    _equipotential: bool = field(repr=False)
    _in_air: Callable[[Array], Array] | None = field(default=None, repr=False)
    _coarser: "tuple[float, Solution] | None" = field(default=None, repr=False)

    @property
    def corners(self) -> Array:
        """[row, 4, xyz] in m. A segment from p to q is (p, q, q, p)."""
        return self._sources[0][0].corners

    def potential(self, points: ArrayLike) -> Array:
        """In V against remote earth, at points [..., xyz]. It is NaN within an insulating region."""
        flat, shape = _points(points)
        values = self._evaluate(flat, None)
        # No point can lie above the electrode, so holding to that only removes error.
        high = np.flatnonzero((values > 0.8 * self.resistance) & self._equipotential)
        values[high[self._within(flat[high])]] = self.resistance
        return (np.minimum(values, self.resistance) * self.current).reshape(shape)

    def field(self, points: ArrayLike) -> Array:
        """The electric field [..., xyz] in V/m at points [..., xyz]."""
        flat, shape = _points(points)
        values = np.column_stack([self._evaluate(flat, direction) for direction in np.eye(3)])
        values[self._within(flat)] = 0
        return (values * self.current).reshape(*shape, 3)

    def _evaluate(self, points: Array, direction: Array | None) -> Array:
        reach = self._reach * (1 if direction is None else 2)
        total = np.zeros(len(points))
        # Boundary cells are far less exact than the electrode's segments, so they can count as far sooner.
        for (elements, currents), share in zip(self._sources, (1, 0.5), strict=False):
            total += evaluate(self._images, points, elements, currents, reach * share, direction)
        if self._coarser:
            weight, coarse = self._coarser
            total += weight * np.nan_to_num(total - coarse._evaluate(points, direction))
        if self._in_air:
            total[self._in_air(points)] = np.nan
        return total

    def _within(self, points: Array) -> Array:
        corners, radius = self._outline.corners[..., 2], self._outline.radius
        level = np.flatnonzero((points[:, 2] >= (corners.min(axis=1) - radius).min()))
        inside = np.zeros(len(points), bool)
        inside[level] = clearance(points[level], self._outline) < -1e-12
        return inside


def solve(
    soil: Soil,
    conductors: Sequence[Conductor],
    *,
    current: float = 1.0,
    tolerance: float | None = None,
    leakage: Literal["equipotential", "uniform"] = "equipotential",
    segment_length: float | None = None,
    probes: ArrayLike = (),
) -> Solution:
    """Solves bonded, perfectly conducting `conductors` at DC.

    The cut is refined until the resistance, and the potentials on the surface and at `probes` as shares of the
    electrode's, meet `tolerance`: 1e-3 by default, and 5e-3 with regions. `segment_length` fixes the cut instead.
    `leakage="uniform"` gives the mean potential under an even leakage.
    """
    current = _checked("current", Quantity("A", 1e-9, 1e7), current)
    if segment_length is not None:
        segment_length = _checked("segment_length", Quantity("m", 1e-6, 1e5), segment_length)
    if leakage not in ("equipotential", "uniform"):
        raise InputError(f"leakage is {leakage!r}, but must be 'equipotential' or 'uniform'")
    tolerance = (
        default_tolerance(soil) if tolerance is None else _checked("tolerance", Quantity("", 1e-15, 0.1), tolerance)
    )
    refinement = Refinement(Model(soil, conductors, tolerance), tolerance, leakage == "uniform", _points(probes)[0])
    return carrying(refinement.run(segment_length), current)


def carrying(solution: Solution, current: float) -> Solution:
    return replace(solution, current=current, leakage=solution.leakage * (current / solution.current))


def boundary_cells(solution: Solution) -> Array | None:
    """Corners [cell, 4, xyz] of the regions' boundaries, if there are any."""
    return solution._sources[1][0].corners if len(solution._sources) > 1 else None


def surface_field(solution: Solution) -> float:
    """The largest field at a wire's surface in V/m, as a mean over at least four radii."""
    (elements, sources), images = solution._sources[0], solution._images
    wires = elements[elements.dimension == WIRE]
    density = abs(sources[elements.dimension == WIRE]) / (
        2 * math.pi * wires.radius * np.maximum(wires.size, 4 * wires.radius)
    )
    return float((images.resistivities[images.layer(wires.centre[:, 2])] * density).max(initial=0)) * solution.current


def default_tolerance(soil: Soil) -> float:
    return TOLERANCE_WITH_REGIONS if soil.region else TOLERANCE


class Refinement:
    """Climbs the levels of a model. `level` is the last one solved. Without `probes`, only the resistance counts."""

    def __init__(self, model: Model, tolerance: float, uniform: bool, probes: Array | None) -> None:
        if uniform and len({isinstance(each, Plate) for each in model.conductors}) > 1:
            raise InputError("leakage = 'uniform' has no meaning for plates and wires together; use 'equipotential'")
        self.model, self.tolerance, self.uniform, self.level = model, tolerance, uniform, 0
        self.unextrapolated = math.nan  # the resistance on that level
        self._watched = None if probes is None else np.concatenate([_surface_samples(model.outline), probes])
        self._floor = _QUADRATURE_SHARE * min(model.tolerance, TOLERANCE)

    def run(self, segment_length: float | None) -> Solution:
        if segment_length and not self.model.soil.region:
            return self._fixed(segment_length)
        solution, error, drift = self._climb(segment_length)
        if not error <= self.tolerance or solution.resistance <= 0:
            raise ConvergenceError(
                f"the tolerance was not met: reached {solution.resistance:.6g} ohm with an estimated relative error of "
                f"{error:.2g}, on the finest cut allowed; raise solver.tolerance above that"
            )
        notes = []
        if drift > self.tolerance:
            notes.append(
                f"the resistance has converged, but potentials near the conductors only to {drift:.2g} of the rise"
            )
        if segment_length:
            notes.append("segment_length is fixed, so the error estimate covers only the regions' boundaries")
        estimate = drift if drift <= self.tolerance else error
        return replace(solution, error_estimate=float(estimate), warnings=(*solution.warnings, *notes))

    def _levels(self, segment_length: float | None) -> Iterator[Solution]:
        limit = MAX_WITH_REGIONS if self.model.soil.region else MAX_SEGMENTS
        # A small electrode skips the levels that cost as much in overhead as those that follow.
        first = 0 if self.model.soil.region else sum(self.model.plan(n).size <= _SMALL for n in (2, 3, 4))
        for level in range(first, len(SEGMENTS)):
            if level and self.model.plan(level, segment_length).size > limit:
                return
            try:
                solution = self._solve(level, segment_length)
            except TooManyCells:
                if level > 1:
                    return
                raise InputError(
                    f"the regions' boundaries need more than {MAX_CELLS:,} cells, the limit; simplify them, or move "
                    "them further from the conductors"
                ) from None
            self.level = level
            yield solution

    def _climb(self, segment_length: float | None) -> tuple[Solution, float, float]:
        """The best solution, the error of its resistance, and the largest error among that and the potentials."""
        levels, regions = self._levels(segment_length), bool(self.model.soil.region)
        best = coarse = next(levels)
        error, drift = math.inf if regions else best.error_estimate, math.inf
        before = limit = self._observe(coarse)
        for fine in levels:
            now = self._observe(fine)
            best, doubt = fine, 0.6 * abs(now - before)
            if regions:
                weight = 1 / ((FINENESS[self.level] / FINENESS[self.level - 1]) ** _BOUNDARY_ORDER - 1)
                best, correction = _extrapolated(fine, coarse, weight), weight * (now - before)
                # The first extrapolation has no other to be compared with, so all of its correction is in doubt.
                shift = abs(correction) if self.level == 1 else abs(now + correction - limit)
                doubt, limit = np.maximum(shift, abs(correction) / 4), now + correction
            doubt = np.nan_to_num(doubt) / abs(best.resistance) + self._floor
            coarse, before, error, drift = fine, now, doubt[0], doubt.max()
            hopeless = self.tolerance < self._floor and error <= 2 * self._floor
            if drift <= self.tolerance or hopeless:
                break
        return best, error, drift

    def _observe(self, solution: Solution) -> Array:
        return np.append(solution.resistance, [] if self._watched is None else solution.potential(self._watched))

    def _fixed(self, segment_length: float) -> Solution:
        """The error is judged against a graded cut, which is cheap beside a fine even one."""
        size = self.model.plan(0, segment_length).size
        check_size(size, "raise solver.segment_length")
        budgets = [MAX_SEGMENTS] + [max(150, size / 3)] * 3
        levels = [n for n, most in enumerate(budgets, 1) if self.model.plan(n).size <= most]
        graded = [(each.resistance, each.error_estimate) for each in (self._solve(n, None) for n in levels[-2:])]
        solution = self._solve(0, segment_length)
        error = solution.error_estimate
        if graded:
            own = 0.6 * abs(graded[1][0] / graded[0][0] - 1) + self._floor if len(graded) > 1 else graded[0][1]
            error = abs(graded[-1][0] / solution.resistance - 1) + own
        notes = []
        if error > self.tolerance:
            notes.append(
                f"segment_length leaves an error of about {error:.2g}; leave it out to refine to the tolerance"
            )
        if (self.model.network.radius > segment_length).any():
            notes.append("segment_length is less than a conductor's radius; its segments are one radius long instead")
        return replace(solution, error_estimate=error, warnings=(*solution.warnings, *notes))

    def _solve(self, level: int, segment_length: float | None) -> Solution:
        system = self.model.system(level, segment_length)
        resistance, shares = system.leakage(self.uniform)
        self.unextrapolated = resistance
        return self.describe(system, level, resistance, shares, not self.uniform)

    def describe(self, system: System, level: int, resistance: float, shares: Array, equipotential: bool) -> Solution:
        """Its error estimate is a rough one that needs no second level: even leakage errs by 2 % of the self terms."""
        model = self.model
        rough = 0.02 * float(shares**2 @ system.matrix.diagonal()) / resistance + self._floor
        model_error = _model_error(system, shares)
        in_air = None
        if any(math.isinf(region.resistivity) for region in model.soil.region):
            ground = model.ground(level)

            def in_air(points: Array) -> Array:
                """Points on the insulator's face count as soil."""
                nudges = np.vstack([np.eye(3), -np.eye(3)[:2]]) * 1e-5
                tries = [np.isinf(ground.resistivity(points + n, ground.owner(points + n))) for n in nudges]
                return np.logical_and.reduce(tries)

        return Solution(
            resistance, 1.0, rough, model_error, shares, tuple(_cautions(model, system, model_error)), model.images,
            system.sources(shares), model.outline, system.reach, equipotential, in_air,
        )  # fmt: skip


def solve_resistance(
    soil: Soil, conductors: Sequence[Conductor], tolerance: float, uniform: bool = False, length: float | None = None
) -> Solution:
    """Like `solve`, but quicker, since potentials need not converge."""
    return Refinement(Model(soil, conductors, tolerance), tolerance, uniform, None).run(length)


def _surface_samples(outline: Elements) -> Array:
    """Points on the surface half a metre beside the conductors' ends and middles."""
    above = np.concatenate([outline.corners[:, 0], outline.corners.mean(axis=1), outline.corners[:, 2]])
    above = above[np.linspace(0, len(above) - 1, min(len(above), _SURFACE_SAMPLES)).astype(int)]
    above = above * [1, 1, 0] + [0.3, 0.4, 0]
    return above[clearance(above, outline) > 0.29]


def _extrapolated(fine: Solution, coarse: Solution, weight: float) -> Solution:
    """Keeps the coarser solution, so that potentials extrapolate along with the resistance."""
    resistance = fine.resistance + weight * (fine.resistance - coarse.resistance)
    return replace(fine, resistance=resistance, _coarser=(weight, coarse))


def _model_error(system: System, shares: Array) -> float:
    """The wire model has no end faces and no shape at its junctions. Each weighs as part of a radius of wire."""
    elements, nodes = system.cut.elements, system.cut.nodes
    wires = elements.dimension == WIRE
    if not wires.any():
        return 0.0
    degree = np.bincount(nodes[wires].ravel())[nodes[wires]]
    buried = elements.corners[wires, :2, 2] > elements.radius[wires, None]
    weight = (np.where(degree == 1, 0.4 * buried, 0) + np.where(degree > 2, 0.1, 0)).sum(axis=1)
    return float(weight @ (abs(shares) * np.minimum(elements.radius / elements.size, 1))[wires])


def _cautions(model: Model, system: System, model_error: float) -> list[str]:
    notes = []
    if model.network.merged:
        notes.append("some conductors overlap or repeat; each shared part counts once")
    if model_error > STUBBY:
        notes.append(
            f"a conductor is too stubby for the thin-wire model, or ends in much better ground: the resistance may be "
            f"off by about {model_error:.1%}; a single vertical one is better solved as a [rod]"
        )
    elif model_error > model.tolerance < TOLERANCE:
        notes.append(f"the thin-wire model itself is good to about {model_error:.1g} here, whatever the tolerance")
    if system.boundary and system.boundary.insulated.any():
        notes.append("part of the electrode lies in an insulating region and leaks no current")
    if any(region.varies for region in model.soil.region):
        notes.append(
            "a varying resistivity acts on the region's boundary only; that holds where it varies slowly compared "
            "with the electrode's size, and the error estimate does not cover it"
        )
    return notes


def _checked(name: str, quantity: Quantity, value: object) -> float:
    try:
        return quantity(value)
    except InputError as error:
        raise InputError(f"{name} {error}") from None


def _points(points: ArrayLike) -> tuple[Array, tuple[int, ...]]:
    array = np.asarray(points, float)
    if not array.size:
        return np.empty((0, 3)), (0,)
    if array.shape[-1:] != (3,) or not np.isfinite(array).all() or (array[..., 2] < 0).any():
        raise InputError("points must be finite [x, y, z] with z ≥ 0, since z is depth")
    return array.reshape(-1, 3), array.shape[:-1]
