"""A solved electrode: its resistance, its leakage, and the potential and field that follow."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from static.elements import WIRE, Elements, clearance
from static.errors import InputError
from static.images import Images
from static.model import Model, System
from static.potential import BoundaryPotential, evaluate
from static.quantities import Array

STUBBY = 0.005  # the thin-wire model's own error from which a warning is given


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
        flat, shape = checked_points(points)
        values = self._evaluate(flat, None)
        # No point can lie above the electrode, so holding to that only removes error.
        high = np.flatnonzero((values > 0.8 * self.resistance) & self._equipotential)
        values[high[self._within(flat[high])]] = self.resistance
        return (np.minimum(values, self.resistance) * self.current).reshape(shape)

    def field(self, points: ArrayLike) -> Array:
        """The electric field [..., xyz] in V/m at points [..., xyz]."""
        flat, shape = checked_points(points)
        values = np.column_stack([self._evaluate(flat, direction) for direction in np.eye(3)])
        values[self._within(flat)] = 0
        return (values * self.current).reshape(*shape, 3)

    def _evaluate(self, points: Array, direction: Array | None) -> Array:
        reach = self._reach * (1 if direction is None else 2)
        total = evaluate(self._images, points, *self._sources[0], reach, direction)
        if len(self._sources) > 1:
            cells = self._sources[1]
            total += (
                self._boundary(points)
                if direction is None
                else evaluate(self._images, points, *cells, self._reach, direction)
            )
        if self._coarser:
            weight, coarse = self._coarser
            total += weight * np.nan_to_num(total - coarse._evaluate(points, direction))
        if self._in_air:
            total[self._in_air(points)] = np.nan
        return total

    @cached_property
    def _boundary(self) -> BoundaryPotential:
        """Its cells are far less exact than the electrode's segments, so they can count as far sooner."""
        return BoundaryPotential(self._images, *self._sources[1], self._reach / 2)

    def _within(self, points: Array) -> Array:
        corners, radius = self._outline.corners[..., 2], self._outline.radius
        level = np.flatnonzero(points[:, 2] >= (corners.min(axis=1) - radius).min())
        inside = np.zeros(len(points), bool)
        inside[level] = clearance(points[level], self._outline) < -1e-12
        return inside


def describe(model: Model, system: System, resistance: float, shares: Array, equipotential: bool) -> Solution:
    """For one ampere, and with no error estimate yet."""
    model_error = _model_error(model.images, system, resistance, shares)
    return Solution(
        resistance, 1.0, math.nan, model_error, shares, tuple(_cautions(model, system, model_error)), model.images,
        system.sources(shares), model.outline, system.reach, equipotential,
        system.boundary.in_air if system.boundary else None,
    )  # fmt: skip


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


def extrapolated(fine: Solution, coarse: Solution, weight: float) -> Solution:
    """Keeps the coarser solution, so that potentials extrapolate along with the resistance."""
    resistance = fine.resistance + weight * (fine.resistance - coarse.resistance)
    return replace(fine, resistance=resistance, _coarser=(weight, coarse))


def _model_error(images: Images, system: System, resistance: float, shares: Array) -> float:
    """The wire model has no end faces and no shape at its junctions. Each weighs as part of a radius of wire; the
    parts are set from finite-difference solutions of rods."""
    wires = system.cut.elements.dimension == WIRE
    if not wires.any():
        return 0.0
    segments, nodes = system.cut.elements[wires], system.cut.nodes[wires]
    degree, depth, radius = np.bincount(nodes.ravel())[nodes], segments.corners[:, :2, 2], segments.radius[:, None]
    free = (degree == 1) & ((depth > 0) | (depth[:, ::-1] == 0))  # an end that comes up to the surface has no face
    weight = (0.1 * free + 0.05 * (degree > 2)).sum(axis=1)
    error = weight @ (abs(shares[wires]) * np.minimum(segments.radius / segments.size, 1))
    # An end face that just meets better ground leaks as a disc on it does.
    ahead = depth + radius * np.sign(depth - depth[:, ::-1])
    own, met = (images.resistivities[images.layer(z)] for z in (segments.centre[:, 2:], ahead))
    return float(min(error + (free * 4 * radius * resistance * np.maximum(1 / met - 1 / own, 0)).sum(), 1))


def _cautions(model: Model, system: System, model_error: float) -> list[str]:
    notes = []
    if model.network.merged:
        notes.append("some conductors overlap or repeat; each shared part counts once")
    if model_error > STUBBY:
        notes.append(
            f"a conductor is too stubby for the thin-wire model, or ends in much better ground: the resistance may be "
            f"off by about {model_error:.1%}; a single vertical one is better solved as a [rod]"
        )
    elif model_error > model.tolerance < 1e-3:
        notes.append(f"the thin-wire model itself is good to about {model_error:.1g} here, whatever the tolerance")
    if system.boundary and system.boundary.insulated.any():
        notes.append("part of the electrode lies in an insulating region and leaks no current")
    if any(region.varies for region in model.soil.region):
        notes.append(
            "a varying resistivity acts on the region's boundary only; that holds where it varies slowly compared "
            "with the electrode's size, and the error estimate does not cover it"
        )
    return notes


def checked_points(points: ArrayLike) -> tuple[Array, tuple[int, ...]]:
    array = np.asarray(points, float)
    if not array.size:
        return np.empty((0, 3)), (0,)
    if array.shape[-1:] != (3,) or not np.isfinite(array).all() or (array[..., 2] < 0).any():
        raise InputError("points must be finite [x, y, z] with z ≥ 0, since z is depth")
    return array.reshape(-1, 3), array.shape[:-1]
