"""The datasets of surges and of ionisation, and their attributes."""

from dataclasses import dataclass

from fdsolver.result.brief import Brief
from static.quantities import Array

_T, _CELLS = ("surge/time",), ("surge/field_time", "surge/r", "surge/z")
SURGE_SCHEMA: dict[str, tuple[str, tuple[str, ...], str]] = {
    "surge/time": ("s", (), "closer together where the current changes fast"),
    "surge/current": ("A", _T, "fed"),
    "surge/voltage": ("V", _T, "in the convention of Z"),
    "surge/scalar_voltage": ("V", _T, "the scalar potential at the feed, as thin-wire programs give it"),
    "surge/times": ("s", (), "as listed in the case"),
    "surge/voltages": ("V", ("surge/times",), "`voltage` at those times"),
    "surge/scalar_voltages": ("V", ("surge/times",), "likewise"),
    "surge/peak_current": ("A", (), "the largest in size, with its sign"),
    "surge/peak_voltage": ("V", (), "likewise"),
    "surge/peak_time": ("s", (), "of that voltage"),
    "surge/scalar_peak_voltage": ("V", (), "of `scalar_voltage`"),
    "surge/impulse_impedance": ("ohm", (), "peak voltage over peak current"),
    "surge/impulse_coefficient": ("1", (), "that over the DC resistance for a small current"),
    "surge/error_estimate": ("1", (), "the largest error of `voltage`, relative to its peak"),
    "surge/model_error": ("1", (), "about what thin wires, the law round each segment and steel's loops add to that"),
    "surge/frequency": ("Hz", (), "the band over which Z was solved for a linear surge"),
    "surge/impedance": ("ohm", ("surge/frequency",), "Z for a small current"),
    "surge/field_time": ("s", (), "at which the following are stored"),
    "surge/r": ("m", (), "cell centres"),
    "surge/z": ("m", (), "cell centres"),
    "surge/ionisation": ("1", _CELLS, "round a rod: the soil's resistivity as a share of its own; 1 if not ionised"),
    "surge/Jz": ("A/m^2", _CELLS, "vertical current density, in the rod's wall and the soil"),
    "surge/Jr": ("A/m^2", _CELLS, "radial current density"),
    "surge/corners": ("m", ("piece", "end", "xyz"), "of the pieces of wires"),
    "surge/ionised_radii": ("m", ("surge/field_time", "piece"), "round each; 0 if not ionised"),
    "surge/ionised_radius": ("m", (), "the furthest that ionisation reaches from a conductor's axis at any time"),
    "ionisation/resistance_without": ("ohm", (), "R_dc for a current too small to ionise"),
    "ionisation/radius": ("m", (), "the furthest that ionisation reaches from a conductor's axis, at source.current"),
}


@dataclass(frozen=True, eq=False, repr=False)
class SurgeValues(Brief):
    """The response to a current in time. A study has only the single numbers, as arrays over its axes.

    Attributes:
        peak_voltage, peak_current: in V and A, with their signs.
        impulse_impedance: in Ω, the one over the other.
        impulse_coefficient: that over the DC resistance for a small current.
        peak_time: in s, of the peak voltage.
        time, current, voltage: the waveforms, in s, A and V.
        times, voltages: the case's own times in s, and the voltage in V at each.
        scalar_voltage, scalar_voltages, scalar_peak_voltage: in V, as thin-wire programs give them.
        error_estimate, model_error: of the voltage, relative to its peak.
        ionised_radius: in m, the furthest that ionisation reaches from a conductor's axis.
    """

    peak_voltage: float
    peak_current: float
    impulse_impedance: float
    impulse_coefficient: float
    peak_time: float | None = None
    time: Array | None = None
    current: Array | None = None
    voltage: Array | None = None
    times: Array | None = None
    voltages: Array | None = None
    scalar_voltage: Array | None = None
    scalar_voltages: Array | None = None
    scalar_peak_voltage: float | None = None
    error_estimate: float | None = None
    model_error: float | None = None
    ionised_radius: float | None = None
