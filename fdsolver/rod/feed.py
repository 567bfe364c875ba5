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


def radial_modes(link: Array, measure: Array) -> tuple[Array, Array]:
    """Eigenvalues of a ladder that is earthed through its first link, and each mode's share of a constant.

    The eigenvalues span 30 decades, so they come from the bidiagonal factor, to full relative accuracy. Each vector
    is then grown outward from the node where the admittances to either side balance best (a twisted factorisation).
    """
    count, root = len(link), np.sqrt(measure)
    factor = np.diag(np.sqrt(link) / root) - np.diag(np.sqrt(link[1:]) / root[:-1], 1)
    eigenvalues = linalg.svd(factor, compute_uv=False, lapack_driver="gesvd", check_finite=False) ** 2
    # Both directions run at once: index 0 from the axis outward, index 1 from the far end inward.
    loads = np.stack([measure, measure[::-1]], axis=1)[..., None] * eigenvalues
    links = np.stack([link[1:], link[:0:-1]], axis=1)[..., None]
    behind, ratios = np.zeros(loads.shape), np.ones(loads.shape)
    behind[0, 0] = link[0]
    for this, following, load, conductance, ratio in zip(behind, behind[1:], loads, links, ratios, strict=False):
        total = this - load
        pivot = conductance + total
        pivot += 1e-30 * conductance  # moves an exact zero, and nothing else
        np.multiply(np.divide(conductance, pivot, out=ratio), total, out=following)
    twist = (abs(behind[:, 0] + behind[::-1, 1] - loads[:, 0]) / measure[:, None]).argmin(axis=0)
    node = np.arange(count)[:, None]
    modes = np.cumprod(np.where(node < twist, ratios[:, 0], 1)[::-1], axis=0)[::-1]
    modes *= np.cumprod(np.where(node > twist, ratios[::-1, 1], 1), axis=0)
    return eigenvalues, (measure @ modes) ** 2 / (measure @ modes**2)


class PointElectrode:
    """F on the rod's own grid, so that the far field's discretisation error cancels.

    Bare layers separate: in the eigenvectors of the radial operator, each mode is one Thomas sweep down z.
    """

    def __init__(self, weights: RadialWeights, z: Array) -> None:
        eigenvalues, self._shares = radial_modes(weights.link, weights.lump()[1:])
        self._eigenvalues, self._z = eigenvalues[:, None], z
        self._measure = lump_vertically(np.ones(len(z) - 1), z)
        self._static: tuple[Array, Array, bool] | None = None

    def induced(self, resistivity: Array, frequency: float, precision: float) -> complex:
        """jω p_ωᵀ M p₀ / 2π in Ω, for the resistivity of each cell down z, to a relative `precision`."""
        reaction, links = 2j * math.pi * frequency * MU0, abs(resistivity) / np.diff(self._z)
        # F can be a million times Z - R_dc, and a thin cell deep down rounds the diagonal by this much.
        careful = 1e-15 * (links * np.cumsum(1 / links)).max() > precision
        if self._static is None or careful > self._static[2] or not np.array_equal(self._static[0], resistivity):
            plain = resistivity if resistivity.imag.any() else resistivity.real
            self._static = resistivity, self._modes(plain, 0, careful) * self._measure[1:-1], careful
        overlap = (self._modes(resistivity, reaction, careful) * self._static[1]).sum(axis=1)
        return complex(reaction * (self._shares * (overlap + self._measure[0])).sum() / (2 * math.pi))

    def _modes(self, resistivity: Array, reaction: complex, careful: bool) -> Array:
        """Each mode on the inner nodes, given 1 on the surface and 0 at the bottom."""
        links = resistivity / np.diff(self._z)
        shunt = self._eigenvalues * lump_vertically(resistivity, self._z)[1:-1] + reaction * self._measure[1:-1]
        lines, load = Lines(shunt + (links[1:] + links[:-1]), links[1:-1]), np.zeros_like(shunt)
        load[:, 0] = links[0]
        modes = lines.solve(load)
        if careful:  # a residual formed from differences removes that rounding
            flow = links * np.diff(modes, prepend=1, append=0)
            modes += lines.solve(np.diff(flow) - shunt * modes)
        return modes
