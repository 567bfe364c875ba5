"""A reduced model for frequency sweeps: a rational function through a few full solutions.

(Z - R_dc)/jω is analytic in s = jω off the negative real axis and real on the positive one, so each solution also
gives its mirror image, and about one per decade is enough. Two interpolants are kept, rational in s and in √s.
Their errors are unrelated, so the next solution goes where they differ most. The model is accepted when they agree
everywhere and have just predicted a solution that they had not seen.
"""

from collections.abc import Callable

import numpy as np

from static.quantities import Array

LEAST_POINTS = 12  # below this many frequencies, each is simply solved


def reduced_sweep(frequencies: Array, solve: Callable[[float], Array], tolerance: float) -> tuple[Array, float, Array]:
    """Values [frequency, quantity] at ascending positive frequencies, the model's relative error, and which
    frequencies were solved in full. `solve` returns quantities that are analytic as above and never zero."""
    count, span = len(frequencies), np.log(frequencies)
    first = np.linspace(span[0], span[-1], max(3, int(0.8 * (span[-1] - span[0]) / np.log(10)) + 1))
    chosen = range(count) if count < LEAST_POINTS else abs(span - first[:, None]).argmin(axis=1)
    solved = {int(index): solve(frequencies[index]) for index in chosen}
    values = np.empty((count, len(solved[0])), complex)
    surprise, doubt = np.inf, np.zeros(count)
    while True:
        known = np.array(sorted(solved))
        values[known] = samples = np.array([solved[index] for index in known])
        if len(known) == count:
            return values, 0.0, known
        rest = np.setdiff1d(np.arange(count), known)
        one, other = (
            np.column_stack([_thiele(variable[known], column, variable[rest]) for column in samples.T])
            for variable in (np.sqrt(1j * frequencies), 1j * frequencies)
        )
        values[rest] = one
        doubt = np.nan_to_num(abs(other / one - 1).max(axis=1), nan=np.inf)
        if max(doubt.max(), surprise / 4) <= tolerance:
            return values, float(max(doubt.max(), surprise / 4)), known
        index = int(rest[doubt.argmax()])
        solved[index] = solve(frequencies[index])
        surprise = float(np.nan_to_num(abs(values[index] / solved[index] - 1).max(), nan=np.inf))


def _thiele(points: Array, values: Array, where: Array) -> Array:
    """The continued fraction through the points and their conjugates, taking the worst-fitted point next."""
    points, values = np.append(points, points.conj()), np.append(values, values.conj())
    left, nodes, terms = values, [], []
    misfit = np.ones(len(points))

    def evaluate(x: Array) -> Array:
        total = np.full(len(x), terms[-1])
        for node, term in zip(nodes[-2::-1], terms[-2::-1], strict=True):
            total = term + (x - node) / total
        return total

    with np.errstate(all="ignore"):
        while misfit.max(initial=0) > 1e-9:
            worst = misfit.argmax()
            nodes.append(points[worst])
            terms.append(left[worst])
            others = np.arange(len(points)) != worst
            points, values = points[others], values[others]
            left = (points - nodes[-1]) / (left[others] - terms[-1])
            misfit = abs(evaluate(points) / values - 1)
        return evaluate(where)
