"""Random ionising surges on rods: whether all converge, and whether their error estimates hold. Then the same rods as
wires, ionised rings against finite elements, small surges stepped in time against Z(f), and the published values.

python benchmarks/surge_accuracy.py [--first SEED] [--cases N] [--parts rods wires rings small published]
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import ring_oracle

import fdsolver
from fdsolver import Case, Ionisation, Layer, Ring, Rod, Soil, Source, Surge, Wire

TABLE_4_1 = {  # CIGRE TB 781, read second-hand
    "first-stroke": (0.98, 0.95, 0.92, 0.89, 0.82, 0.72),
    "subsequent-stroke": (0.91, 0.84, 0.77, 0.70, 0.60, 0.50),
}


def random_case(seed):
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    kind, count = rng.integers(3), rng.integers(1, 4)
    layers = [
        Layer(spread(20, 3000), spread(0.5, 8) if n < count - 1 else None, spread(4, 30) if kind == 1 else None)
        for n in range(count)
    ]
    times = (spread(0.5e-6, 2e-6), spread(1e-6, 4.5e-6)) if rng.random() < 0.3 else ()
    radius = spread(0.006, 0.03)
    rod = Rod(
        spread(1.5, 20), radius, radius * 0.8 * (rng.random() < 0.25), depth=0.5 * (rng.random() < 0.2),
        material=str(rng.choice(["copper", "steel", "saturating-steel", "copper-bonded-steel"])),
    )  # fmt: skip
    wave = str(rng.choice(["10/350", "1/200", "0.25/100", "8/20", "first-stroke", "subsequent-stroke"]))
    soil = Soil(layers, frequency_dependent=bool(kind == 2), ionisation=Ionisation(spread(1e5, 1e6), *times))
    return Case(soil=soil, rod=rod, surge=Surge(waveform=wave, peak=spread(3e3, 1e5)))


def apart(one, other):
    """The largest difference of two voltages, over the second's peak."""
    return abs(np.interp(other.time, one.time, one.voltage) - other.voltage).max() / abs(other.peak_voltage)


def rods(seeds):
    errors, seconds, shares, costs = [], [], [], []
    for seed in seeds:
        case, start = random_case(seed), time.process_time()
        try:
            found = fdsolver.solve(case).surge
        except (fdsolver.ConvergenceError, fdsolver.InputError) as error:
            print(f"  {seed} failed: {error}", flush=True)
            continue
        errors.append(found.error_estimate)
        seconds.append(time.process_time() - start)
        linear = replace(case.rod, material="steel") if case.rod.material.bh_curve else case.rod
        start = time.process_time()
        fdsolver.solve(replace(case, rod=linear, surge=None, soil=replace(case.soil, ionisation=None)))
        costs.append(seconds[-1] / (time.process_time() - start))
        if errors[-1] > case.surge.tolerance or seconds[-1] > 10:
            print(f"  {seed}: estimate {errors[-1]:.1e} in {seconds[-1]:.0f} s", flush=True)
        if seconds[-1] < 1.2 and seed % 3 == 0:
            finer = fdsolver.solve(replace(case, surge=replace(case.surge, tolerance=errors[-1] / 2))).surge
            shares.append(apart(found, finer) / errors[-1])
    print(
        f"{len(errors)} of {len(seeds)} solved, {sum(each <= 5e-3 for each in errors)} to the tolerance; the largest "
        f"estimate is {max(errors):.1e}. Time: median {np.median(seconds):.1f} s, most {max(seconds):.0f} s. In "
        f"{len(shares)} solved again more finely, the change is {np.median(shares):.2f} of the estimate at the median "
        f"and {max(shares):.2f} at most."
    )
    print(f"In linear solves at 50 Hz: median {np.median(costs):.0f}, and {sum(each > 200 for each in costs)} over 200")


def wires(seeds):
    rows = []
    for seed in seeds:
        case = random_case(seed)
        rod = replace(case.rod, inner_radius=0.0)
        case, top = replace(case, rod=rod, surge=replace(case.surge, tolerance=0.02)), (0, 0, rod.depth)
        wire = Wire(top, (0, 0, rod.depth + rod.length), rod.radius, material=rod.material)
        try:
            thin = fdsolver.solve(replace(case, rod=None, wire=[wire], source=Source(feed=top))).surge
        except (fdsolver.ConvergenceError, fdsolver.InputError) as error:
            print(f"  {seed} refused: {error}", flush=True)
            continue
        field = fdsolver.solve(case).surge
        allowed = thin.model_error + thin.error_estimate + field.error_estimate
        rows.append(
            (thin.peak_voltage / field.peak_voltage - 1, abs(1 - field.peak_voltage / thin.peak_voltage) / allowed)
        )
        if rows[-1][1] > 1 or rows[-1][0] < -0.01:
            print(f"  {seed}: peak {rows[-1][0]:+.1%}, {rows[-1][1]:.2f} of the stated errors", flush=True)
    peaks, shares = np.array(rows).T
    print(
        f"{len(rows)} upright wires against the rod: peaks {peaks.min():+.1%} to {peaks.max():+.1%}, median "
        f"{np.median(peaks):+.1%}; at most {shares.max():.2f} of the stated errors"
    )


