"""One level of the grid, with the rod's materials and boundary values laid on it."""

import math
from functools import cached_property

import numpy as np

from fdsolver.core.multigrid import Transfer
from fdsolver.core.operator import FivePoint, RadialWeights, assemble
from fdsolver.materials import MU0
from fdsolver.rod.electrode import shells
from fdsolver.rod.feed import PointElectrode
from fdsolver.rod.layout import Layout, Problem
from static.quantities import Array
from static.soil import interfaces


class Mesh:
    """ψ is 1 on the surface and along the insulated lead; 0 on the axis, in an air-filled bore and at the bottom."""

    def __init__(self, problem: Problem, layout: Layout, level: int) -> None:
        rod = problem.rod
        self.problem, self.level = problem, level
        self.r, self.z = r, z = layout.r.nodes(level), layout.z.nodes(level)
        self.weights = RadialWeights.for_current(r)
        self.layer = np.searchsorted(interfaces(problem.soil), (z[1:] + z[:-1]) / 2)
        self.bore, self.wall = _nearest(r, rod.inner_radius), _nearest(r, rod.radius)
        self.top, self.tip = _nearest(z, rod.depth), _nearest(z, min(rod.depth + rod.length, z[-1]))
        self.rings = [(np.s_[_nearest(r, s.inner) : _nearest(r, s.outer), : self.tip], s) for s in shells(rod)]
        self.fed = np.zeros((len(r), len(z)), bool)
        self.fed[self.wall :, 0] = self.fed[self.wall, : self.top + 1] = True
        self.fixed = self.fed.copy()
        self.fixed[0] = self.fixed[:, -1] = True
        if rod.bore == "air":
            self.fixed[: self.bore + 1, : self.tip + 1] = True

    @cached_property
    def transfer(self) -> Transfer:
        return Transfer(self.r**2, self.z)

    @cached_property
    def point_electrode(self) -> PointElectrode:
        return PointElectrode(self.weights, self.z)

    def bare_soil(self, frequency: float) -> Array:
        """The layers' resistivity in each cell down z."""
        return np.array(self.problem.soil_resistivities(frequency))[self.layer]

    def coefficients(self, frequency: float, core: Array | None = None) -> tuple[Array, Array]:
        """ρ and jωμ in each cell. `core` replaces the permeability of the innermost metal, cell by cell down z."""
        resistivity = np.tile(self.bare_soil(frequency), (len(self.r) - 1, 1))
        relative = np.ones(resistivity.shape, complex)
        for region in self.problem.regions:
            edge, top, end = (
                _nearest(self.r, region.radius),
                _nearest(self.z, region.top),
                _nearest(self.z, region.bottom),
            )
            resistivity[:edge, top:end] = region.resistivity
        if fill := self.problem.backfill:  # it does not enter the bore
            edge, end = _nearest(self.r, fill.radius), _nearest(self.z, fill.bottom)
            resistivity[self.wall : edge, self.top : end] = resistivity[: self.wall, self.tip : end] = fill.resistivity
        for cells, shell in self.rings:
            resistivity[cells], relative[cells] = shell.resistivity, shell.permeability
        if core is not None:
            relative[self.rings[0][0]] = core
        if not frequency:
            return resistivity.real, np.zeros(resistivity.shape)
        return resistivity, 2j * math.pi * frequency * MU0 * relative

    def operator(self, frequency: float, core: Array | None = None) -> FivePoint:
        """K + jωM for ∂r(ρ/r ∂rψ) + ∂z(ρ/r ∂zψ) = jωμ ψ/r."""
        return assemble(self.weights, self.z, *self.coefficients(frequency, core))

    def metal_resistance(self, psi: Array, frequency: float, core: Array | None = None) -> float:
        """The loss in the metal per ampere squared."""
        nodes = np.s_[self.bore : self.wall + 1, : self.tip + 1]
        resistivity, absorbing = np.zeros((2, self.wall, self.tip))
        for cells, shell in self.rings:
            resistivity[cells] = shell.resistivity
        if core is not None:  # the equivalent permeability's loss is that of the true field
            absorbing[self.rings[0][0]] = -2 * math.pi * frequency * MU0 * core.imag
        weights = RadialWeights.for_current(self.r[nodes[0]])
        operator = assemble(weights, self.z[nodes[1]], resistivity[self.bore :], absorbing[self.bore :])
        return operator.form(psi[nodes].conj(), psi[nodes]).real / (2 * math.pi)

    def surface_voltage(self, operator: FivePoint, psi: Array) -> Array:
        """Per ampere, along the surface from the rod's top to the centre of each cell."""
        reactions = operator.apply(psi)
        return np.cumsum(np.where(self.fed, reactions, 0).sum(axis=1))[:-1] / (2 * math.pi)


def potential(operator: FivePoint, psi: Array) -> Array:
    """The DC potential per ampere at the cells' centres: E_r summed inward from the far boundary."""
    drops = operator.vertical * (psi[:, :-1] - psi[:, 1:]) / (2 * math.pi)
    return np.cumsum(drops[:0:-1], axis=0)[::-1]


def _nearest(nodes: Array, x: float) -> int:
    return int(np.argmin(abs(nodes - x)))
