"""The published split scheme for an endless tube in uniform soil.

The radial density is solved first, as v = 2πr J_r, for which ∇²J_r - J_r/r² = k²J_r is the operator of the
coupled scheme with ρ = 1. A particular solution carries each vertical line's current, and a residual part in the
wall makes J_r continuous at its surface. J_z in the wall follows from the current that is left at each depth.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fdsolver.core.grid import Axis, Break, Grading
from fdsolver.core.multigrid import System, Transfer
from fdsolver.core.operator import FivePoint, RadialWeights, assemble, lump_vertically
from fdsolver.core.richardson import extrapolate
from fdsolver.core.sweeps import Lines
from fdsolver.materials import MU0, wavenumber
from fdsolver.rod import tube
from fdsolver.rod.coupled import MAX_NODES
from fdsolver.rod.electrode import shells
from fdsolver.rod.feed import uniform_feed
from fdsolver.rod.layout import Problem, skin
from static.errors import ConvergenceError
from static.quantities import Array

_SLACK = 1e4  # in energy; the iterations aim a hundredfold below the tolerance
DEPTH, WIDTH = 10, 20  # of the grid, in the soil's skin depths


@dataclass(frozen=True)
class SplitLevel:
    """One grid's solution per ampere, on the nodes. The radial densities are held as v = 2πr J_r."""

    wall_r: Array
    soil_r: Array
    z: Array
    soil: Array
    particular: Array
    residual: Array
    vertical: Array  # J_z in the wall
    psi: Array  # on the wall's nodes and then the soil's, their common line once
    impedance: complex
    metal_resistance: float
    history: dict[str, list[float]]
    systems: dict[str, System]


