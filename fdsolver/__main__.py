"""The program's entry point, for the `fdsolver` command and for `python -m fdsolver`."""

import gc
import sys


def start() -> None:
    # Importing and exiting would spend a fifth of a short run collecting garbage among objects that all stay.
    gc.disable()
    from fdsolver.cli import main

    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    start()
