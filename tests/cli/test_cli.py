import json
import subprocess
import sys

import pytest
from support import CASES, ROOT

from fdsolver.rod import coupled

PIPE = CASES / "steel-pipe.toml"
ROD = ("rod", "--length", "3", "--radius", "25mm", "--soil", "100")


def test_run_rod_and_show_tell_the_same(cli):
    status, table, _ = cli("run", PIPE)
    assert status == 0
    assert "27.074 ohm" in table
    assert "1.59e-07 ohm m, relative permeability 280" in table
    assert cli("show", "steel-pipe.h5")[1] == table
    stored, direct = (
        json.loads(cli(*each, "--json")[1]) for each in (("show", "steel-pipe.h5"), (*ROD, "--inner-radius", "21mm"))
    )
    assert stored | {"title": ""} == direct


def test_json_is_strict_where_values_do_not_exist(cli):
    out = cli("rod", "--length", "inf", "--radius", "8mm", "--soil", "100", "--frequencies", "0,50", "--json")[1]
    values = json.loads(out, parse_constant=pytest.fail)
    assert values["equipotential_resistance"] is values["inductance"][0] is values["metal_skin_depth"][0] is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("run", "none.toml"), "none.toml: no such file"),
        (("run", PIPE, "-o", "none/out.h5"), "cannot be written"),
        (("run", PIPE, "-o", "."), "is a folder"),
        (("run", PIPE, "-o", PIPE), "is the input file"),
        ((*ROD, "--inner-radius", "30mm"), "--inner-radius is 0.03 m, but must be less than --radius"),
        ((*ROD, "--material", "coper"), "did you mean 'copper'?"),
        (("run",), "required"),
    ],
)
def test_bad_use_exits_2_with_one_line(cli, arguments, words):
    status, out, err = cli(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_a_tolerance_out_of_reach_exits_1_and_keeps_the_earlier_result(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(coupled, "MAX_NODES", 50_000)
    earlier = (ROOT / "tests" / "formats" / "v1-skin.h5").read_bytes()
    (tmp_path / "steel-pipe.h5").write_bytes(earlier)
    status, out, err = cli("run", PIPE, "--tolerance", "1e-9")
    assert (status, out) == (1, "")
    assert "reached Z = 27.07" in err
    assert (tmp_path / "steel-pipe.h5").read_bytes() == earlier


def test_a_starter_case_runs_and_is_never_written_over(cli):
    assert cli("new")[0] == cli("run", "rod.toml")[0] == 0
    assert cli("new")[0] == 2


def test_static_stands_alone_and_a_plain_run_imports_nothing_heavy(tmp_path):
    code = (
        "import sys, static; assert 'fdsolver' not in sys.modules; from fdsolver.cli import main; main(sys.argv[1:]);"
        "heavy = {'matplotlib', 'numba', 'openpyxl', 'scipy.optimize', 'scipy.interpolate', 'shapely'};"
        "assert not heavy & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, "run", PIPE], cwd=tmp_path, capture_output=True).returncode == 0


def test_ctrl_c_during_the_imports_gives_one_line():
    code = (
        "import signal, sys; from fdsolver.__main__ import start;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "sys.addaudithook(lambda event, given: event == 'import' and given[0] == 'numpy' and signal.raise_signal(2));"
        "start()"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "fdsolver: interrupted; earlier results are untouched\n")
