import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from support import between

import fdsolver
from fdsolver import Case, Ionisation, Layer, Ring, Rod, Soil, Source, Surge, Wire
from fdsolver.surge.stepping.breakdown import Breakdown
from fdsolver.surge.steps import Step

ROD, LIMIT = Rod(3, 0.008, material="copper"), Ionisation("300 kV/m")
UPRIGHT = Wire((0, 0, 0), (0, 0, 3), 0.008, material="copper")


def steady(layers, current, law=LIMIT, frequencies=(0,), **electrode):
    source = Source(current, frequencies or None)
    return fdsolver.solve(Case(soil=Soil(layers, ionisation=law), source=source, **(electrode or {"rod": ROD})))


@pytest.mark.parametrize(
    ("ground", "surge"),
    [
        (Soil([Layer(300, 2, 10), Layer(60, None, 20)]), Surge(waveform="subsequent-stroke", peak=1)),
        (Soil([Layer(2000)], frequency_dependent=True), Surge(waveform="8/20", peak=0.1)),
    ],
)
def test_a_small_surge_stepped_in_time_is_the_same_through_the_impedance(ground, surge):
    case = Case(soil=ground, rod=Rod(6, 0.01, 0.007, depth=0.5), surge=surge)
    linear = fdsolver.solve(case).surge
    stepped = fdsolver.solve(replace(case, soil=replace(ground, ionisation=LIMIT))).surge
    assert stepped.ionised_radius == 0
    for name in ("voltage", "scalar_voltage"):
        assert abs(getattr(stepped, name) - getattr(linear, name)).max() < 5e-3 * linear.peak_voltage


@pytest.mark.parametrize(
    ("layers", "depth"),
    [([Layer(290, 4.8, 10), Layer(25, 4, 10), Layer(100, None, 6)], 0), ([Layer(125, 2), Layer(25)], 0.5)],
    ids=["an echo above the wave's own band", "a jump across the lead"],
)
def test_the_estimates_cover_the_first_instants_after_a_corner(layers, depth):
    surge = Surge(waveform="8/20", peak=0.01)
    case = Case(soil=Soil(layers), rod=Rod(17, 0.01, depth=depth), surge=surge)
    linear = fdsolver.solve(case).surge
    stepped = fdsolver.solve(replace(case, soil=Soil(layers, ionisation=LIMIT))).surge
    apart = abs(stepped.voltage - linear.voltage).max() / linear.peak_voltage
    assert apart < linear.error_estimate + stepped.error_estimate < 0.015


def test_a_rod_that_rings_too_long_for_a_fit_of_its_impedance_is_stepped():
    surge = Surge(waveform="subsequent-stroke", duration=2e-6, tolerance=0.007)
    case = Case(soil=Soil([Layer(2400, permittivity=20)]), rod=Rod(9, 0.01), surge=surge)
    found, rough = fdsolver.solve(case), fdsolver.solve(replace(case, surge=replace(surge, tolerance=0.05)))
    assert "surge/impedance" in rough
    assert found.surge.error_estimate < 0.007
    assert found.surge.peak_voltage == pytest.approx(rough.surge.peak_voltage, rel=0.005)


def test_a_slow_surge_meets_the_steady_ionised_resistance():
    surge = Surge(heidler=[[1, 1e-3, 1e-2, 2]], peak=2e4)
    found = fdsolver.solve(Case(soil=Soil([Layer(100)], ionisation=LIMIT), rod=ROD, surge=surge))
    direct = steady([Layer(100)], 2e4)
    assert found.surge.impulse_impedance == pytest.approx(direct.dc_resistance, rel=3e-3)
    assert found.surge.ionised_radius == pytest.approx(direct["ionisation/radius"], rel=0.05)
    # The stored density carries the fed current into the wall's top.
    edges = [0.0]
    for centre in found["surge/r"][found["surge/r"] < 0.008]:
        edges.append(2 * centre - edges[-1])
    assert math.pi * np.diff(np.square(edges)) @ found["surge/Jz"][0, : len(edges) - 1, 0] == pytest.approx(2e4, 1e-3)


