"""A rod at all of its frequencies: each solved in full, or a sweep through the reduced model."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from fdsolver.rod.coupled import Answer, Ladder, Step
from fdsolver.rod.layout import Problem, lay_out
from fdsolver.rod.sweep import LEAST_POINTS, reduced_sweep, spread
from static.quantities import Array

GRID_SHARE = 0.7  # of the tolerance, where a reduced model or a saturation table needs the rest


@dataclass(frozen=True)
class Band:
    """Per ampere. Arrays are over the frequencies asked for; `answers` holds those asked to be kept."""

    direct: Answer
    excess: Array
    reference: Array
    metal_resistance: Array
    error: float
    answers: list[Answer]


def solve_band(
    problem: Problem, frequencies: Array, kept: Array, current: float, tolerance: float, progress: Callable[[str], None]
) -> Band:
    """`frequencies` are positive and ascend. Fields are kept at those in `kept`."""
    saturating, sweeping = problem.rod.material.bh_curve is not None, len(frequencies) >= LEAST_POINTS
    share = GRID_SHARE if saturating or sweeping else 1.0
    ladder = Ladder(problem, lay_out(problem, list(frequencies), tolerance), share * tolerance)
    rest = (1 - share) * tolerance
    answers: dict[float, Answer] = {}
    metal, errors = dict.fromkeys(frequencies, np.nan), [0.0]

    def finish(frequency: float, climb: Iterable[Step]) -> Array:
        answer = ladder.alternating(frequency, climb)
        metal[frequency] = answer.metal_resistance
        errors.append(answer.error)
        if frequency in kept:
            answers[frequency] = answer
        return _analytic(problem, frequency, answer.value, answer.reference_impedance)

    def full(frequency: float) -> Array:
        progress(f"{frequency:g} Hz ({len(errors)} of {len(frequencies)})")
        if not saturating:
            return finish(frequency, ladder.climb(frequency))
        from fdsolver.rod.saturation import Saturation

        table = Saturation(problem.rod, frequency, current, rest)
        climb = ladder.climb(frequency, table)
        values = finish(frequency, ((mesh, table.true_profile(mesh, psi), *more) for mesh, psi, *more in climb))  # type: ignore[misc]
        errors[-1] += table.error
        return values

    if sweeping and not saturating:
        values, model_error = _two_tiers(ladder, frequencies, kept, rest, finish, progress)
    else:
        values, model_error = np.array([full(each) for each in frequencies], complex).reshape(-1, 2), 0.0
    progress("DC")
    direct = ladder.direct_current()
    return Band(
        direct, values[:, 0] * 1j * frequencies, values[:, 1], np.array(list(metal.values())),
        max(direct.error, max(errors) + model_error), [answers[each] for each in kept],
    )  # fmt: skip


def _analytic(problem: Problem, frequency: float, excess: complex, reference: complex) -> Array:
    """The two quantities in the form that the reduced model needs."""
    return np.array([excess / (1j * frequency), reference if problem.reference_radius else 1])


def _two_tiers(
    ladder: Ladder,
    frequencies: Array,
    kept: Array,
    tolerance: float,
    finish: Callable[[float, Iterable[Step]], Array],
    progress: Callable[[str], None],
) -> tuple[Array, float]:
    """The curve's shape comes from the second grid, which is cheap. Its ratio to the converged value is within a
    few per cent of 1, so a model of that ratio needs only a few full solutions."""
    begun: dict[float, tuple[list[Step], Iterable[Step]]] = {}

    def rough(frequency: float) -> Array:
        if frequency not in begun:
            progress(f"{frequency:g} Hz")
            climb = ladder.climb(frequency)
            begun[frequency] = list(islice(climb, 2)), climb
        excess, _, reference = begun[frequency][0][-1][2]
        return _analytic(ladder.problem, frequency, excess, reference)

    def ratio(frequency: float) -> Array:
        coarse = rough(frequency)
        return finish(frequency, chain(*begun.pop(frequency))) / coarse

    stored = np.searchsorted(frequencies, kept)
    shape, shape_error, _ = reduced_sweep(frequencies, rough, tolerance, np.union1d(spread(frequencies, 1.33), stored))
    first = np.union1d(spread(frequencies, 0.67), stored)
    ratios, ratio_error, _ = reduced_sweep(frequencies, ratio, tolerance, first)
    return shape * ratios, max(shape_error, ratio_error)
