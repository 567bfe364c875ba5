"""A rod at all of its frequencies: each solved in full, or a sweep through the reduced model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from fdsolver.rod.coupled import Answer, Ladder
from fdsolver.rod.layout import Problem, lay_out
from fdsolver.rod.sweep import LEAST_POINTS, reduced_sweep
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
    saturating = problem.rod.material.bh_curve is not None
    sweeping = len(frequencies) >= LEAST_POINTS and not saturating
    share = GRID_SHARE if saturating or sweeping else 1.0
    ladder = Ladder(problem, lay_out(problem, list(frequencies), tolerance), share * tolerance)
    rest = (1 - share) * tolerance
    bands = np.floor(np.log10(frequencies[-1:] / frequencies) / 2.001)
    answers: dict[float, Answer] = {}
    metal, errors = dict.fromkeys(frequencies, np.nan), [0.0]

    @cache
    def narrow(band: int) -> Ladder:
        """A grid for two decades alone, where that is much smaller than the one for all, on which fields are kept."""
        layout = lay_out(problem, frequencies[bands == band].tolist(), tolerance)
        return Ladder(problem, layout, share * tolerance) if layout.nodes(2) < 0.7 * ladder.layout.nodes(2) else ladder

    def solve(frequency: float) -> Array:
        """The two quantities in the form that the reduced model needs."""
        progress(f"{frequency:g} Hz, solution {len(errors)}" + f" of {len(frequencies)}" * (not sweeping))
        own = ladder if frequency in kept else narrow(int(bands[np.searchsorted(frequencies, frequency)]))
        if saturating:
            from fdsolver.rod.saturation import Saturation

            table = Saturation(problem.rod, frequency, current, rest)
            answer = own.alternating(frequency, table)
            answer = replace(answer, psi=table.true_profile(answer.mesh, answer.psi), error=answer.error + table.error)
        else:
            answer = own.alternating(frequency)
        metal[frequency] = answer.metal_resistance
        errors.append(answer.error)
        if frequency in kept:
            answers[frequency] = answer
        return np.array(
            [answer.value / (1j * frequency), answer.reference_impedance if problem.reference_radius else 1]
        )

    values, model_error = reduced_sweep(frequencies, solve, rest, frequencies if saturating else kept)
    progress("DC")
    direct, (excess, reference) = ladder.direct_current(), values.reshape(-1, 2).T
    return Band(
        direct, excess * 1j * frequencies, reference, np.array(list(metal.values())),
        max(direct.error, max(errors) + model_error), [answers[each] for each in kept],
    )  # fmt: skip
