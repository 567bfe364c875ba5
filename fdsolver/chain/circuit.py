"""One cut of a wire network as a circuit: segments leak through the soil's matrix and are joined by their metal.

With l the segments' leakages and m their mean currents per fed ampere, the impedance is the stationary value of

    lᵀ P l + mᵀ (jωL + z) m + Σ z l²/12 + 2 mᵀ e + η/2π

where e holds what the feed and its insulated lead induce. The last two terms put it in the rod's convention.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fdsolver.chain.basis import end_currents
from fdsolver.chain.induction import Induction
from fdsolver.materials import wavenumber
from static.elements import Elements
from static.errors import ConvergenceError
from static.model import System
from static.quantities import Array, norm

LEAD_SEGMENTS = 6
MAX_ROUNDS = 60

# The internal impedance of each segment in Ω/m, from its span and the share of the fed current that it carries.
Metal = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class State:
    """Per fed ampere, at one frequency."""

    impedance: complex
    scalar_impedance: complex  # the scalar potential at the feed, with no lead: what thin-wire programs report
    current: Array  # [segment, end], positive from start to end
    potential: Array
    metal_resistance: float


class Circuit:
    """`offset` is added to every mutual resistance; it carries the boundaries' extrapolation."""

    def __init__(self, system: System, feed: Array, offset: float = 0.0) -> None:
        self.system, cut = system, system.cut
        self._resistances, self._count = system.full_matrix() + offset, len(cut.elements)
        gaps = norm(cut.elements.corners[:, :2] - feed)
        fed, end = np.unravel_index(gaps.argmin(), gaps.shape)
        self._feed = cut.elements.corners[fed, end]
        self._ends = end_currents(cut.nodes, int(cut.nodes[fed, end]))
        self._leaking = sparse.csr_array((self._ends[0::2] - self._ends[1::2]).T)
        self._carrying = sparse.csr_array((self._ends[0::2] + self._ends[1::2]).T / 2)
        # From the surface down to a buried feed runs an insulated lead of the fed conductor, as above a buried rod.
        pieces = LEAD_SEGMENTS if self._feed[2] > 1e-6 else 0
        lead = np.linspace(self._feed * [1, 1, 0], self._feed, pieces + 1)
        lead_radius = np.full(pieces, cut.elements.radius[fed])
        self._segments = cut.elements + Elements.wires(np.stack([lead[:-1], lead[1:]], axis=1), lead_radius)
        self._spans = np.append(cut.span, np.full(pieces, cut.span[fed]))

    @cached_property
    def _induction(self) -> Induction:
        return Induction(self._segments, self.system.reach)

    def solve(
        self, frequency: float, metal: Metal, resistivity: complex, scale: complex = 1.0, settled: float | None = None
    ) -> State:
        """`resistivity` is the uniform soil that induction acts in, and `scale` multiplies the DC matrix.

        With `settled`, the metal is asked again until Z changes by less than that share.
        """
        n, leaking, carrying = self._count, self._leaking, self._carrying
        soil, induced, constant = self._resistances, np.zeros(n), 0j
        if frequency:
            k = wavenumber(resistivity, 1, frequency)
            added, inductive = self._induction.matrices(k, resistivity, frequency)
            soil = added[:n, :n] + (self._resistances if scale == 1 else scale * self._resistances)
            induced = self._induction.from_feed(self._feed, k, resistivity)[:n] + inductive[:n, n:].sum(axis=1)
            constant = inductive[n:, n:].sum() + resistivity * k / (2 * math.pi)
        outside = _project(leaking, soil)  # transposed, which matters only with regions, and is LAPACK's layout
        if frequency:
            outside += _project(carrying, inductive[:n, :n])
        drive = carrying @ induced
        share, impedance = np.ones(len(self._segments)), complex(math.inf)
        for _ in range(MAX_ROUNDS):
            series = metal(self._spans, share) * self._segments.size
            series = series if frequency else series.real
            inside = carrying * series[:n] @ carrying.T + leaking * (series[:n] / 12) @ leaking.T
            inside, whole = inside.tocoo(), outside.copy() if settled else outside
            whole[inside.row, inside.col] += inside.data
            right = -np.column_stack([whole[-1, :-1] + drive[:-1], whole[-1, :-1]])
            unknowns = np.vstack([np.linalg.solve(whole[:-1, :-1].T, right), [1, 1]])
            with_lead, without = np.einsum("ik,ik->k", unknowns, whole @ unknowns)
            before, impedance = impedance, with_lead + 2 * drive @ unknowns[:, 0] + constant + series[n:].sum()
            current = (self._ends @ unknowns[:, 0]).reshape(n, 2)
            leakage = current[:, 0] - current[:, 1]
            share[:n] = np.sqrt(abs(current.mean(axis=1)) ** 2 + abs(leakage) ** 2 / 12)
            if not settled or abs(impedance - before) <= settled * abs(impedance):
                return State(impedance, complex(without), current, soil @ leakage, float(series.real @ share**2))
        raise ConvergenceError(
            f"saturation still changes Z by {abs(impedance / before - 1):.2g} a round at {frequency:g} Hz; "
            "raise solver.tolerance"
        )


def _project(basis: sparse.csr_array, matrix: Array) -> Array:
    """basis · matrixᵀ · basisᵀ. A real basis acts on the real and imaginary parts side by side, at half the cost."""
    for _ in range(2):
        matrix = (basis @ np.ascontiguousarray(matrix).view(float)).view(matrix.dtype).T
    return matrix.T
