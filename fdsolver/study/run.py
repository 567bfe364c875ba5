"""Runs a study through a journal on disk, from which an interrupted one resumes."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fdsolver.case import Case, frequencies
from fdsolver.result import Result
from fdsolver.schema import SCHEMA, Dataset, described
from fdsolver.spectrum import Progress
from fdsolver.study.plan import Plan
from fdsolver.study.workers import SCALARS, Record, executor, solve_points
from static.errors import InputError

_MOST_WARNINGS = 20


def run_study(
    case: Case, plan: Plan, journal: Path, jobs: int | None, scheduler: str | None, progress: Progress
) -> Result:
    """The caller deletes the journal once the result is saved."""
    count = math.prod(plan.shape)
    done = np.zeros(count, bool)
    for record in _records(journal, plan):
        done[record["point"]] = True
    finished = int(done.sum())
    if finished < count:
        with executor(jobs, scheduler) as (pool, workers), journal.open("a", encoding="ascii") as file:
            # The line break closes a record that an interruption cut short.
            print("" if file.tell() else plan.fingerprint, file=file, flush=True)
            resumed = f", {finished:,} of them from an earlier run" * bool(finished)
            points = ((number, plan.point(number)) for number in range(count) if not done[number])
            for record in solve_points(pool, workers, points):
                print(json.dumps(record), file=file, flush=True)
                finished += 1
                progress(f"{finished:,} of {count:,} points{resumed}")
    return _collect(case, plan, _records(journal, plan))


def _records(journal: Path, plan: Plan) -> Iterator[Record]:
    if not journal.exists() or not journal.stat().st_size:
        return
    with journal.open(encoding="ascii", errors="replace") as file:
        if file.readline().strip() != plan.fingerprint:
            raise InputError(
                f"{journal}: belongs to another, unfinished study; finish that, delete this file, or use another -o"
            )
        for line in file:
            try:
                yield json.loads(line)
            except ValueError:
                continue


def _collect(case: Case, plan: Plan, records: Iterator[Record]) -> Result:
    listed = np.array(frequencies(case), float)
    excess = np.full((*plan.shape, len(listed)), complex(np.nan, np.nan))
    scalars = {name: np.full(plan.shape, np.nan) for name in SCALARS}
    failures, remarks = np.full(plan.shape, "", object), np.full(plan.shape, "", object)
    kinds: dict[str, list[Any]] = {}  # warnings that differ only in their numbers: the first point, its text, a count
    for record in records:
        index = np.unravel_index(record["point"], plan.shape)
        if "failure" in record:
            failures[index] = record["failure"]
            continue
        excess[index] = np.array(record["excess"][0]) + 1j * np.array(record["excess"][1])
        remarks[index] = "\n".join(record["warnings"])
        for name in scalars.keys() & record.keys():
            scalars[name][index] = record[name]
        for warning in record["warnings"]:
            kind = kinds.setdefault(re.sub(r"\d[\d.,e+-]*", "", warning), [math.inf, "", 0])
            kind[:] = *min((kind[0], kind[1]), (record["point"], warning)), kind[2] + 1
    direct = scalars["dc_resistance"][..., None]
    values = {name: array for name, array in scalars.items() if name in SCALARS[:3:2] or np.isfinite(array).any()}
    values |= {"impedance": direct + excess, "excess_impedance": excess, "resistance_ratio": 1 + excess.real / direct}
    scales = tuple(f"study/axes/{axis.field}" for axis in plan.axes)
    stored = described({"frequency": listed})
    for scale, axis in zip(scales, plan.axes, strict=True):
        stored[scale] = Dataset(np.array(axis.values), axis.unit, (), "a varied field")
    for name, array in values.items():
        stored[name] = Dataset(array, SCHEMA[name][0], scales + SCHEMA[name][1], SCHEMA[name][2])
    stored["study/failure"] = Dataset(failures, "", scales, "why a point has no values; empty where it has")
    stored["study/warnings"] = Dataset(remarks, "", scales, "each point's own, one to a line")
    notes = [
        f"at {count:,} of {failures.size:,} points, as at the first: {text}"
        for _, text, count in sorted(kinds.values())
    ]
    if failed := [text for text in failures.ravel() if text]:
        notes.insert(0, f"{len(failed):,} of {failures.size:,} points failed; the first: {failed[0]}")
    return Result("study", case, tuple(notes[:_MOST_WARNINGS]), stored)
