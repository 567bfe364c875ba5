"""The datasets of separate electrodes, and the same as an object."""

from dataclasses import dataclass

from fdsolver.result.brief import Brief
from static.quantities import Array

_EACH = ("electrodes/name",)
ELECTRODE_SCHEMA: dict[str, tuple[str, tuple[str, ...], str]] = {
    "electrodes/name": ("", (), "with several electrodes; the first is main, which is fed"),
    "electrodes/potential": ("V", _EACH, "at DC, against remote earth"),
    "electrodes/current": ("A", _EACH, "into the soil, at DC; 0 for one that floats"),
    "electrodes/resistance": (
        "ohm",
        ("electrodes/name", "other_electrode"),
        "the potential of one per ampere into the other, while the rest float",
    ),
    "electrodes/touch": ("V", _EACH, "the worst against each, at safety/frequency; NaN if it cannot be touched"),
    "electrodes/touch_at": ("m", ("electrodes/name", "xy"), "its place"),
    "electrodes/metal_touch": ("V", _EACH, "to another electrode within two reaches; NaN if there is none"),
    "electrodes/ac_potential": ("V", ("electrodes/name", "frequency"), "with a feed: against remote earth"),
    "segments/electrode": ("1", ("segment",), "its place in electrodes/name, counted from 0"),
    "fall_of_potential/distance": ("m", (), "with return_by: of a tester's probe, from main's centre"),
    "fall_of_potential/reading": ("ohm", ("fall_of_potential/distance",), "V/I from main to that probe, at DC"),
    "fall_of_potential/line": ("m", ("end", "xy"), "from main's centre to the return electrode"),
    "fall_of_potential/resistance": ("ohm", (), "the true one, against remote earth with no return electrode"),
    "fall_of_potential/probe_distance": ("m", (), "at which the reading is the true resistance; NaN if nowhere"),
    "fall_of_potential/reading_at_62": ("ohm", (), "at 61.8 % of the way, which is right in uniform soil"),
}


@dataclass(frozen=True, eq=False, repr=False)
class ElectrodeValues(Brief):
    """One of several electrodes.

    Attributes:
        potential: in V at DC, against remote earth.
        current: in A into the soil; 0 if it floats.
        resistance: by each electrode's name, this one's potential per ampere into that one, in Ω.
        touch, touch_at: the worst voltage against it in V, and its place as [x, y] in m.
        metal_touch: in V, to another electrode that can be touched at the same time.
        ac_potential: in V, at each frequency.
    """

    potential: float
    current: float | None = None
    resistance: dict[str, float] | None = None
    touch: float | None = None
    touch_at: Array | None = None
    metal_touch: float | None = None
    ac_potential: Array | None = None


@dataclass(frozen=True, eq=False, repr=False)
class FallOfPotential(Brief):
    """What an earth tester reads as its probe moves from the main electrode towards the return electrode.

    Attributes:
        distance, reading: of the probe from main's centre in m, and V/I there in Ω.
        line: [end, xy] in m, along which it moves.
        resistance: the true one, in Ω.
        probe_distance: in m, at which the reading is the true one; NaN if it is nowhere.
        reading_at_62: in Ω, at 61.8 % of the way.
    """

    distance: Array
    reading: Array
    line: Array
    resistance: float
    probe_distance: float
    reading_at_62: float
