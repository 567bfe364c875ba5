"""What a case asks of its surge, and what a solver answers."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from fdsolver.case import Case, Surge
from fdsolver.surge import Band, Timing, Wave, band_of, check_steps, close_times, timing_of, wave_of
from static.errors import InputError
from static.quantities import Array

MOST_EXCESS = 4  # tolerances; an error up to this is warned of, and a larger one refused


@dataclass(frozen=True)
class Request:
    """Times are in s from the wave's start: `marks` for the fields, and `times` for the waveforms.

    `band` has every frequency that may be needed, and `count` of them are solved first.
    """

    wave: Wave
    band: Band
    count: int
    marks: Array
    timing: Timing
    times: Array
    tolerance: float


@dataclass
class Answer:
    """Voltages in V at the request's times. Errors are relative to the peak, and `doubts` are the model's, by cause."""

    voltage: Array
    scalar_voltage: Array
    error: float
    doubts: dict[str, float] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)  # further datasets
    warnings: list[str] = field(default_factory=list)


def is_stepped(case: Case) -> bool:
    return bool(case.soil.ionisation or (case.rod and case.rod.material.bh_curve))


def request_of(case: Case) -> Request:
    assert case.surge is not None
    request = _request(case.surge)
    if is_stepped(case):
        check_steps(request.wave, request.timing)
    return request


@lru_cache(maxsize=1)
def _request(surge: Surge) -> Request:
    wave = wave_of(surge)
    for name in ("times", "field_times"):
        if max(getattr(surge, name), default=wave.start) > wave.start + wave.duration * (1 + 1e-9):
            raise InputError(f"surge.{name} runs past the wave's end; give a longer surge.duration")
    marks = np.unique(np.subtract(surge.field_times, wave.start) if surge.field_times else [wave.peak_time])
    listed = np.clip(np.append(np.subtract(surge.times, wave.start), marks), 0, wave.duration)
    band, count = band_of(wave, surge.tolerance)
    return Request(wave, band, count, marks, timing_of(wave, marks), close_times(wave, listed), surge.tolerance)


def between(times: Array, values: Array, request: Request) -> Array:
    """At the request's times, by a curve that follows a peak between two of the `times` and does not ring.

    In the first step after a corner of the current, it is the power of the time that the first two steps show: a
    voltage may jump there, or go as the root of the time.
    """
    from scipy.interpolate import Akima1DInterpolator

    scale, wanted = abs(values).max() or 1.0, request.times
    curve = Akima1DInterpolator(times / times[-1], values / scale, method="makima")
    found = scale * curve(np.clip(wanted / times[-1], 0, 1))
    step = np.clip(np.searchsorted(times, wanted) - 1, 0, len(times) - 3)
    (after,) = np.nonzero(np.isin(times[step], request.timing.nodes[request.timing.sharp]) & (wanted > times[step]))
    start, first, second = (values[step[after] + n] for n in range(3))
    growth = np.divide(second - start, first - start, out=np.full(len(after), 2.0), where=first != start)
    share = (wanted[after] - times[step[after]]) / np.diff(times)[step[after]]
    found[after] = np.where(growth < 2, start + (first - start) * share ** np.log2(growth.clip(1, 2)), found[after])
    return found
