"""What induction adds between segments in a uniform half-space, with no displacement current in the air.

Leakage and currents act through exp(-kR)/R and its mirror image in the surface. That is exact for vertical wires.
The part of a horizontal current that closes on itself is not mirrored but reflected by (u - λ)/(u + λ), where
u = sqrt(λ² + k²); Sommerfeld integrals in J0 and J2 make up the difference. The static parts are integrated over
the segments once; the smooth parts that depend on k are looked up from centre to centre.
"""

import math

import numpy as np
from scipy import fft

from fdsolver.materials import MU0
from static import matrix
from static.elements import WIRE, Elements, quadrature
from static.images import ImageSet
from static.quantities import Array, dot, norm
from static.sampler import CHUNK

_DISTANCES, _RANGES, _HEIGHTS = 16384, 4096, 48  # table sizes; each is read at its nearest entry
_TRANSFORM = 2048


class _Mirror:
    """Free space for the source itself (sign 1) or for its image in the surface (sign -1)."""

    def __init__(self, sign: int) -> None:
        self._images = ImageSet(np.ones(1), np.array([float(sign)]), np.zeros(1))

    def layer(self, z: Array) -> Array:
        return np.zeros(len(z), int)

    def between(self, observer: int, source: int) -> ImageSet:
        return self._images

    def mean_inverse_distance(self, segments: Elements, reach: float) -> Array:
        order = matrix.group_order(self, segments)
        back = np.argsort(order)
        return matrix.symmetric(matrix.mutual(self, segments[order], None, reach))[np.ix_(back, back)]


def _tabulate(values: Array, count: int) -> tuple[Array, Array]:
    """Nodes even in the logarithm, and the nearest one to each value."""
    low, high = values.min(), values.max() * 1.001
    index = np.rint(np.log(values / low) * ((count - 1) / math.log(high / low))).astype(np.int32)
    return np.geomspace(low, high, count), index


def _turned(along: Array, other: Array, offset: Array) -> tuple[Array, Array]:
    """For level vectors t, t' and the unit offset n: t·t' and 2 (t·n)(t'·n) - t·t'."""
    straight = dot(along, other)
    square = dot(offset, offset)
    return straight, np.where(
        square > 1e-18, 2 * dot(along, offset) * dot(other, offset) / (square + 1e-300) - straight, 0
    )


