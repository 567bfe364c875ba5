import csv
import dataclasses
import shutil
import subprocess

import numpy as np
import pytest
from support import CASES, REFERENCE

import fdsolver
from fdsolver.io.spreadsheet import _cell


@pytest.mark.skipif(not shutil.which("ngspice"), reason="needs ngspice")
@pytest.mark.parametrize("name", ["rod-well-casing", "band-copper-30m", "rod-steel-pipe"])
def test_ngspice_gives_the_impedance_at_and_between_the_fitted_frequencies(cli, tmp_path, name):
    case = fdsolver.load_case(REFERENCE / "cases" / f"{name}.toml")
    case = dataclasses.replace(case, title="one\n.include nothing\nR0 feed earth 1e-6")
    fitted, dense = (
        fdsolver.solve(dataclasses.replace(case, source={"frequencies": f"1..1e6:{n}"})) for n in (25, 121)
    )
    fitted.save("z.h5")
    assert cli("export", "z.h5", "-o", "z.cir")[0] == 0
    elements = [line.split() for line in (tmp_path / "z.cir").read_text().splitlines() if line[0] not in "*."]
    assert all(label[0] in "RLC" and float(value) > 0 for label, _, _, value in elements)
    deck = "test\n.include z.cir\nX1 a 0 electrode\nI1 0 a DC 0 AC 1\n"
    deck += ".control\nac dec 20 1 1e6\nwrdata z.txt v(a)\nquit\n.endc\n.end\n"
    (tmp_path / "deck.cir").write_text(deck)
    subprocess.run(["ngspice", "-b", "deck.cir"], check=True, capture_output=True)
    frequency, real, imaginary = np.loadtxt("z.txt").T
    assert frequency == pytest.approx(dense.frequencies)
    assert real + 1j * imaginary == pytest.approx(dense.impedance, rel=0.01)


def test_a_circuit_is_refused_for_frequencies_far_apart(cli):
    cli("run", CASES / "well-casing.toml")
    status, _, err = cli("export", "well-casing.h5", "-o", "z.cir")
    assert status == 2
    assert "--frequencies 50..1000:100" in err


def test_csv_holds_the_impedances_and_keeps_text_from_being_a_formula(cli, tmp_path):
    cli("run", CASES / "well-casing.toml")
    assert cli("export", "well-casing.h5")[0] == 0
    rows = list(csv.DictReader((tmp_path / "well-casing.csv").read_text().splitlines()))
    exported = [complex(float(row["resistance (ohm)"]), float(row["reactance (ohm)"])) for row in rows]
    assert exported == pytest.approx(fdsolver.load_result("well-casing.h5").impedance, rel=1e-10)
    assert [_cell("=1+1"), _cell(-1.0)] == ["'=1+1", "-1"]
