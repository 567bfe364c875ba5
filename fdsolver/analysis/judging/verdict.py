"""Whether an electrode is safe. It passes only if it does so whatever the error and whichever the soil."""

import math
from typing import Any

import numpy as np

from fdsolver.analysis.judging.cover import uncovered
from fdsolver.analysis.judging.plausible_range import SoilRange
from fdsolver.analysis.metal_doubts import unseen_drop
from fdsolver.case import Source, decrement_factor, sections_in, soil_current
from fdsolver.result import Result
from static import Assessment, Safety
from static.errors import InputError
from static.quantities import Array

KINDS = ("touch", "step")
_SAME_FAULT = 1.01  # a surge's current over the source's, up to which the two count as one fault
_MISSED_AT_RIMS = 0.04  # what the search may miss of a step's share of its limit, which jumps at a region's rim


def safety_datasets(assessment: Assessment) -> dict[str, Any]:
    names = ("touch", "touch_at", "mesh", "mesh_at", "step", "step_at", "touch_limits", "step_limits", "area")
    values = {name: getattr(assessment, name) for name in (*names, "error_estimate")}
    for kind in KINDS:
        hazard = getattr(assessment, f"critical_{kind}")
        values |= {f"critical_{kind}": hazard.voltage, f"critical_{kind}_at": hazard.at}
        values[f"critical_{kind}_limits"] = hazard.limits
    return {f"safety/{name}": value for name, value in values.items()}


def judge(result: Result, soils: SoilRange, in_surge: float) -> tuple[dict[str, Any], list[str]]:
    """The datasets and the warnings. `in_surge` is the RMS current in A of a fault that the case's surge holds."""
    if "safety/touch" not in result:
        return {}, []
    notes, shares, utmost = [], [], []
    for kind in KINDS:
        worst = max([result, *soils.extremes], key=lambda each: _utmost_share(each, kind)[0])
        shares.append(_share(result, kind))
        utmost.append(_utmost_share(worst, kind))
        if shares[-1][0] > 1:
            notes.append(_compared(result, kind, "exceeds"))
        elif _share(worst, kind)[0] > 1:
            notes.append(f"in another plausible soil, {_compared(worst, kind, 'exceeds')}")
        elif utmost[-1][0] > 1:
            notes.append(_compared(worst, kind, "may, within its error, exceed"))
    if (
        "safety/transferred" in result
        and result["safety/transferred"] > result["safety/touch_limits"][0] >= result["safety/touch"]
    ):
        notes.append(
            f"the verdict is for touching the nearest metal; whatever is earthed only at the feed, such as a cable's "
            f"sheath, can bring {float(result['safety/transferred']):.4g} V to other places, which is above the limit"
        )
    if (bypass := _drop_of_the_rest(result)) and shares[0][0] <= 1 < utmost[0][0]:
        notes.append(
            f"the share of the fault current that does not enter the soil may still cross the electrode, and add "
            f"{bypass:,.0f} V; if it leaves at the feed, remove split_factor and give source.current as the rest"
        )
    stronger = max(in_surge / soil_current(result.case), 1)
    if stronger > _SAME_FAULT and result.case.source.current > Source().current:
        notes.append(
            f"touch and step voltages are for {soil_current(result.case):,.0f} A in the soil, but the surge has "
            f"{in_surge:,.0f} A RMS; give that as source.current, with its duration in [safety], to judge it"
        )
    bare, of_the_cover = _on_bare_ground([result, *soils.extremes])
    utmost.append(bare)
    if shares[0][0] <= 1:
        notes += of_the_cover
    share, doubtful = np.max(shares, axis=0), (stronger * np.max(utmost, axis=0) > 1) | (not soils.complete)
    # The default current gives values per ampere, and almost anything would pass at it.
    values = {
        "safety/passed": ~doubtful & (result.case.source.current > Source().current),
        "safety/share_of_limit": share,
    }
    if bypass:
        values["safety/model_error"] = _metal_error(result)
    if soils.datasets:
        values["soil_range/share_of_limit"] = np.max(
            [_share(each, kind) for each in (result, *soils.extremes) for kind in KINDS], axis=0
        )
    return values, notes


def _on_bare_ground(results: list[Result]) -> tuple[Array, list[str]]:
    """The utmost shares of their limits on the electrodes that may lie beyond the surface layer, in any of these
    soils, and a warning of the worst."""
    found = [(each.shares * _caution(result, "touch"), each) for result in results for each in uncovered(result)]
    if not found:
        return np.zeros(2), []
    shares, worst = max(found, key=lambda pair: pair[0][0])
    return np.max([pair[0] for pair in found], axis=0), [worst.warning()] * bool(shares[0] > 1)


def _share(result: Result, kind: str) -> Array:
    """Of the limits for 50 and 70 kg, at the place where it is largest."""
    return result[f"safety/{kind}"] / result[f"safety/{kind}_limits"]


def _utmost_share(result: Result, kind: str) -> Array:
    return _share(result, kind) * _caution(result, kind)


def _caution(result: Result, kind: str) -> float:
    """By what factor a share of a limit may be too low."""
    errors = _metal_error(result) + sum(
        result[name] for name in ("safety/error_estimate", "model_error") if name in result
    )
    missed = _MISSED_AT_RIMS if kind == "step" and result.case.soil.region else 0
    return float(1 + errors + missed) / (1 - (result.case.safety or Safety()).limit_doubt)


def _metal_error(result: Result) -> float:
    solved = float(result["safety/model_error"]) if "safety/model_error" in result else 0.0
    return solved + _drop_of_the_rest(result) / max(float(result["safety/touch"]), 1e-300)


def _drop_of_the_rest(result: Result) -> float:
    """In V. What a split factor takes off is not solved for, but flows in the metal to wherever its earth wires and
    sheaths are bonded. A rod has them all at its top."""
    case = result.case
    if case.rod or not case.source.split_factor:
        return 0.0
    rest = case.source.current * decrement_factor(case) * (1 - case.source.split_factor)
    try:
        sections = sections_in(case)
    except InputError:  # a foil too slender to be solved inside
        sections = ()
    return unseen_drop(sections, rest, math.hypot(*np.ptp(result["safety/area"], axis=0))) if rest else 0.0


def _compared(result: Result, kind: str, verb: str) -> str:
    name, standard = f"safety/critical_{kind}", (result.case.safety or Safety()).standard
    return (
        f"the worst {kind} voltage, {float(result[name]):.4g} V, {verb} the {result[f'{name}_limits'][0]:.4g} V "
    ) + ("tolerable at 50 kg" if standard == "IEEE 80" else f"that {standard} permits")
