import json

import numpy as np
import pytest
from support import REFERENCE

import fdsolver

EXPECTED = json.loads((REFERENCE / "expected.json").read_text())
RANDOM = json.loads((REFERENCE / "random_rods.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_the_command_agrees_with_the_known_answer(cli, name):
    status, out, _ = cli("skin" if name.startswith("skin") else "run", REFERENCE / "cases" / f"{name}.toml", "--json")
    assert status == 0
    got, expected = json.loads(out), {key: each for key, each in EXPECTED[name].items() if key != "source"}
    for key, want in expected.items():
        floor = 0  # a quantity that is tiny beside its companion is judged on the companion's scale
        if key == "excess_resistance":
            got[key] = np.subtract(got["resistance"], got["dc_resistance"])
            floor = 0.2 * np.abs(expected["reactance"]["value"])
        elif key == "probe_potentials":
            floor = 0.2 * expected["equipotential_resistance"]["value"]
        assert np.shape(got[key]) == np.shape(want["value"])
        allowed = want["tolerance"] * np.maximum(np.abs(want["value"]), floor)
        assert np.all(abs(np.subtract(got[key], want["value"])) <= allowed), key


@pytest.mark.parametrize("known", RANDOM, ids=lambda known: known["seed"])
def test_awkward_rods_are_within_twice_the_tolerance_of_finite_elements(known):
    result = fdsolver.solve(fdsolver.Case(**known["case"]))
    assert result.error_estimate <= 1e-3
    assert result.dc_resistance == pytest.approx(known["dc_resistance"], rel=2e-3)
    assert result["excess_impedance"][0] == pytest.approx(complex(*known["excess"]), rel=2e-3)
