"""Square grids in random pads and slabs: R, touch and step against finite volumes. Each takes a minute or two."""

import argparse
import time
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from volume_reference import square_grid

import static

KINDS = ("pad", "pad with rods", "pad in layers", "slab", "high contrast", "slab on a pad")
DEPTH, RADIUS = 0.5, 0.005
GROWTHS = np.array([0.7, 0.45])  # of the reference's cells; its error goes as their square


class Site(NamedTuple):
    """`regions` are each a half width, a thickness and a resistivity. `half` is the grid's half width."""

    layers: list[static.Layer]
    regions: list[tuple[float, float, float]]
    half: float
    meshes: int
    rod_tip: float | None


def random_site(seed):
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    half, margin, thickness = rng.integers(10, 31), rng.integers(1, 9) / 2, rng.integers(7, 16) / 10
    fill = round(rng.uniform(20, 120))
    host = round(fill * np.exp(rng.uniform(*np.log((500, 1000) if kind == "high contrast" else (5, 500)))))
    layers, regions = [static.Layer(host)], [(half + margin, thickness, fill)]
    cover = rng.integers(2, 4) / 10, round(rng.uniform(1000, 10_000))
    if kind == "pad in layers":
        layers = [static.Layer(host, rng.integers(2, 9)), static.Layer(round(host * 10 ** rng.uniform(-1, 0.7)))]
    elif kind == "slab":
        layers, regions = [static.Layer(2 * fill)], [(half + margin, *cover)]
    elif kind == "slab on a pad":
        regions.append((half + max(margin - rng.integers(0, 3), 0.5), *cover))
    return Site(layers, regions, half, int(rng.integers(2, 6)), rng.integers(3, 7) if "rods" in kind else None)


def by_volumes(site, fine=0.1, growth=1.0):
    """R, and the highest touch and step voltages per ampere on a 5 cm lattice. Cells are `fine` at the edges
    and the wires, in m, and `growth` scales how fast they grow from there."""
    interface = site.layers[0].thickness or np.inf

    def resistivity(x, y, z):
        found = np.where(z + 0 * x * y < interface, site.layers[0].resistivity, site.layers[-1].resistivity)
        for half, thickness, inner in site.regions:
            found = np.where((x < half) & (y < half) & (z < thickness), inner, found)
        return found

    lines = np.linspace(-site.half, site.half, site.meshes + 1)
    marks, depths, _ = np.transpose(site.regions)
    x, y = np.meshgrid(*2 * [np.arange(0, marks.max() + 2, 0.05)])
    within_reach = np.hypot(np.maximum(x - site.half, 0), np.maximum(y - site.half, 0)) < 1.0001
    found = []
    for each in growth * GROWTHS:
        resistance, nodes, potentials = square_grid(
            resistivity, marks, [*depths, *[interface] * (len(site.layers) - 1)], abs(lines[lines > -1e-9]), DEPTH,
            RADIUS, fine, each, site.rod_tip,
        )  # fmt: skip
        at = RegularGridInterpolator((nodes, nodes), potentials)
        here, corner = at((x, y)), site.half + np.sqrt(0.5)
        steps = [abs(here - at((x + np.cos(a), y + np.sin(a)))).max() for a in np.linspace(0, np.pi / 4, 5)]
        found.append([resistance, resistance - min(here[within_reach].min(), at((corner, corner))), max(steps)])
    rough, better = np.array(found)
    return better + (better - rough) / ((GROWTHS[0] / GROWTHS[1]) ** 2 - 1)


def by_cells(site):
    """The same, with the estimates of R's error and of the voltages'."""
    boxes = [static.Box(center=(0, 0, 0), size=(2 * a, 2 * a, 2 * h), resistivity=rho) for a, h, rho in site.regions]
    soil, half = static.Soil(site.layers, boxes), site.half
    conductors = [static.Grid((-half, -half), (2 * half, 2 * half), (site.meshes, site.meshes), DEPTH, RADIUS)]
    corners = [(x, y) for x in (-half, half) for y in (-half, half)] if site.rod_tip else []
    conductors += [static.Wire((*each, DEPTH), (*each, site.rod_tip), RADIUS) for each in corners]
    solution = static.solve(soil, conductors, tolerance=5e-3)
    worst = static.assess(solution, soil)
    return np.array([solution.resistance, worst.touch, worst.step]), (solution.error_estimate, worst.error_estimate)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=600, help="the first seed")
    parser.add_argument("--count", type=int, default=12)
    parser.add_argument("--fine", type=float, default=0.1, help="m; 0.05 for a touch just outside a corner")
    parser.add_argument("--growth", type=float, default=1.0, help="0.6 for meshes over 20 m wide")
    options = parser.parse_args()
    for seed in range(options.first, options.first + options.count):
        site, start = random_site(seed), time.perf_counter()
        values, estimates = by_cells(site)
        seconds, exact = time.perf_counter() - start, by_volumes(site, options.fine, options.growth)
        errors = ", ".join(f"{each:+.2%}" for each in values / exact - 1)
        print(
            f"{seed} {KINDS[seed % len(KINDS)]}, contrast {site.layers[0].resistivity / site.regions[0][2]:.3g}: R, "
            f"touch and step {exact.round(4)} off by {errors}; estimates {estimates[0]:.2%}, {estimates[1]:.2%}; "
            f"{seconds:.0f} s",
            flush=True,
        )


if __name__ == "__main__":
    main()
