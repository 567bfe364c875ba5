import numpy as np
import pytest
from support import CASES, soil

import fdsolver
import static
from static.safety import limits


@pytest.mark.parametrize(
    ("name", "resistance", "touch"), [("grid1", (0.995, 1.01), (194.9, 200.9)), ("grid3", (0.965, 0.975), (261, 268.5))]
)
def test_ieee_80_annex_h_grids(name, resistance, touch):
    result = fdsolver.solve(fdsolver.load_case(CASES / f"ieee80-{name}.toml"))
    at_centre = 744.8 * result.dc_resistance - result.probe_potentials[0]
    assert resistance[0] <= result.dc_resistance <= resistance[1]
    allowed = 744.8 * result.dc_resistance * result.error_estimate
    assert touch[0] - allowed <= at_centre <= touch[1] + allowed
    assert at_centre <= result["safety/mesh"] <= result["safety/touch"]
    assert any("touch voltage" in each for each in result.warnings) == (
        result["safety/touch"] > result["safety/touch_limits"][0]
    )


def test_the_limits_of_ieee_80s_worked_example():
    """400 ohm m under 0.102 m of 2500 ohm m for 0.5 s: 838.2 V and 2686.6 V for 70 kg, with Cs rounded to 0.74."""
    touch, step = limits(400, static.Safety(0.5, {"resistivity": 2500, "thickness": 0.102}))
    assert (touch[1], step[1]) == pytest.approx((838.2, 2686.6), rel=4e-3)
    assert touch[0] / touch[1] == pytest.approx(0.116 / 0.157)


def test_the_search_finds_no_less_than_a_dense_scan():
    ground = soil([200, 40], [1.5])
    conductors = [static.Grid((0, 0), (12, 7), (2, 1), 0.4, 0.005), static.Wire((4, 0, 0.4), (4, 7, 0.4), 0.005)]
    solution = static.solve(ground, conductors, current=100)
    found = static.assess(solution, ground)
    x, y = np.meshgrid(np.linspace(-1.5, 13.5, 151), np.linspace(-1.5, 8.5, 101))
    points = np.stack([x, y, 0 * x], axis=-1)
    touch = 100 * solution.resistance - solution.potential(points)
    outside = np.hypot(x - np.clip(x, 0, 12), y - np.clip(y, 0, 7))
    steps = [
        solution.potential(points) - solution.potential(points + np.array([np.cos(a), np.sin(a), 0]))
        for a in np.arange(8) * np.pi / 4
    ]
    for searched, scanned in (
        (found.mesh, touch[outside == 0]),
        (found.touch, touch[outside <= 1]),
        (found.step, np.abs(steps)),
    ):
        assert 0.9995 * scanned.max() <= searched <= 1.02 * scanned.max()
    assert np.linalg.norm(np.diff(found.step_at, axis=0)) == pytest.approx(1)


def test_a_rod_is_touched_from_a_metre_away_unless_an_area_is_given():
    ground = soil([100])
    solution = static.solve(ground, [static.Wire((0, 0, 0), (0, 0, 3), 0.008)])
    rise = solution.resistance
    assert static.assess(solution, ground).touch == pytest.approx(rise - solution.potential([1, 0, 0]), rel=1e-4)
    yard = static.assess(solution, ground, static.Safety(reach=0, area=[(-1, -1), (4, 3), (-1, 2)]))
    assert yard.touch_at == pytest.approx([4, 3], abs=0.01)
