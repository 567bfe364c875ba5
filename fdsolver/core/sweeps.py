"""Thomas sweeps: many tridiagonal lines in one LAPACK call."""

import numpy as np
from scipy.linalg import lapack

from fdsolver.core.operator import FivePoint
from fdsolver.core.transfer import Transfer
from static.quantities import Array


class Lines:
    """Factorised symmetric tridiagonal systems, one per row of `diagonal`, with off-diagonals -`links`."""

    def __init__(self, diagonal: Array, links: Array) -> None:
        self._real = not (np.iscomplexobj(diagonal) or np.iscomplexobj(links))
        # Rows are chained into one long system, with a zero link between them.
        off = np.zeros(diagonal.shape, float if self._real else complex)
        np.negative(links, out=off[..., :-1])
        off = off.ravel()[:-1]
        if self._real:
            *self._factors, failed = lapack.dpttrf(diagonal.ravel(), off)
        else:
            *self._factors, failed = lapack.zgttrf(off, diagonal.ravel(), off)
        if failed:
            raise np.linalg.LinAlgError("a grid line is singular to rounding")

    def solve(self, right: Array) -> Array:
        """May overwrite `right`."""
        substitute = lapack.dpttrs if self._real else lapack.zgttrs
        return substitute(*self._factors, right.ravel(), overwrite_b=True)[0].reshape(right.shape)


class Zebra:
    """Relaxation of the rows of an array: all even ones at once, or all odd ones. The row count is odd."""

    def __init__(self, diagonal: Array, along: Array, across: Array) -> None:
        self._lines = [Lines(diagonal[colour::2], along[colour::2]) for colour in (0, 1)]
        # Links from each odd row to the even rows before and after it.
        self._before, self._after = np.ascontiguousarray(across[0::2]), np.ascontiguousarray(across[1::2])

    def start(self, x: Array, right: Array) -> None:
        """Relaxes the even rows while the odd ones count as zero."""
        x[::2] = self._lines[0].solve(right[::2].copy())

    def relax(self, x: Array, right: Array, colour: int) -> None:
        if colour:
            load = self._before * x[:-1:2]
            load += self._after * x[2::2]
            load += right[1::2]
        else:
            load, odd = right[::2].copy(), np.ascontiguousarray(x[1::2])
            load[:-1] += self._before * odd
            load[1:] += self._after * odd
        x[colour::2] = self._lines[colour].solve(load)


class Sweeps:
    """The line sweeps of one grid, before and after its residual is corrected on the next coarser one."""

    def __init__(self, operator: FivePoint, fixed: Array, transfer: Transfer) -> None:
        self._grounded = grounded = operator.grounded(fixed)
        self._transfer = transfer
        diagonal = grounded.diagonal()
        self._along_z = Zebra(diagonal, grounded.vertical, grounded.radial)
        self._along_r = Zebra(diagonal.T, grounded.radial.T, grounded.vertical.T)

    def before(self, right: Array) -> tuple[Array, Array]:
        """Sweeps from x = 0. Returns x, and the coarser grid's share of the residual."""
        x = np.empty_like(right)
        self._along_r.start(x.T, right.T)
        self._along_r.relax(x.T, right.T, 1)
        for colour in (0, 1):
            self._along_z.relax(x, right, colour)
        # The odd rows have just been solved, and leave none.
        return x, self._transfer.from_even_rows(right[::2] - self._grounded.on_even_rows(x))

    def after(self, x: Array, right: Array, coarse: Array) -> None:
        """Adds the `coarse` correction to x, and sweeps in the opposite order."""
        # A sweep overwrites its own colour, so only the other one need be right before it.
        x[::2] += self._transfer.onto_even_rows(coarse)
        for zebra, lines, load in ((self._along_z, x, right), (self._along_r, x.T, right.T)):
            for colour in (1, 0):
                zebra.relax(lines, load, colour)
