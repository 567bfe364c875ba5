"""Timing helpers for the benchmarks."""

import os
import subprocess
import sys
import time
from pathlib import Path

CASES = Path(__file__).resolve().parents[1] / "tests" / "reference" / "cases"


def best_times(*jobs, repeats=7):
    """The least time of each job. They take turns, so that a busy spell of the machine hits all alike."""
    times = [[] for _ in jobs]
    for _ in range(repeats):
        for job, own in zip(jobs, times, strict=True):
            time.sleep(0.15)  # lets the last job's BLAS threads stop spinning
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return [min(own) for own in times]


def process(*arguments, folder=None):
    """Runs Python with these arguments. Returns the wall time in s and the peak resident memory in MB."""
    # Through a small process of its own, since a child starts with its parent's peak on record.
    watcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    )
    command = [sys.executable, "-c", watcher, sys.executable, *map(str, arguments)]
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parent)}
    done = subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True, text=True)
    return tuple(map(float, done.stdout.split()))


def verdict(label, value, target, unit="x", at_least=False):
    met = value >= target if at_least else value <= target
    print(
        f"{label}: {value:.3g}{unit} (target {'≥' if at_least else '≤'} {target:g}{unit}) {'ok' if met else 'MISSED'}",
        flush=True,
    )
