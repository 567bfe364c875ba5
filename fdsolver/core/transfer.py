"""Values from one nested grid to the next."""

import numpy as np

from static.quantities import Array


class Transfer:
    """Interpolation from every second node, linear in the coordinates given, and its transpose."""

    def __init__(self, first: Array, second: Array) -> None:
        self.weights = [(x[1::2] - x[:-1:2]) / (x[2::2] - x[:-1:2]) for x in (first, second)]

    def prolong(self, coarse: Array) -> Array:
        return _spread(self.onto_even_rows(coarse).T, self.weights[0]).T.copy()

    def onto_even_rows(self, coarse: Array) -> Array:
        return _spread(coarse, self.weights[1])

    def from_even_rows(self, rows: Array) -> Array:
        """The transpose of `onto_even_rows`."""
        coarse, share = rows[:, ::2].copy(), self.weights[1] * rows[:, 1::2]
        coarse[:, 1:] += share
        coarse[:, :-1] += rows[:, 1::2] - share
        return coarse


def _spread(coarse: Array, weight: Array) -> Array:
    fine = np.empty((len(coarse), 2 * coarse.shape[1] - 1), coarse.dtype)
    fine[:, ::2] = coarse
    fine[:, 1::2] = coarse[:, :-1] + weight * (coarse[:, 1:] - coarse[:, :-1])
    return fine