@pytest.mark.parametrize(("length", "inner_radius"), [(0.3, 0), (1, 0), (1, 0.008)])
def test_a_zone_far_wider_than_the_rod_is_a_hemisphere(length, inner_radius):
    current, rod = 1e5, Rod(length, 0.01, inner_radius, material="copper")
    found, radius = steady([Layer(1000)], current, rod=rod), math.sqrt(1000 * current / (2 * math.pi * 3e5))
    # The way to the zone's edge is shorter than from a point, in the mean by half of the rod and most of its radius.
    assert found.dc_resistance == pytest.approx(3e5 * (2 * radius - length / 2 - 0.008) / current, rel=2e-3)
    assert radius - length < found["ionisation/radius"] < radius  # the zone is drawn out downward


def fundamental(surge, frequency, of):
    last = np.linspace(surge.time[-1] - 1 / frequency, surge.time[-1], 2000, endpoint=False)
    turn = np.exp(-2j * math.pi * frequency * last)
    return (np.interp(last, surge.time, of) @ turn) / (np.interp(last, surge.time, surge.current) @ turn)


def test_a_fault_in_saturating_steel_settles_to_the_periodic_solution():
    surge = Surge(fault={"current": 300, "x_over_r": 1}, duration=0.04, tolerance=0.05)
    rod = Rod(30, 0.008, material="saturating-steel")
    found = fdsolver.solve(Case(soil=Soil([Layer(3)]), rod=rod, source=Source(300, [50]), surge=surge))
    excess = fundamental(found.surge, 50, found.surge.voltage) - found.dc_resistance
    assert abs(found["excess_impedance"][0]) > 0.1 * found.dc_resistance
    assert excess == pytest.approx(found["excess_impedance"][0], rel=0.03)


def test_a_fault_in_ionising_soil_has_the_fundamental_of_the_steady_impedance():
    surge = Surge(fault={"current": 3e3, "x_over_r": 0.1, "offset": 0}, duration=0.02, tolerance=0.02)
    found = fdsolver.solve(Case(soil=Soil([Layer(300)], ionisation=LIMIT), rod=ROD, source=Source(3e3), surge=surge))
    assert found.impedance[0].real < 0.7 * found["ionisation/resistance_without"]
    assert fundamental(found.surge, 50, found.surge.voltage) == pytest.approx(found.impedance[0], rel=3e-3)


def test_the_resistivity_falls_and_recovers_as_liew_and_darveniza_have_it():
    ground, size = Breakdown(Ionisation(1e5, 2e-6, 4e-6), np.array([0.01]), np.array([True])), 1e-8

    def run(density, count):
        for _ in range(count):
            ground.begin(Step(0, size, 1, 0, 0, 0), np.zeros(1))
            secant = ground.resistivities(np.array([density]))[0]
            ground.end(np.array([density]), secant)
        return secant[0]

    lowest = run(1e5, 300)
    assert lowest == pytest.approx(100 * math.exp(-1.5), rel=1e-4)
    later = run(500, 400)
    assert later == pytest.approx(lowest + (100 - lowest) * (1 - math.exp(-1)) * (1 - 500 * later / 1e5) ** 2)


@pytest.mark.parametrize("layers", [[Layer(100)], [Layer(1500, 1), Layer(200)], [Layer(100, 1.5), Layer(2000)]])
def test_a_wire_lies_above_the_rod_by_less_than_its_stated_error(layers):
    field, thin = steady(layers, 2e4).dc_resistance, steady(layers, 2e4, frequencies=(), wire=[UPRIGHT])
    assert 0 < 1 - field / thin.dc_resistance < thin["model_error"] < 0.15