class Induction:
    def __init__(self, segments: Elements, reach: float) -> None:
        self._segments = segments
        centre, along = segments.centre, segments.corners[:, 1] - segments.corners[:, 0]
        offset = centre[:, None, :2] - centre[:, :2]
        plan, height = norm(offset), centre[:, None, 2] + centre[:, 2]
        least = (segments.size[:, None] + segments.size) / 6  # the mean distance within one segment
        direct = np.maximum(np.hypot(plan, centre[:, None, 2] - centre[:, 2]), least)
        self._distances, self._index = _tabulate(
            np.array([direct, np.maximum(np.hypot(plan, height), least)]), _DISTANCES
        )
        self._level, self._twist = _turned(along[:, None, :2], along[:, :2], offset)
        self._upright = np.outer(along[:, 2], along[:, 2])
        near, mirrored = (_Mirror(sign).mean_inverse_distance(segments, reach) for sign in (1, -1))
        slant = np.hypot(plan, height) + 1e-300
        closing = self._twist * (slant - height) / (slant + height)
        i, j = np.nonzero((slant < 24 * least) & (abs(self._level) + abs(self._twist) > 0))
        for start in range(0, len(i), 8192):
            some = np.s_[start : start + 8192]
            closing[i[some], j[some]] = self._mean_closing(i[some], j[some], along)
        self._static = (self._level + self._upright) * near + ((self._level - closing) / 2 - self._upright) * mirrored

        self._horizontal = bool(self._level.any())
        self._ranges, ranges = _tabulate(np.maximum(plan, least), _RANGES)
        level = abs(along[:, :2]).sum(axis=1) > 0
        depths = np.unique(centre[level, 2].round(6))
        self._heights = np.unique(depths[:, None] + depths) if len(depths) < 9 else None
        if self._heights is None:
            self._heights = np.expm1(np.linspace(np.log1p(2 * depths[0]), np.log1p(2 * depths[-1]), _HEIGHTS))
        rows = np.searchsorted((self._heights[1:] + self._heights[:-1]) / 2, height)
        self._sommerfeld_index = (rows * _RANGES + ranges).astype(np.int32)

    def _mean_closing(self, i: Array, j: Array, along: Array) -> Array:
        """The J2 term's factor for near pairs, averaged with the weight 1/R of the image."""
        corners = self._segments.corners
        (here, weights), (there, others) = quadrature(corners[i], WIRE, 4), quadrature(corners[j], WIRE, 5)
        offset, height = here[:, :, None, :2] - there[:, None, :, :2], here[:, :, None, 2] + there[:, None, :, 2]
        slant = np.hypot(norm(offset), height) + 1e-12
        twist = _turned(along[i, None, None, :2], along[j, None, None, :2], offset)[1]
        weight = weights[:, :, None] * others[:, None] / slant
        return (weight * twist * (slant - height) / (slant + height)).sum(axis=(1, 2)) / weight.sum(axis=(1, 2))

    def matrices(self, k: complex, resistivity: complex, frequency: float) -> tuple[Array, Array]:
        """In Ω: what induction adds between the segments' leakages, and all of it between their mean currents."""
        smooth = np.expm1(-k * self._distances) / self._distances
        even, twisted = self._sommerfeld(k) if self._horizontal else (None, None)
        leaking, carrying = np.empty(self._static.shape, complex), np.empty(self._static.shape, complex)
        step = max(1, CHUNK // 4 // len(leaking))
        for start in range(0, len(leaking), step):
            rows = np.s_[start : start + step]
            direct, mirrored = smooth.take(self._index[0, rows]), smooth.take(self._index[1, rows])
            both, total = direct + mirrored, (direct - mirrored) * self._upright[rows] + self._static[rows]
            if even is not None and twisted is not None:
                index = self._sommerfeld_index[rows]
                total += (even.take(index) + both) * self._level[rows] + twisted.take(index) * self._twist[rows]
            np.multiply(both, resistivity / (4 * math.pi), out=leaking[rows])
            np.multiply(total, 0.5j * frequency * MU0, out=carrying[rows])
        return leaking, carrying

    def _sommerfeld(self, k: complex) -> list[Array]:
        """-1/2 ∫ (2λ² exp(-uh) / u(u + λ) - exp(-λh)) J_n(λr) dλ for n = 0 and 2, indexed [height, range]."""
        assert self._heights is not None
        low, high = min(abs(k), 1 / self._ranges[-1]) * 1e-7, max(abs(k), 1 / self._ranges[0]) * 1e7
        wavenumbers, height, depth = np.geomspace(low, high, _TRANSFORM), self._heights[:, None], 1 / abs(k)
        u = np.sqrt(wavenumbers**2 + k * k)
        # The term with `depth` has a closed form and takes out the value at λ = 0, so that both ends vanish.
        rest = 2 * wavenumbers**2 / (u * (u + wavenumbers)) * np.exp(-u * height)
        rest += np.exp(-wavenumbers * height) * np.expm1(-wavenumbers * depth)
        ranges, step = 1 / wavenumbers[::-1], math.log(high / low) / (_TRANSFORM - 1)
        slant, tables = np.hypot(self._ranges, height + depth), []
        for order, closed in ((0, 1 / slant), (2, (slant - height - depth) / (slant + height + depth) / slant)):
            parts = fft.fht(np.array([rest.real, rest.imag]), step, order) / ranges
            rows = [np.interp(np.log(self._ranges), np.log(ranges), row) for row in parts[0] + 1j * parts[1]]
            tables.append((closed - np.array(rows)) / 2)
        return tables

    def from_feed(self, feed: Array, k: complex, resistivity: complex) -> Array:
        """Minus the voltage that the vertical feed induces along each segment, per ampere.

        Beyond its scalar potential, a point electrode's field has E_r = ρk (exp(-kz) - exp(-kR)) / 2πr.
        """
        corners = self._segments.corners
        points, weights = quadrature(corners, WIRE, 3)
        offset, z = points[..., :2] - feed[:2], points[..., 2]
        square = dot(offset, offset) + 1e-30
        strength = -np.exp(-k * z) * np.expm1(-k * square / (np.sqrt(square + z * z) + z)) / square
        outward = dot(offset, (corners[:, 1] - corners[:, 0])[:, None, :2])
        return -resistivity * k / (2 * math.pi) * (strength * outward * weights).sum(axis=1)
