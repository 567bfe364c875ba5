"""The datasets of heating, and their attributes."""

from dataclasses import dataclass

from fdsolver.result.brief import Brief
from static.quantities import Array

_T = ("heat/time",)
HEAT_SCHEMA: dict[str, tuple[str, tuple[str, ...], str]] = {
    "heat/duration": ("s", (), "of the current"),
    "heat/current": ("A", (), "RMS and symmetrical, as the largest currents are"),
    "heat/power_frequency": ("Hz", (), "of the skin effect"),
    "heat/metal_current": ("A", (), "RMS with its offset, in the conductor that comes nearest to its limit"),
    "heat/metal_temperature": ("degC", (), "the highest in that conductor; melting itself is not modelled"),
    "heat/metal_at": ("m", ("xyz",), "a place on that conductor"),
    "heat/metal_limit": ("degC", (), "of that conductor"),
    "heat/largest_metal_current": ("A", (), "that keeps all the metal under its limit"),
    "heat/soil_temperature": ("degC", (), "the highest, as a mean along 0.5 m, from the current in the soil alone"),
    "heat/soil_at": ("m", ("xyz",), "its place"),
    "heat/soil_limit": ("degC", (), "as in the case"),
    "heat/largest_soil_current": ("A", (), "that keeps the soil under its limit"),
    "heat/adiabatic_soil_temperature": ("degC", (), "if no heat spread: the ambient one plus ρJ²t/C"),
    "heat/steady_soil_temperature": ("degC", (), "if the current never ended: plus V²/2ρλ in uniform soil"),
    "heat/largest_current": ("A", (), "the smaller of the two"),
    "heat/action_integral": ("A^2 s", (), "of a surge, with its whole tail"),
    "heat/surge_temperature": ("degC", (), "the highest under it, in the conductor that comes nearest to its limit"),
    "heat/surge_limit": ("degC", (), "of that conductor"),
    "heat/largest_peak": ("A", (), "of a surge of this shape that keeps all the metal under its limit"),
    "heat/share_of_limit": ("1", (), "the largest rise, as a share of the rise to its limit"),
    "heat/passed": ("1", (), "1 if all are under their limits even with the errors, else 0; never at 1 A"),
    "heat/error_estimate": ("1", (), "the largest relative error of these rises"),
    "heat/model_error": (
        "1",
        (),
        "about what sections, thin wires and the doubts about the soil add to `share_of_limit`",
    ),
    "heat/time": ("s", (), "from the current's start"),
    "heat/metal_history": ("degC", _T, "`metal_temperature` on the way"),
    "heat/soil_history": ("degC", _T, "likewise"),
    "heat/r": ("m", (), "nodes round a rod"),
    "heat/z": ("m", (), "nodes"),
    "heat/temperature": ("degC", ("heat/r", "heat/z"), "of the rod and the soil at the end; NaN in a bore of air"),
}


@dataclass(frozen=True, eq=False, repr=False)
class HeatValues(Brief):
    """Temperatures and the currents that they allow. A study has only the single numbers, as arrays over its axes.

    Attributes:
        share_of_limit: the largest rise, as a share of the rise to its limit.
        passed: 1 if all are under their limits even with the errors, and otherwise 0.
        error_estimate, model_error: relative, of the rises and of `share_of_limit`.
        duration, current: in s, and in A as an RMS without the offset.
        metal_temperature, metal_limit, soil_temperature, soil_limit: in °C.
        metal_current: in A, in the conductor that comes nearest to its limit.
        metal_at, soil_at: their places, as (x, y, z) in m.
        largest_metal_current, largest_soil_current, largest_current: in A, that keep each and both under the limit.
        adiabatic_soil_temperature, steady_soil_temperature: in °C, if no heat spread, and if the current never ended.
        action_integral: in A²s, of a surge.
        surge_temperature, surge_limit: in °C, of the metal under it.
        largest_peak: in A, of a surge of that shape.
        time, metal_history, soil_history: in s and °C.
        r, z, temperature: round a rod, in m and °C.
    """

    share_of_limit: float
    passed: float
    error_estimate: float
    model_error: float
    duration: float | None = None
    current: float | None = None
    metal_temperature: float | None = None
    metal_limit: float | None = None
    metal_current: float | None = None
    metal_at: Array | None = None
    soil_temperature: float | None = None
    soil_limit: float | None = None
    soil_at: Array | None = None
    largest_metal_current: float | None = None
    largest_soil_current: float | None = None
    largest_current: float | None = None
    adiabatic_soil_temperature: float | None = None
    steady_soil_temperature: float | None = None
    action_integral: float | None = None
    surge_temperature: float | None = None
    surge_limit: float | None = None
    largest_peak: float | None = None
    time: Array | None = None
    metal_history: Array | None = None
    soil_history: Array | None = None
    r: Array | None = None
    z: Array | None = None
    temperature: Array | None = None
