"""The part of the voltage that belongs to the feed: the induced voltage of a point electrode in the bare soil."""

import math

import numpy as np
from scipy import linalg, special

from fdsolver.core.operator import RadialWeights, lump_vertically
from fdsolver.core.sweeps import Lines
from fdsolver.materials import MU0
from static.quantities import Array


def uniform_feed(resistivity: complex, k: complex, radius: float) -> complex:
    """F(b) in uniform soil, in Ω."""
    x = k * radius
    ein = np.euler_gamma + np.log(x) + special.exp1(x)
    return complex(resistivity / (2 * math.pi) * (k * (ein - 1) - np.expm1(-x) / radius))


class PointElectrode:
    """F on the rod's own grid, so that the far field's discretisation error cancels.

    Bare layers separate: in the eigenvectors of the radial operator, each mode is one Thomas sweep down z.
    """

    def __init__(self, weights: RadialWeights, z: Array) -> None:
        root, link = np.sqrt(weights.lump()[1:]), np.sqrt(weights.link)
        # The eigenvalues span 30 decades. The SVD of the bidiagonal factor finds each to full relative accuracy.
        factor = np.diag(link / root) - np.diag(link[1:] / root[:-1], 1)
        modes, singular, _ = linalg.svd(factor, lapack_driver="gesvd", check_finite=False)
        self._eigenvalues, self._shares, self._z = singular[:, None] ** 2, (root @ modes) ** 2, z
        self._measure = lump_vertically(np.ones(len(z) - 1), z)
        self._static: tuple[Array, Array] | None = None

    def induced(self, resistivity: Array, frequency: float) -> complex:
        """jω p_ωᵀ M p₀ / 2π in Ω, for the resistivity of each cell down z."""
        reaction = 2j * math.pi * frequency * MU0
        if self._static is None or not np.array_equal(self._static[0], resistivity):
            self._static = resistivity, self._modes(resistivity if resistivity.imag.any() else resistivity.real, 0)
        overlap = (self._modes(resistivity, reaction) * self._static[1] * self._measure[1:-1]).sum(axis=1)
        return complex(reaction * (self._shares * (overlap + self._measure[0])).sum() / (2 * math.pi))

    def _modes(self, resistivity: Array, reaction: complex) -> Array:
        """Each mode on the inner nodes, given 1 on the surface and 0 at the bottom."""
        links = resistivity / np.diff(self._z)
        shunt = self._eigenvalues * lump_vertically(resistivity, self._z)[1:-1] + reaction * self._measure[1:-1]
        lines = Lines(shunt + (links[1:] + links[:-1]), links[1:-1])
        modes = np.zeros((len(shunt), len(self._z)), shunt.dtype)
        modes[:, 0] = 1
        # F can be a million times Z - R_dc. The second pass removes the rounding of the assembled diagonal.
        for _ in range(2):
            flow = links * (modes[:, 1:] - modes[:, :-1])
            modes[:, 1:-1] += lines.solve(flow[:, 1:] - flow[:, :-1] - shunt * modes[:, 1:-1])
        return modes[:, 1:-1]