@pytest.mark.parametrize(
    ("resistivity", "diameter", "depth", "current", "by_elements"),  # from benchmarks/ring_oracle.py
    [(300, 6, 0.5, 3e4, 0.728), (1000, 10, 0.5, 1e5, 0.489), (1000, 3, 0.8, 1e5, 0.234)],
)
def test_a_ring_lies_above_its_field_by_less_than_its_stated_error(resistivity, diameter, depth, current, by_elements):
    thin = steady([Layer(resistivity)], current, frequencies=(), ring=[Ring((0, 0), diameter, depth, 0.005)])
    assert 0 < 1 - by_elements * thin["ionisation/resistance_without"] / thin.dc_resistance < thin["model_error"] < 0.5


def test_a_wire_in_the_surface_lies_above_the_rod_of_half_its_length_by_less_than_its_stated_error():
    # Each is half of the same wire in boundless ground.
    field = steady([Layer(500)], 3e4).dc_resistance
    thin = steady([Layer(500)], 3e4, frequencies=(), wire=[Wire((0, 0, 0), (6, 0, 0), 0.008)])
    assert 0 < 1 - field / thin.dc_resistance < thin["model_error"]


def test_the_stated_error_of_a_wire_covers_the_ionisation_of_its_sleeve():
    fill, quick = {"radius": 0.075, "resistivity": 200}, {"solver": {"tolerance": 0.01}}
    field = steady([Layer(300)], 3e4, rod=replace(ROD, backfill=fill | {"length": 3}), **quick).dc_resistance
    thin = steady([Layer(300)], 3e4, frequencies=(), wire=[replace(UPRIGHT, backfill=fill)], **quick)
    assert 0.3 < 1 - field / thin.dc_resistance < thin["model_error"]


def test_a_zone_that_strikes_through_to_better_ground_is_warned_of():
    layers = [Layer(2000, 3.2), Layer(50)]
    field = steady(layers, 5e3, solver={"tolerance": 0.02}, rod=ROD).dc_resistance
    thin = steady(layers, 5e3, frequencies=(), wire=[UPRIGHT])
    assert 0.5 < 1 - field / thin.dc_resistance < thin["model_error"]
    assert any("the true resistance may be" in each for each in thin.warnings)


def test_a_wire_follows_the_rod_in_time():
    ground, surge = Soil([Layer(100, permittivity=10)], ionisation=LIMIT), Surge(waveform="subsequent-stroke")
    field = fdsolver.solve(Case(soil=ground, rod=replace(ROD, length=10), surge=replace(surge, tolerance=0.01))).surge
    wire = replace(UPRIGHT, end=(0, 0, 10))
    thin = fdsolver.solve(Case(soil=ground, wire=[wire], source=Source(feed=(0, 0, 0)), surge=surge)).surge
    assert field.impulse_impedance < 0.96 * 17.0  # 17.0 without ionisation
    assert abs(np.interp(field.time, thin.time, thin.voltage) - field.voltage).max() < 0.015 * field.peak_voltage


def test_a_wire_just_short_of_ionising_keeps_its_linear_voltage():
    surge = Surge(waveform="10/350", peak=200, tolerance=0.02)  # its field reaches half of the critical one
    case = Case(soil=Soil([Layer(100)]), wire=[UPRIGHT], source=Source(feed=(0, 0, 0)), surge=surge)
    found = fdsolver.solve(replace(case, soil=Soil([Layer(100)], ionisation=LIMIT))).surge
    assert found.ionised_radius == 0
    assert found.peak_voltage == pytest.approx(fdsolver.solve(case).surge.peak_voltage, rel=1e-6)


@settings(max_examples=3)
@given(resistivity=between(30, 3000), critical=between(1e5, 1e6))
def test_only_resistivity_times_current_over_the_field_counts(resistivity, critical):
    def share(resistivity, critical):
        wires = [Wire((0, 0, 0.5), (8, 0, 0.5), 0.005)]
        found = steady([Layer(resistivity)], 20 * critical / resistivity, Ionisation(critical), (), wire=wires)
        return found.dc_resistance / found["ionisation/resistance_without"]

    assert 0.7 > share(resistivity, critical) == pytest.approx(share(100, 3e5), rel=1e-4)
