"""Lets `python -m fdsolver` stand for the command."""

import sys

from fdsolver.cli import main

if __name__ == "__main__":
    sys.exit(main())
