"""Tables and JSON on standard output; progress and warnings on standard error."""

import json
import re
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from fdsolver.report.summary import summary
from fdsolver.report.tables import Table, tables
from fdsolver.result import Result
from fdsolver.spectrum import Progress

_QUIET_SECONDS, _LOG_SECONDS = 2.0, 5.0


def printable(text: str) -> str:
    """Without the control characters by which a file's text could steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


def print_json(value: dict[str, Any]) -> None:
    print(json.dumps(value, allow_nan=False))


def print_tables(title: str, shown: Iterable[Table]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid

    console = Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 160)
    if title:
        console.print(printable(title), style="bold underline")
    for table in shown:
        console.print(f"\n{printable(table.title)}", style="bold")
        grid = Grid(box=box.SIMPLE_HEAD if table.header else None, show_header=bool(table.header), show_edge=False)
        for heading in table.header or ("", ""):
            grid.add_column(heading, justify="right" if table.header else "left", overflow="fold")
        for row in table.rows:
            grid.add_row(*map(printable, row))
        console.print(grid)


def show(result: Result, as_json: bool) -> None:
    if as_json:
        print_json(summary(result))
    else:
        print_tables(result.case.title, tables(result))
    sys.stdout.flush()
    for warning in result.warnings:
        tell(f"warning: {warning}")


@contextmanager
def progress() -> Iterator[Progress]:
    """A spinner on a terminal; elsewhere a line now and then, once a run has proved long."""
    if sys.stderr.isatty():
        from rich.console import Console

        with Console(stderr=True).status("solving") as status:
            yield status.update
        return
    due = time.monotonic() + _QUIET_SECONDS

    def report(message: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_SECONDS
            tell(f"solving: {message}")

    yield report