def rings(seeds):
    """Both are taken as shares of their own resistance without ionisation, in which the mesh's error cancels."""
    rows = []
    for seed in seeds:
        case, rng = random_case(seed), np.random.default_rng([1, seed])
        ring = Ring((0, 0), 2 * 15 ** rng.random(), rng.uniform(0.2, 1.2), rng.uniform(0.004, 0.01))
        layers, law = case.soil.layers, Ionisation(case.soil.ionisation.critical_field)
        current = rng.uniform(1e4, 2e5)
        try:
            thin = fdsolver.solve(Case(soil=Soil(layers, ionisation=law), ring=[ring], source=Source(current)))
        except (fdsolver.ConvergenceError, fdsolver.InputError) as error:
            print(f"  {seed} refused: {error}", flush=True)
            continue
        plain, ionised = ring_oracle.resistances(
            [(each.resistivity, each.thickness) for each in layers], ring.diameter / 2, ring.radius, ring.depth,
            current, law.critical_field,
        )  # fmt: skip
        high = thin.dc_resistance / thin["ionisation/resistance_without"] * plain / ionised
        rows.append((high - 1, abs(1 - 1 / high) / (thin["model_error"] + ring_oracle.ERROR)))
        if rows[-1][1] > 1:
            print(f"  {seed}: {rows[-1][0]:+.1%}, {rows[-1][1]:.2f} of the stated errors", flush=True)
    excess, shares = np.array(rows).T
    print(
        f"{len(rows)} ionised rings against finite elements: {excess.min():+.1%} to {excess.max():+.1%}, median "
        f"{np.median(excess):+.1%}; at most {shares.max():.2f} of the stated errors"
    )


def small(seeds):
    rows = []
    for seed in seeds:
        case = random_case(seed)
        case = replace(case, rod=replace(case.rod, material="steel"), surge=replace(case.surge, peak=0.01))
        result = fdsolver.solve(replace(case, soil=replace(case.soil, ionisation=None)))
        if "surge/impedance" not in result:
            print(f"  {seed} rings too long for Z(f), and was stepped: estimate {result.surge.error_estimate:.1e}")
            continue
        linear, stepped = result.surge, fdsolver.solve(case).surge
        rows.append((apart(stepped, linear), stepped.error_estimate + linear.error_estimate))
        if rows[-1][0] > min(5e-3, rows[-1][1]):
            print(f"  {seed}: {rows[-1][0]:.1e} apart, with estimates of {rows[-1][1]:.1e} in all")
    gaps, estimates = np.array(rows).T
    print(
        f"{len(rows)} small surges, stepped against Z(f): median {np.median(gaps):.2%} of the peak, most "
        f"{gaps.max():.2%}, and at most {(gaps / estimates).max():.2f} of their estimates"
    )


def published(_):
    wire = Wire((0, 0, 0.5), (5, 0, 0.5), 0.007, material="copper")
    for wave, values in TABLE_4_1.items():
        cases = (
            Case(soil=Soil([Layer(rho)], frequency_dependent=True), wire=[wire], source=Source(feed=wire.start),
                 surge=Surge(waveform=wave))
            for rho in (100, 300, 600, 1000, 2000, 4000)
        )  # fmt: skip
        found = np.array([fdsolver.solve(case).surge.impulse_coefficient for case in cases])
        print(f"table 4.1, {wave}: {found.round(3)}, at most {abs(found / values - 1).max():.1%} off")
    case = fdsolver.load_case(Path(__file__).parents[1] / "cases" / "measured-rod.toml")
    for soil in (case.soil, replace(case.soil, frequency_dependent=False)):
        found = fdsolver.solve(replace(case, soil=soil)).surge
        print(f"measured rod (367 V, then about 297 V): {found.peak_voltage:.0f} V, then {found.voltages[0]:.0f} V")


if __name__ == "__main__":
    parts = {each.__name__: each for each in (rods, wires, rings, small, published)}
    parser = argparse.ArgumentParser()
    parser.add_argument("--first", type=int, default=1000)
    parser.add_argument("--cases", type=int, default=100, help="of rods; the other parts take three tenths as many")
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    for name in options.parts:
        parts[name](
            range(options.first, options.first + (options.cases if name == "rods" else options.cases * 3 // 10))
        )
