"""The commands that work on a stored result, and the one that writes a starter case."""

from argparse import Namespace
from importlib import resources
from pathlib import Path

from fdsolver.api import load_result
from fdsolver.cli import terminal
from fdsolver.io.files import check_writable, naming, replacing, write_text
from static.errors import InputError

STARTERS = ("rod", "grid")
_FORMATS = {".csv": "csv", ".cir": "spice", ".sp": "spice", ".lib": "spice", ".sub": "spice", ".spice": "spice"}


def show(options: Namespace) -> None:
    terminal.show(load_result(options.result), options.json)


def plot(options: Namespace) -> None:
    result, folder = load_result(options.result), Path(options.output)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder ({error.strerror}); give another with -o") from None
    from fdsolver.report.figures import figures, save

    for name, figure in figures(result):
        path = folder / f"{name}.{options.format}"
        with replacing(path) as temporary:
            save(figure, temporary, options.format)
        terminal.tell(f"wrote {path}")


def report(options: Namespace) -> None:
    result, path = load_result(options.result), options.output or f"{Path(options.result).stem}.html"
    check_writable(path, options.result)
    from fdsolver.report.page import page

    write_text(path, page(result))
    terminal.tell(f"wrote {path}")


def export(options: Namespace) -> None:
    result = load_result(options.result)
    kind = options.format or (_FORMATS.get(Path(options.output).suffix.lower()) if options.output else "csv")
    if kind is None:
        raise InputError(f"{options.output}: end the name in .csv or .cir, or give --format csv or --format spice")
    path = options.output or f"{Path(options.result).stem}.{'csv' if kind == 'csv' else 'cir'}"
    check_writable(path, options.result)
    if kind == "csv":
        from fdsolver.io.spreadsheet import as_csv

        text, remark = as_csv(result), ""
    else:
        from fdsolver.io.spice import as_spice

        with naming(options.result):
            text, error = as_spice(result, options.name)
        remark = f", within {error:.2%} of Z(f)"
    write_text(path, text)
    for warning in result.warnings:
        terminal.tell(f"warning: {warning}")
    terminal.tell(f"wrote {path}{remark}")


def new(options: Namespace) -> None:
    path = Path(options.output or f"{options.kind}.toml")
    check_writable(path)
    if path.exists():
        raise InputError(f"{path}: exists already; give another name with -o")
    write_text(path, resources.files("fdsolver.cli").joinpath(f"{options.kind}.toml").read_text(encoding="utf-8"))
    terminal.tell(f"wrote {path}; edit it, then: fdsolver run {path}")
