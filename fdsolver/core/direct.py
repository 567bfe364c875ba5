"""Direct solvers for the coarsest grid. Both work on the operator scaled to a unit diagonal."""

import numpy as np
from scipy.linalg import lapack

from fdsolver.core.operator import FivePoint
from static.quantities import Array


def _scaled(operator: FivePoint) -> tuple[Array, Array, Array]:
    """The scale of each node, and the two off-diagonals for nodes numbered along r first."""
    scale = 1 / np.sqrt(operator.diagonal())
    radial = np.zeros_like(scale)
    radial[:-1] = -operator.radial * scale[1:] * scale[:-1]
    return scale, radial.ravel("F")[:-1], (-operator.vertical * scale[:, 1:] * scale[:, :-1]).ravel("F")


class Banded:
    """The quickest for a few hundred nodes."""

    def __init__(self, operator: FivePoint) -> None:
        self._scale, radial, vertical = _scaled(operator)
        self._width = width = len(self._scale)
        band = np.zeros((3 * width + 1, self._scale.size), radial.dtype, order="F")
        band[2 * width] = 1
        band[2 * width - 1, 1:] = band[2 * width + 1, :-1] = radial
        band[width, width:] = band[3 * width, :-width] = vertical
        factorise, self._substitute = lapack.get_lapack_funcs(("gbtrf", "gbtrs"), (band,))
        self._band, self._pivots, _ = factorise(band, width, width, overwrite_ab=True)

    def solve(self, right: Array) -> Array:
        x, _ = self._substitute(self._band, self._width, self._width, (right * self._scale).ravel("F"), self._pivots)
        return x.reshape(right.shape, order="F") * self._scale


class Sparse:
    def __init__(self, operator: FivePoint) -> None:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        self._scale, radial, vertical = _scaled(operator)
        diagonals, width = [np.ones(self._scale.size), radial, radial, vertical, vertical], len(self._scale)
        matrix = sparse.diags_array(diagonals, offsets=[0, 1, -1, width, -width], format="csc", dtype=radial.dtype)
        self._factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01)

    def solve(self, right: Array) -> Array:
        return self._factors.solve((right * self._scale).ravel("F")).reshape(right.shape, order="F") * self._scale
