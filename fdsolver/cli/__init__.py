"""The command line. Exit status: 0 done, 2 bad input, 1 the tolerance was not reached or the run failed."""

import io
import os
import sys
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor

from fdsolver.cli.parser import build_parser
from fdsolver.cli.terminal import printable
from static.errors import ConvergenceError, InputError

__all__: list[str] = []


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    options = build_parser().parse_args((sys.argv[1:] if arguments is None else arguments) or ["--help"])
    try:
        status = int(options.command(options) or 0)
        sys.stdout.flush()
        return status
    except InputError as error:
        message, status = str(error), 2
    except ConvergenceError as error:
        message, status = str(error), 1
    except (MemoryError, BrokenExecutor):
        message, status = "the run ran out of memory or lost a worker; a study goes on from here if you run it again", 1
    except KeyboardInterrupt:
        message, status = "interrupted; earlier results are untouched", 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if os.environ.get("FDSOLVER_TRACEBACK"):
            raise
        message, status = f"the run failed ({type(error).__name__}: {error}); set FDSOLVER_TRACEBACK=1 to see where", 1
    print(f"fdsolver: {printable(message)}", file=sys.stderr)
    return status
