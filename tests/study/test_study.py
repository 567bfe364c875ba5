import json
import subprocess
import sys
import time

import numpy as np
import pytest
from support import CASES

import fdsolver

PIPE = CASES / "steel-pipe.toml"


def assert_same(one, other):
    one, other = fdsolver.load_result(one), fdsolver.load_result(other)
    assert (sorted(one), one.warnings) == (sorted(other), other.warnings)
    for name in one:
        np.testing.assert_array_equal(one[name], other[name])


def test_points_equal_single_solves_and_a_failed_one_loses_nothing(cli):
    varied = ["--vary", "soil.layers[1].resistivity=30,1000 ohm cm", "--vary", "rod.radius=10mm,25mm"]
    status, out, err = cli("study", PIPE, *varied, "--json", "-o", "study.h5")
    values, result = json.loads(out), fdsolver.load_result("study.h5")
    assert status == 1
    assert "2 of 4 points failed" in err
    assert values["axes"] == {"soil.layers[1].resistivity": [30, 10], "rod.radius": [0.01, 0.025]}
    assert values["resistance"][1][0] == [None]
    assert "rod.inner_radius" in result["study/failure"][1, 0]
    single = json.loads(
        cli("rod", "--length", 3, "--radius", 0.025, "--inner-radius", 0.021, "--soil", 10, "--json")[1]
    )
    assert result.impedance[1, 1, 0] == complex(single["resistance"][0], single["reactance"][0])


def test_killed_halfway_and_resumed_it_gives_the_same_result(cli, tmp_path):
    study = ["study", PIPE, "--vary", "rod.length=1..30:20", "--vary", "rod.wall_thickness=3mm,6mm"]
    journal = tmp_path / "resumed.h5.journal"
    with subprocess.Popen([sys.executable, "-m", "fdsolver", *study, "--jobs", "1", "-o", "resumed.h5"]) as child:
        while child.poll() is None and not (journal.exists() and journal.read_text().count("\n") > 10):
            time.sleep(0.01)
        child.kill()
    assert not (tmp_path / "resumed.h5").exists()
    journal.write_text(journal.read_text()[:-20])  # as if it had died within a record
    assert "another, unfinished study" in cli(*study[:-2], "-o", "resumed.h5")[2]
    assert cli(*study, "-o", "resumed.h5")[0] == cli(*study, "-o", "whole.h5")[0] == 0
    assert not journal.exists()
    assert_same("resumed.h5", "whole.h5")


def test_a_dask_cluster_on_loopback_gives_the_same_result(cli):
    distributed = pytest.importorskip("distributed")
    study = ["study", PIPE, "--vary", "rod.length=1..30:6"]
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert cli(*study, "--scheduler", cluster.scheduler_address, "-o", "dask.h5")[0] == 0
    assert cli(*study, "-o", "local.h5")[0] == 0
    assert_same("dask.h5", "local.h5")


@pytest.mark.parametrize(
    ("varied", "words"),
    [("rod.lenght=1,2", "did you mean 'rod.length'?"), ("rod.length=", "has no values"), ("rod.length=1..5:0", "empty"),
     ("rod.length=2..2:5", "empty"), ("rod.length=-1,-2", "no point is a valid case"), ("rod.length=1 Hz", "its unit")],
)  # fmt: skip
def test_a_bad_study_is_refused_before_any_solving(cli, tmp_path, varied, words):
    status, _, err = cli("study", PIPE, "--vary", varied)
    assert status == 2
    assert words in err
    assert not list(tmp_path.iterdir())
