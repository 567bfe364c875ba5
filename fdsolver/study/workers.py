"""Solves study points on this machine's cores or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any

from fdsolver.api import dispatch
from fdsolver.io.casefile import build_case
from fdsolver.spectrum import silent
from fdsolver.threads import one_thread
from static.errors import ConvergenceError, InputError

Record = dict[str, Any]
SCALARS = ("dc_resistance", "equipotential_resistance", "error_estimate", "safety/touch", "safety/step")
_CONNECT_SECONDS = 10


def solve_point(number: int, data: dict[str, Any]) -> Record:
    """A failure is recorded, not raised."""
    try:
        with one_thread():  # the points already fill the cores
            result = dispatch(build_case(data), silent, detailed=False)
    except (InputError, ConvergenceError) as error:
        return {"point": number, "failure": str(error)}
    except Exception as error:  # one point's fault must not lose the others
        return {"point": number, "failure": f"{type(error).__name__}: {error}"}
    excess = result["excess_impedance"]
    record = {name: float(result[name]) for name in SCALARS if name in result}
    return {
        "point": number,
        **record,
        "excess": [excess.real.tolist(), excess.imag.tolist()],
        "warnings": result.warnings,
    }


def _follow_parent() -> None:
    """Workers leave Ctrl-C to the parent, and do not outlive it when it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave, daemon=True).start()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def executor(jobs: int | None, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor and the number of its workers."""
    if scheduler is None:
        pool = ProcessPoolExecutor(jobs or cores(), multiprocessing.get_context("spawn"), _follow_parent)
        try:
            yield pool, jobs or cores()
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; install it with: pip install "dask[distributed]"') from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {scheduler}; start one, or check the address"
        ) from None
    with client:
        yield client.get_executor(pure=False), jobs or max(sum(client.nthreads().values()), cores())


def solve_points(pool: Executor, workers: int, points: Iterable[tuple[int, dict[str, Any]]]) -> Iterator[Record]:
    """Yields records as they finish. Only a few points are in flight, so memory does not grow."""
    waiting, running = iter(points), set[Future[Record]]()
    while running := running | {
        pool.submit(solve_point, *each) for each in islice(waiting, 4 * workers - len(running))
    }:
        done, running = wait(running, return_when=FIRST_COMPLETED)
        for future in done:
            yield future.result()
