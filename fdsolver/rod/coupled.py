"""The coupled scheme: one equation for the enclosed current ψ = 2πrH in metal, backfill and soil alike.

With K the operator at DC, A the one at a frequency, and ψ = ψ₀ + u,

    2π R_dc = ψ₀ᵀ K ψ₀        2π (Z - R_dc + F) = ψ₀ᵀ (A - K) ψ₀ + 2 uᵀ A ψ₀ + uᵀ A u

Both are stationary, so the outer iterations' error enters squared. Z - R_dc is never formed by subtraction,
because it may be 1e-10 of Z.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fdsolver.core.multigrid import System
from fdsolver.core.richardson import extrapolate
from fdsolver.rod.layout import Layout, Problem
from fdsolver.rod.mesh import Mesh, potential
from static.errors import ConvergenceError
from static.quantities import Array

MAX_NODES = 1_500_000  # about 1 GB
ITERATION_SHARE = 0.02  # of the tolerance, left to the outer iterations
ROUNDING = 1e-22  # the smallest energy of an error that can be measured, as a share of the whole
MAX_SATURATION_ROUNDS = 60

Permeability = Callable[[Array], Array]  # of the core, from the share of the fed current that the rod carries
Step = tuple[Mesh, Array, Array, list[float]]  # one level: its mesh, ψ, [Z - R_dc, metal's resistance, V(b)/I], history


@dataclass(frozen=True)
class Answer:
    """Extrapolated values per ampere at one frequency, and ψ on the finest grid used."""

    frequency: float
    value: complex  # R_dc at 0 Hz, and Z - R_dc otherwise
    error: float
    metal_resistance: float
    reference_impedance: complex
    probes: Array
    mesh: Mesh
    psi: Array
    levels: Array  # `value` on each grid
    history: list[float]  # relative error before each outer iteration on the finest grid


@dataclass
class _Static:
    mesh: Mesh
    system: System
    psi: Array
    resistance: float = math.nan
    target: float = math.inf


class Ladder:
    """The nested grids of one problem. Each keeps its DC solution for all frequencies."""

    def __init__(self, problem: Problem, layout: Layout, tolerance: float) -> None:
        self.problem, self.layout, self.tolerance = problem, layout, tolerance
        self._rungs: list[_Static] = []
        self._histories: dict[int, list[float]] = {}

    def static(self, level: int, target: float = math.inf) -> _Static:
        """The DC solution on a level, with an error energy below `target` and small enough for its own sake."""
        if level == len(self._rungs):
            mesh = Mesh(self.problem, self.layout, level)
            below = self._rungs[-1] if level else None
            psi = mesh.transfer.prolong(below.psi) if below else mesh.fed.astype(float)
            system = System(mesh.operator(0), mesh.fixed, (below.system, mesh.transfer) if below else None)
            if below is None:  # its energy sets the target, so it must be about right already
                psi -= system.correction(system.operator.apply(psi) * ~mesh.fixed)
            self._rungs.append(_Static(mesh, system, psi))
        rung = self._rungs[level]
        if rung.target > target or math.isnan(rung.resistance):
            operator = rung.system.operator
            energy = (
                2 * math.pi * self._rungs[level - 1].resistance if level else operator.form(rung.psi, rung.psi).real
            )
            # Potentials and fields feel the error itself, not its square.
            rung.target = max(min(target, (0.3 * self.tolerance) ** 2 * energy), ROUNDING * energy)
            history = rung.system.solve(rung.psi, 0.0, rung.target)
            self._histories.setdefault(level, []).extend(math.sqrt(h / energy) for h in history)
            rung.resistance = operator.form(rung.psi, rung.psi).real / (2 * math.pi)
        return rung

    def direct_current(self) -> Answer:
        rows = []
        for level in self._levels():
            rung = self.static(level)
            metal = rung.mesh.metal_resistance(rung.psi, 0) if level else 0
            rows.append(np.array([rung.resistance, metal, *self._voltages(rung)]))
            if level >= 2:
                best, errors = extrapolate(rows)
                error = float(np.delete(errors, 1).max() / best[0]) + self.layout.truncation
                if error <= self.tolerance:
                    return Answer(
                        0, best[0], error, best[1], best[2], np.clip(best[3:], 0, best[0]), rung.mesh, rung.psi,
                        np.array(rows)[:, 0], self._histories[level],
                    )  # fmt: skip
        raise self._failure(f"R_dc = {best[0]:.7g} ohm", error)

    def alternating(self, frequency: float, permeability: Permeability | None = None) -> Answer:
        rows = []
        for mesh, psi, row, history in self.climb(frequency, permeability):
            rows.append(row)
            if len(rows) >= 3:
                best, errors = extrapolate(rows)
                resistances = [np.array(rung.resistance) for rung in self._rungs[: mesh.level + 1]]
                impedance = extrapolate(resistances)[0] + best[0]
                error = errors[0] / min(abs(best[0]), abs(impedance))
                if self.problem.reference_radius:
                    error = max(error, errors[2] / abs(best[2]))
                error = float(error) + self.layout.truncation
                if error <= self.tolerance:
                    levels = np.array(rows)[:, 0]
                    return Answer(
                        frequency, best[0], error, best[1].real, best[2], np.empty(0), mesh, psi, levels, history
                    )
        raise self._failure(f"Z = {impedance:.7g} ohm at {frequency:g} Hz", error)

    def climb(self, frequency: float, permeability: Permeability | None = None) -> Iterator[Step]:
        """Solves level after level, each starting from the one before."""
        coarser: System | None = None
        share = ITERATION_SHARE * self.tolerance
        scale, u, feed = math.inf, np.empty(0), 0j
        for level in self._levels():
            rung = self.static(level, share * scale)
            mesh = rung.mesh
            u = mesh.transfer.prolong(u) if level else np.zeros(mesh.fed.shape, complex)
            precision = share * scale / (2 * math.pi * abs(feed)) if level else 0.0
            feed = mesh.point_electrode.induced(mesh.bare_soil(frequency), frequency, precision)
            floor = ROUNDING * 2 * math.pi * abs(feed)
            core, excess = None, complex(math.inf)
            for _ in range(MAX_SATURATION_ROUNDS):
                if permeability:
                    carried = abs((rung.psi + u)[mesh.wall, : mesh.tip + 1])
                    core = permeability((carried[1:] + carried[:-1]) / 2)
                operator = mesh.operator(frequency, core)
                system = System(operator, mesh.fixed, (coarser, mesh.transfer) if coarser else None)
                load = (operator - rung.system.operator).apply(rung.psi)
                target = share * scale if level else share * 1e-6 * abs((load * rung.psi).sum())
                if self.problem.reference_radius or permeability:
                    target *= self.tolerance
                history = system.solve(u, -load, max(target, floor))
                drive = 2 * rung.system.operator.form(u, rung.psi) + (load * (rung.psi + 2 * u)).sum()
                before, excess = excess, (drive + operator.form(u, u)) / (2 * math.pi) - feed
                if not permeability or abs(excess - before) <= share * abs(excess):
                    break
            else:
                raise ConvergenceError(
                    f"saturation still changes Z by {abs(excess - before):.2g} ohm a round at {frequency:g} Hz; "
                    "raise solver.tolerance"
                )
            coarser, psi = system, rung.psi + u
            scale = 2 * math.pi * min(abs(excess), abs(excess + rung.resistance))
            metal = mesh.metal_resistance(psi, frequency, core) if level else 0  # level 0 serves error estimates only
            row = np.array([excess, metal, self._reference(mesh, system, psi)])
            yield mesh, psi, row, [math.sqrt(h / scale) for h in history]

    def _levels(self) -> Sequence[int]:
        return [level for level in range(12) if level < 3 or self.layout.nodes(level) <= MAX_NODES]

    def _reference(self, mesh: Mesh, system: System, psi: Array) -> complex:
        if not self.problem.reference_radius:
            return 0.0
        cells, weights = self.layout.r.stencil(self.problem.reference_radius, mesh.level)
        return complex(weights @ mesh.surface_voltage(system.operator, psi)[cells])

    def _voltages(self, rung: _Static) -> list[float]:
        """V(b)/I, then the potential at each probe."""
        mesh, rod = rung.mesh, self.problem.rod
        values = [self._reference(mesh, rung.system, rung.psi).real]
        if self.problem.probes:
            centres = potential(rung.system.operator, rung.psi)
        for r, z in self.problem.probes:
            if r < rod.radius and z < rod.depth:  # within the lead
                values.append(rung.resistance)
                continue
            (rows, across), (columns, down) = self.layout.r.stencil(r, mesh.level), self.layout.z.stencil(z, mesh.level)
            values.append(across @ centres[np.ix_(rows, columns)] @ down)
        return values

    def _failure(self, reached: str, error: float) -> ConvergenceError:
        mesh = self._rungs[-1].mesh
        return ConvergenceError(
            f"the tolerance was not met: reached {reached} with an estimated relative error of {error:.2g}, on the "
            f"largest grid allowed ({len(mesh.r)} x {len(mesh.z)} nodes); raise solver.tolerance above that"
        )
