"""The worst touch, step and transferred voltages of a fed network, with the cut refined where they are met."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fdsolver.case import MU0
from fdsolver.chain import errors as estimates
from fdsolver.chain.circuit import Circuit, State
from fdsolver.chain.response import Chain, Errors, Response, States
from fdsolver.chain.voltages import FedVoltages, QuickVoltages, surface_field
from static import Assessment, Safety
from static.quantities import Array
from static.safety import (
    ARM_SPAN,
    BLIND_ERROR,
    TOLERANCE,
    Area,
    Search,
    Worst,
    bridges,
    separate_areas,
    summarise,
    touch_hazards,
    with_others,
    worst_places,
)

_CUT_SHARE = 0.5  # of the voltages' tolerance
_SAME_PLACES = 0.04  # the relative error up to which refining moves the worst places too little to search again
_MOST_SEARCHES = 3
_SLIGHT = 0.1  # of the highest touch voltage; a lower one on another electrode converges as a share of this


@dataclass(frozen=True)
class Hazards:
    """`worst` and `voltages` are keyed by frequency: 0, and the power frequency. Those and the `areas` are then keyed
    by the numbers of the electrodes that can be touched. The transferred voltage is in V."""

    worst: dict[float, Assessment]
    voltages: dict[float, dict[int, QuickVoltages]]
    areas: dict[int, Area]
    transferred: float
    transferred_at: Array


class _Found(NamedTuple):
    """The searches of one state, by electrode; the fed one's peaks; and the others' highest and critical touches."""

    quick: dict[int, QuickVoltages]
    searches: dict[int, Search]
    worst: Worst
    others: dict[int, tuple]

    @property
    def touch(self) -> float:
        return max([self.worst.touch.heights[0], 1e-300, *(each[0].heights[0] for each in self.others.values())])


def assess_fed(
    chain: Chain, response: Response, power: float, current: float, area: Area, safety: Safety,
    of_regions: Assessment | None,
) -> Hazards:  # fmt: skip
    """`of_regions` is the assessment at DC for which the regions' cells were refined; its error counts here too."""
    circuit, states = response.circuit, {each: response.states[each] for each in (0, power)}
    areas, allowed = {0: area} | separate_areas(chain.model, safety), _CUT_SHARE * TOLERANCE
    for _ in range(_MOST_SEARCHES):
        found = {f: _search(chain, circuit, state, current, areas, safety) for f, state in states.items()}
        errors = _errors_at(chain, found, current)
        error = searched = errors(circuit, states).sum(axis=1).max()
        if error > allowed and not chain.segment_length:
            circuit, states, error = chain.converge(list(states), errors, allowed, (circuit, states))
        if searched <= _SAME_PLACES or chain.segment_length:
            break
    if chain.segment_length:
        error += BLIND_ERROR * abs(states[0].leakage[circuit.system.cut.blind]).sum()
    error += (of_regions.error_estimate if of_regions else 0) + _of_risers(chain, power, current, found[power].touch)
    notes, worst = [each for each in of_regions.warnings if "converged" not in each] if of_regions else [], {}
    for frequency, state in states.items():  # the power frequency comes last
        field, (quick, searches, peaks, others) = surface_field(chain.model, circuit, state), found[frequency]
        exact = {n: FedVoltages(chain.model, field, current, safety.reach, n) for n in areas}
        fed = summarise(searches[0], peaks, exact[0], area, float(error), notes)
        touches = {n: touch_hazards(searches[n], each, exact[n]) for n, each in others.items()}
        held = _bridged(areas, safety, quick, exact)
        worst[frequency] = with_others(fed, chain.model.network.electrodes, touches, held, safety)
    place, voltages = searches[0].highest(quick[0].transferred).places[0], {f: found[f].quick for f in states}
    return Hazards(worst, voltages, areas, float(exact[0].transferred(place)), place)


def _search(
    chain: Chain, circuit: Circuit, state: State, current: float, areas: dict[int, Area], safety: Safety
) -> _Found:
    field, sources = surface_field(chain.model, circuit, state), circuit.system.sources(state.leakage).parts
    quick = {n: QuickVoltages(chain.model, field, current, safety.reach, n) for n in areas}
    searches = {n: Search(quick[n], sources, area, chain.model.soil, safety) for n, area in areas.items()}
    return _Found(quick, searches, searches[0].run(), {n: each.touching() for n, each in searches.items() if n})


def _bridged(
    areas: dict[int, Area], safety: Safety, quick: dict[int, QuickVoltages], exact: dict[int, FedVoltages]
) -> list:
    """The highest voltage between each two electrodes that one person can hold. Neither is at one potential, so it is
    sought all along where they lie that near."""
    held = []
    for bridge in bridges(areas, safety):
        places, span = [bridge.places], max(ARM_SPAN, 2 * safety.reach)
        for one, other in ((bridge.one, bridge.other), (bridge.other, bridge.one)):
            along = quick[one].metal.stations(span)
            places.append(along[areas[other].distance(along) <= span])
        tried = np.vstack(places)
        place = tried[quick[bridge.one].across(quick[bridge.other], tried).argmax(), None]
        voltage = float(exact[bridge.one].across(exact[bridge.other], place)[0])
        held.append((bridge._replace(places=np.repeat(place, 2, axis=0)), voltage))
    return held


def _errors_at(chain: Chain, found: dict[float, _Found], current: float) -> Errors:
    """The relative errors of the worst voltages."""

    def errors(circuit: Circuit, states: States) -> Array:
        rows, images = [], chain.model.images
        for frequency, each in found.items():
            (places, feet), state = worst_places(each.worst), states[frequency]
            touch, step = (max(peaks.heights[0] / current, 1e-300) for peaks in (each.worst.touch, each.worst.step))
            rows.append(estimates.of_potentials(circuit, state, images, _on_surface(places)) / touch)
            rows.append(estimates.of_potentials(circuit, state, images, *_on_surface(feet)) / step)
            for number, pair in each.others.items():
                places = _on_surface(np.array([peaks.places[0] for peaks in pair]))
                own = estimates.of_potentials(circuit, state, images, places) + estimates.of_electrode(
                    circuit, state, number
                )
                rows.append(own * current / max(pair[0].heights[0], _SLIGHT * each.touch))
        return chain.remainder * np.vstack(rows)

    return errors


def _on_surface(places: Array) -> Array:
    return np.concatenate([places, np.zeros((*places.shape[:-1], 1))], axis=-1)


def _of_risers(chain: Chain, frequency: float, current: float, touch: float) -> float:
    """What is induced in the riser from a conductor up to the hand is left out. It is at most what the feed's
    lead would induce in one a metre away, from the depth of the conductors."""
    depth = np.median(chain.model.network.ends[..., 2].min(axis=1))
    return float(frequency * MU0 * current * depth * math.log1p(2 * depth) / touch)