class Split:
    def __init__(self, problem: Problem, frequency: float, tolerance: float, band: tuple[float, float]) -> None:
        """The grid serves all frequencies from one end of `band` to the other."""
        self.frequency, self.tolerance = frequency, tolerance
        self.shells = [shell] = shells(problem.rod)
        self.resistivity = problem.soil_resistivities(frequency)[0]
        self.k_soil = problem.soil_wavenumbers(frequency)[0]
        self.k_wall = wavenumber(shell.resistivity, shell.permeability, frequency)
        waves = tuple(dict.fromkeys(problem.soil_wavenumbers(each)[0] for each in band))
        depth, wall = 1 / waves[0].real, shell.outer - shell.inner
        top = min(wall, 1 / abs(wavenumber(shell.resistivity, shell.permeability, band[1])))
        self._axes = (
            Axis([Break(shell.inner), Break(shell.outer, skin(shell, band, wall / 4))]),
            Axis([Break(shell.outer, after=Grading(shell.outer)), Break(shell.outer + WIDTH * depth)]),
            Axis([Break(0, after=Grading(top, 1, waves)), Break(DEPTH * depth)]),
        )
        # In the wall the two parts of J_r cancel to |k_soil / k_wall| of themselves.
        plain, cancelling = (0.01 * tolerance) ** 2, (0.1 * tolerance * abs(self.k_soil / self.k_wall)) ** 2
        self._precision = dict.fromkeys(("soil", "vertical"), max(plain, 1e-16))
        self._precision |= dict.fromkeys(("particular", "residual"), max(min(plain, cancelling), 1e-26))

    def solve(self, dc_resistance: float) -> tuple[Array, float, list[SplitLevel]]:
        """The extrapolated [Z, the metal's resistance], the relative error, and every level."""
        levels = [self.level(None)]
        while True:
            levels.append(self.level(levels[-1]))
            if len(levels) >= 3:
                best, errors = extrapolate([np.array([one.impedance, one.metal_resistance]) for one in levels])
                error = float(errors[0] / min(abs(best[0]), abs(best[0] - dc_resistance)))
                if error <= self.tolerance:
                    return best, error, levels
                if 4 * levels[-1].psi.size > MAX_NODES:
                    raise ConvergenceError(
                        f"the tolerance was not met: reached Z = {best[0]:.7g} ohm with an estimated relative error "
                        f"of {error:.2g}, on the largest grid allowed; raise solver.tolerance above that"
                    )

    def level(self, coarser: SplitLevel | None) -> SplitLevel:
        number = round(math.log2((len(coarser.z) - 1) / (self._axes[2].size(0) - 1))) + 1 if coarser else 0
        wall_r, soil_r, z = (axis.nodes(number) for axis in self._axes)
        k_wall, k_soil, shell = self.k_wall, self.k_soil, self.shells[0]
        height = lump_vertically(np.ones(len(z) - 1), z).astype(complex)
        systems: dict[str, System] = {}
        history: dict[str, list[float]] = {}

        def iterate(stage: str, r: Array, k: complex, x: Array, load: Array, adjust: Callable | None = None) -> Array:
            vertical = stage == "vertical"
            weights = RadialWeights.for_density(r) if vertical else RadialWeights.for_current(r)
            fixed = np.zeros(x.shape, bool)
            fixed[np.s_[:, 0] if vertical else np.s_[[0, -1]]] = True
            below = (coarser.systems[stage], Transfer(r if vertical else r**2, z)) if coarser else None
            systems[stage] = system = System(self._operator(weights, z, k), fixed, below)
            energy = abs(system.operator.form(x.conj(), x))
            energies = system.solve(x, load, self._precision[stage] * energy, adjust, _SLACK)
            history[stage] = [math.sqrt(each / energy) for each in energies]
            return x

        def particular(stage: str, r: Array, k: complex, current: Array, load: Array, measure: Array) -> Array:
            """Starts from the plane wave, holds the outermost lines at it, and rescales each line to its current."""

            def rescale(v: Array) -> None:
                live = abs(current[1:-1]) > 1e-30  # deep in a thick wall there is nothing to scale
                v[1:-1][live] *= (current[1:-1][live] / (v[1:-1][live] @ measure))[:, None]

            v = np.outer(current, k * np.exp(-k * z))
            v[[0, -1]] = np.outer(current[[0, -1]], self._plane_wave(z, k))
            rescale(v)
            return iterate(stage, r, k, v, load, rescale)

        load = np.zeros((len(soil_r), len(z)), complex)
        load[:, 0] = k_soil**2 * RadialWeights.for_current(soil_r).lump()  # ∂J_r/∂z = -k²H on the surface
        with_tail = height + np.eye(1, len(z), len(z) - 1)[0] / k_soil
        soil = particular("soil", soil_r, k_soil, np.ones(len(soil_r)), load, with_tail)
        unloaded = np.zeros((len(wall_r), len(z)), complex)
        wall = particular("particular", wall_r, k_wall, self._line_currents(wall_r), unloaded, height)

        inward, thickness = k_wall * (wall_r - shell.inner), k_wall * (shell.outer - shell.inner)
        sinh_ratio = np.exp(inward - thickness) * np.expm1(-2 * inward) / np.expm1(-2 * thickness)
        residual = iterate("residual", wall_r, k_wall, np.outer(sinh_ratio, soil[0] - wall[-1]), unloaded)

        # What leaves the surface below a depth is what the tube still carries there.
        pieces = np.column_stack([(soil[:, 1:] + soil[:, :-1]) / 2 * np.diff(z), soil[:, -1] / k_soil])
        soil_psi = np.cumsum(pieces[:, ::-1], axis=1)[:, ::-1]
        carried, area = soil_psi[0], 2 * math.pi * RadialWeights.for_density(wall_r).lump()

        def rescale_levels(density: Array) -> None:
            density *= carried / (area @ density)

        density = np.outer(tube.profile(self.shells, self.frequency, wall_r)[0], carried)
        rescale_levels(density)
        # The slope of J_z at the surface is the one with which each level carries I(z).
        column = self._column(z, k_wall)
        load = np.zeros_like(density)
        load[-1] = column.apply(carried[None])[0] / (2 * math.pi)
        iterate("vertical", wall_r, k_wall, density, load, rescale_levels)

        rings = math.pi * np.diff(wall_r**2)[:, None] * (density[1:] + density[:-1]) / 2
        wall_psi = np.vstack([np.zeros(len(z)), np.cumsum(rings, axis=0)])
        wall_psi *= carried / wall_psi[-1]
        metal = self._power(wall_r, height, wall + residual, wall_psi, shell.resistivity, shell.permeability)
        metal += shell.resistivity * (area @ abs(density) ** 2 @ height)
        ground = self._power(soil_r, height, soil, soil_psi, self.resistivity, 1)
        beyond = self.resistivity / (2 * math.pi * soil_r[-1])  # the spreading resistance that F(b) leaves in
        impedance = metal + ground - uniform_feed(self.resistivity, k_soil, soil_r[-1]) + beyond
        psi = np.vstack([wall_psi, soil_psi[1:]])
        return SplitLevel(
            wall_r, soil_r, z, soil, wall, residual, density, psi, impedance, metal.real, history, systems
        )

    def _operator(self, weights: RadialWeights, z: Array, k: complex) -> FivePoint:
        cells = np.ones((len(weights.link), len(z) - 1))
        operator = assemble(weights, z, cells, k * k * cells)
        operator.shunt[:, -1] += self.k_soil * weights.lump()  # at depth everything decays as the soil's wave
        return operator

    def _column(self, z: Array, k: complex) -> FivePoint:
        """The operator of one vertical line by itself."""
        shunt = k * k * lump_vertically(np.ones((1, len(z) - 1)), z)
        shunt[:, -1] += self.k_soil
        return FivePoint(np.zeros((0, len(z))), 1 / np.diff(z)[None], shunt)

    def _plane_wave(self, z: Array, k: complex) -> Array:
        """The discrete k exp(-kz), whose discrete line current is 1."""
        column = self._column(z, k)
        lines, load = Lines(column.diagonal(), column.vertical), k * k * np.eye(1, len(z))
        wave = lines.solve(load.copy())
        # The rounded diagonal leaves its current off by 1e-9, against which the rescaled lines could never settle.
        return (wave + lines.solve(load - column.apply(wave)))[0]

    def _line_currents(self, r: Array) -> Array:
        """The discrete tube profile. Rescaled to the exact one, the iteration would have no fixed point."""
        weights = RadialWeights.for_current(r)
        diagonal = weights.link[1:] + weights.link[:-1] + self.k_wall**2 * weights.lump()[1:-1]
        load = np.zeros_like(diagonal)
        load[-1] = weights.link[-1]
        return np.concatenate([[0], Lines(diagonal, weights.link[1:-1]).solve(load), [1]])

    def _power(self, r: Array, height: Array, v: Array, psi: Array, resistivity: complex, relative: complex) -> complex:
        """∫ (ρ|J_r|² + jωμ|H|²) dV."""
        density = resistivity * abs(v) ** 2 + 2j * math.pi * self.frequency * MU0 * relative * abs(psi) ** 2
        return complex(RadialWeights.for_current(r).lump() @ density @ height / (2 * math.pi))
