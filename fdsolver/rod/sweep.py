"""A reduced model for frequency sweeps: a rational function through a few full solutions.

An impedance is analytic in s = jω off the negative real axis and real on the positive one, so each solution also
gives its mirror image, and one or two per decade are enough. Two interpolants are kept: of the values in √s, and
of their logarithms in the fourth root of s. The next solution goes where they differ most. The model is accepted
when they agree everywhere and have just predicted a solution that they had not seen.
"""

from collections.abc import Callable

import numpy as np

from static.quantities import Array

LEAST_POINTS = 12  # below this many frequencies, each is simply solved


def reduced_sweep(
    frequencies: Array, solve: Callable[[float], Array], tolerance: float, first: Array | None = None
) -> tuple[Array, float, Array]:
    """Values [frequency, quantity] at ascending positive frequencies, the model's relative error, and which
    frequencies were solved in full. `solve` returns quantities that are analytic as above and never zero.
    It is called first at the indices `first`, by default about one per decade."""
    count = len(frequencies)
    first = spread(frequencies, 1.0) if first is None else first
    solved = {int(index): solve(frequencies[index]) for index in (range(count) if count < LEAST_POINTS else first)}
    values = np.empty((count, len(solved[0])), complex)
    surprise = np.inf
    while True:
        known = np.array(sorted(solved))
        values[known] = samples = np.array([solved[index] for index in known])
        if len(known) == count:
            return values, 0.0, known
        rest = np.setdiff1d(np.arange(count), known)
        root, fourth = (1j * frequencies) ** 0.5, (1j * frequencies) ** 0.25
        logarithms = np.log(abs(samples)) + 1j * np.unwrap(np.angle(samples), axis=0)
        one = np.column_stack([_thiele(root[known], column, root[rest]) for column in samples.T])
        with np.errstate(all="ignore"):
            other = np.exp(np.column_stack([_thiele(fourth[known], column, fourth[rest]) for column in logarithms.T]))
            doubt = np.nan_to_num(abs(other / one - 1).max(axis=1), nan=np.inf)
        values[rest] = one
        if max(doubt.max(), surprise / 4) <= tolerance:
            return values, float(max(doubt.max(), surprise / 4)), known
        index = int(rest[doubt.argmax()])
        solved[index] = solve(frequencies[index])
        surprise = float(np.nan_to_num(abs(values[index] / solved[index] - 1).max(), nan=np.inf))


def spread(frequencies: Array, per_decade: float) -> Array:
    """Indices of ascending frequencies, even on a logarithmic scale, with both ends and at least one between."""
    decades = np.log10(frequencies)
    wanted = np.linspace(decades[0], decades[-1], max(3, round(per_decade * (decades[-1] - decades[0])) + 1))
    return np.unique(abs(decades - wanted[:, None]).argmin(axis=1))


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
            misfit = abs(evaluate(points) - values) / (abs(values) + 1e-300)
        return evaluate(where)
