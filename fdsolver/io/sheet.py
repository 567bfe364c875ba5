"""Field sheets: from a table of readings to soundings, with a statement of how each column was read."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fdsolver.io.files import Location, naming
from fdsolver.io.headings import GEOMETRY, UNIT_OF, Heading, cell_value, find_unit, read_heading
from fdsolver.io.layout import Layout, find_layout
from fdsolver.io.table import Cell, column_name, read_table
from static import Fit, Sounding
from static.errors import InputError
from static.quantities import UNITS, Quantity
from static.sounding import fault, geometric_factor

DISAGREEMENT = 0.01  # between a listed apparent resistivity and the one from its resistance, beyond their rounding
JUMP = 0.15  # between readings at one AB/2
_TITLE_UNITS = r"(?:k? ?ohms?|k?Ω)(?:[ .·*-]*(?:c?m|ft|met(?:er|re)s?|feet|foot|centimet(?:er|re)s?)\b)?"
_COLUMNS = '--columns names each one in order, as in --columns "a ft,resistance ohm,-"'


class SheetOptions(NamedTuple):
    """Each settles something that a sheet may leave open."""

    columns: str | None = None
    length_unit: str | None = None
    unit: str | None = None
    probe_depth: str | None = None
    sounding: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


@dataclass
class Sheet:
    """One sounding of a file. `places` names each reading's row."""

    name: str
    reading: list[str]
    values: list[tuple[float, float, float, float]] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def sounding(self) -> Sounding:
        return Sounding(*np.array(self.values).T)

    @property
    def extent(self) -> str:
        return f"{self.places[0]} to {self.places[-1]}"

    def warnings_of(self, fit: Fit) -> list[str]:
        flagged = ", ".join(place for place, bad in zip(self.places, fit.outliers, strict=True) if bad)
        return [*self.warnings, *fit.warnings, *([f"readings that do not fit: {flagged}"] if flagged else [])]


class _Column(NamedTuple):
    index: int
    heading: Heading
    reading: str

    def value(self, cells: list[Cell]) -> float:
        return cell_value(cells[self.index], UNIT_OF[self.heading.role], self.heading.factor, self.heading.role)


def read_sheet(path: Location, options: SheetOptions | None = None) -> list[Sheet]:
    """Every sounding in the file, or the one that `options.sounding` names; "all" joins them into one."""
    options = options or SheetOptions()
    with naming(path):
        table = read_table(path, options.decimal, options.encoding, options.sheet)
        layout = find_layout(table.rows)
        columns, skipped = _columns(layout, options)
        depth, depth_note = _probe_depth(layout.title, options)
        sheets = []
        for block in _blocks(columns):
            notes = [table.reading, *skipped, *([] if "depth" in block[0] else [depth_note])]
            sheets += _soundings(layout, *block, depth, notes)
        for number, sheet in enumerate(sheets, 1):
            if sum(other.name == sheet.name for other in sheets[number:]):
                sheet.name += f" {number}"
        sheets = _chosen(sheets, options.sounding)
        for sheet in sheets:
            _check_jumps(sheet)
        return sheets


def _columns(layout: Layout, options: SheetOptions) -> tuple[list[_Column], list[str]]:
    """The columns that are used, and notes on the others."""
    headings = layout.headings
    used = [n for n in range(len(headings)) if any(cells[n].text for cells in layout.body)]
    if options.columns:
        given = [text.strip() for text in options.columns.split(",")]
        if len(given) != len(used):
            raise InputError(
                f"--columns names {len(given)} columns, but the table has {len(used)}; use - for one to skip"
            )
        headings = [given[used.index(n)] if n in used else "" for n in range(len(headings))]
    read = {n: read_heading(headings[n]) for n in used}
    roles = {heading.role for heading in read.values()}
    if not roles & {"a", "AB/2", "AB"}:
        raise InputError(f"no column is headed as a spacing (a, or AB/2 with MN/2); {_COLUMNS}")
    named = bool(roles & {"resistivity", "resistance"}) or {"voltage", "current"} <= roles
    columns, skipped = [], []
    for n, heading in read.items():
        cells = [row[n] for row in layout.body]
        place = f"row {cells[0].row}" if layout.sideways else f"column {column_name(cells[0].column)}"
        label = f"{place} {heading.text!r}" if heading.text else place
        numbers = [cell.number for cell in cells if cell.number is not None]
        counting = not heading.role and n == used[0] and np.array_equal(np.diff(numbers), np.ones(len(cells) - 1))
        if not heading.text and numbers and not counting:
            raise InputError(f"{place} has numbers (row {next(c.row for c in cells if c.number is not None)}) but no heading; "
                             f"is a comma meant as a decimal mark? Otherwise {_COLUMNS}")  # fmt: skip
        if heading.role == "label":
            columns.append(_Column(n, heading, f"{label} names the sounding"))
        elif heading.role == "ignore" or counting or (not heading.role and (named or not numbers)):
            skipped.append(f"{label} is not used")
        else:
            heading, source = _settle(heading, label, cells, layout.title, options, wenner="a" in roles)
            columns.append(_Column(n, heading, f"{label} is {heading.role} in {heading.unit}{source}"))
    bare = [c for c in columns if c.heading.role in ("voltage", "current") and "assumed" in c.reading]
    if len(bare) % 2 and {"voltage", "current"} <= roles:
        raise InputError(f"only one of voltage and current has a unit; {_COLUMNS}")
    return columns, skipped


def _settle(
    heading: Heading, label: str, cells: list[Cell], title: str, options: SheetOptions, wenner: bool
) -> tuple[Heading, str]:
    """Gives a column its role and unit: from its heading, an option, its cells or the title, in that order."""
    role, length = heading.role, heading.role in GEOMETRY
    if (
        heading.kind == "?"
        and not role
        and heading.unit.isascii()
        and not re.search("ohm", heading.unit, re.IGNORECASE)
    ):
        heading = heading._replace(kind="", unit="")  # part of a sounding's name
    kinds = ["m"] if length else [UNIT_OF[role]] if role else ["ohm m", "ohm"]
    option, flag = (options.length_unit, "--length-unit") if length else (options.unit, "--unit")
    if role in ("voltage", "current"):
        option, flag = None, "--columns"
    if option and not find_unit(option, ["m"] if length else ["ohm m", "ohm"]):
        raise InputError(
            f"{flag} is {option!r}, but must be such as {'m or ft' if length else 'ohm, ohm-m, ohm-cm or ohm-ft'}"
        )
    if heading.kind in kinds:
        if option and role != "depth" and find_unit(option, kinds) not in (None, (heading.kind, heading.factor)):
            raise InputError(
                f"{label} contradicts {flag} {option}; drop the option, or override the heading with --columns"
            )
        return heading, ""
    if heading.kind and not (option and find_unit(option, kinds)):
        allowed = ", ".join(name for kind in kinds for name in UNITS[kind])
        raise InputError(
            f"{label} is in {heading.unit!r}, which is not one of {allowed}; settle it with {flag} or --columns"
        )
    stated = [] if flag == "--columns" else _title_units(title, kinds)
    own = [cell.unit for cell in cells if cell.number is not None]
    if not option and len(stated) > 1 and not all(own):
        raise InputError(f"{label} has no unit, and the title names several; settle it with {flag}")
    if not option and any(own) and not all(own):
        raise InputError(f"{label} has a unit in only some of its cells; settle the others with {flag}")
    sources = [
        (option, f", from {flag}"),
        (own[0] if own else "", ", from its cells"),
        (stated[0] if stated else "", ", from the title"),
    ]
    for written, source in sources:
        if written and (found := find_unit(written, kinds)):
            role = role or ("resistance" if found[0] == "ohm" else "resistivity")
            return Heading(heading.text, role, found[0], written, found[1]), source
    if not role:
        said = {word for word in ("resistance", "resistivity") if word in title.lower()}
        # A title such as "Soil resistivity test" is silent on whether a Wenner tester's ohms were written down.
        if (wenner and said != {"resistance"} and "apparent" not in title.lower()) or re.match(
            r"(?i)res|read|val", heading.text
        ):
            raise InputError(
                f"{label} could be resistance or apparent resistivity; settle it with --unit ohm or --unit ohm-m"
            )
        role = "resistance" if said == {"resistance"} else "resistivity"
    return Heading(heading.text, role, UNIT_OF[role], UNIT_OF[role], 1.0), f" (assumed; {flag} changes it)"


def _title_units(title: str, kinds: list[str]) -> list[str]:
    """The distinct units of these kinds that a title block names."""
    if kinds == ["m"]:
        title = re.sub(_TITLE_UNITS, "", title, flags=re.IGNORECASE)
        title = re.sub(r"\d\s*[a-zA-Z]+", "", title)  # a stated depth or distance says nothing of the spacings
    pattern = r"\b(?:feet|ft|met(?:er|re)s|cm)\b|(?<=[(\[])m(?=[)\]])|(?<=in )m\b" if kinds == ["m"] else _TITLE_UNITS
    found = {find_unit(word, kinds): word for word in re.findall(pattern, title, flags=re.IGNORECASE)}
    return [word for unit, word in found.items() if unit]


def _probe_depth(title: str, options: SheetOptions) -> tuple[float, str]:
    written, source = options.probe_depth, "--probe-depth"
    if written is None:
        said = re.search(
            r"(?i)(?:(?:probe|electrode|pin|rod|stake)s? depth|depth of (?:the )?\w+)([^;\d]*)(\d[\d.,]*)\s*([a-z\"']*)",
            title,
        )
        if not said:
            return 0.0, "the probes are at the surface (assumed; --probe-depth changes it)"
        units = [word for word in (said[3], *re.findall(r"[a-zA-Z]+", said[1])) if find_unit(word, ["m"])]
        if not units:
            raise InputError("the title gives the probes' depth without a unit; settle it with --probe-depth")
        written, source = f"{said[2].rstrip('.,').replace(',', '.')} {units[0]}", "the title"
    with naming("--probe-depth"):
        depth = Quantity("m", 0, 10)(written)
    return depth, f"the probes are {depth:g} m deep, from {source}"


def _blocks(columns: list[_Column]) -> list[tuple[dict[str, _Column], list[_Column]]]:
    """Tables side by side: the geometry of each, and its columns of readings."""
    blocks: list[tuple[dict[str, _Column], list[_Column]]] = [({}, [])]
    for column in columns:
        role = column.heading.role
        if role not in (*GEOMETRY, "label"):
            blocks[-1][1].append(column)
            continue
        if role in blocks[-1][0]:
            same_table = not blocks[-1][1]
            if same_table:  # the same length in a second unit, or a second label
                continue
            blocks.append(({}, []))
        blocks[-1][0][role] = column
    return blocks


def _soundings(
    layout: Layout, geometry: dict[str, _Column], readings: list[_Column], depth: float, notes: list[str]
) -> list[Sheet]:
    if "a" not in geometry and not ({"AB/2", "AB"} & geometry.keys() and {"MN/2", "MN"} & geometry.keys()):
        raise InputError(
            f"a Schlumberger table needs both AB/2 and MN/2 (or MN); add the missing column, or {_COLUMNS}"
        )
    if "a" in geometry and {"MN/2", "MN"} & geometry.keys() and not {"AB/2", "AB"} & geometry.keys():
        raise InputError(f"a spacing beside MN could be AB/2 or a Wenner spacing; {_COLUMNS}")
    by_role = {role: [c for c in readings if c.heading.role == role] for role in UNIT_OF}
    if len(by_role["current"]) == 1:
        by_role["current"] *= len(by_role["voltage"])
    measured = [list(pair) for pair in zip(by_role["voltage"], by_role["current"], strict=False)]
    measured = measured or [[column] for column in by_role["resistance"]]
    sources = [[column] for column in by_role["resistivity"]] or measured
    if not sources:
        raise InputError(f"no column holds resistivity, resistance, or voltage with current; {_COLUMNS}")
    checks = measured if by_role["resistivity"] and len(measured) == len(sources) else [[]] * len(sources)
    sheets = []
    for source, check in zip(sources, checks, strict=True):
        described = [column.reading for column in (*geometry.values(), *source)] + [
            f"{c.reading}, as a check" for c in check
        ]
        described.append("Schlumberger array" if {"AB/2", "AB"} & geometry.keys() else "Wenner array")
        sheets += _read_rows(layout, geometry, source, check, depth, [notes[0], *described, *notes[1:]])
    return sheets


def _read_rows(
    layout: Layout,
    geometry: dict[str, _Column],
    source: list[_Column],
    check: list[_Column],
    depth: float,
    reading: list[str],
) -> list[Sheet]:
    spacing = next(geometry[role] for role in ("AB/2", "AB", "a") if role in geometry)
    last = max((n for n, cells in enumerate(layout.body) if cells[spacing.index].number is not None), default=0)
    sheets: dict[str, Sheet] = {}
    held: dict[int, Cell] = {}
    name, doubts = source[0].heading.text, []
    for n, row in enumerate(layout.body):
        own = [row[column.index] for column in (spacing, *source)]
        place = f"row {own[1].row}" + f", column {column_name(own[1].column)}" * layout.sideways
        if not any(cell.text for cell in own):
            continue
        if "label" in geometry:
            name = row[geometry["label"].index].text or name
        sheet = sheets.setdefault(name, Sheet(name, reading))
        if (
            all(cell.number is None for cell in own)
            and (n > last or not own[1].text)
            and (n > last or own[0].text[:1] == "#")
        ):
            continue  # a remark
        if n > last and (own[0].text or any(cell.number is None and cell.text for cell in row)):
            sheet.warnings.append(f"{place} has no spacing and is left out")
            continue
        if own[0].number is not None and any(cell.blank for cell in own[1:]):
            sheet.warnings.append(f"{place}: the reading is missing and is left out")
            continue
        cells = list(row)
        for role in {"MN/2", "MN", "depth"} & geometry.keys():  # these are often written once for several rows
            index = geometry[role].index
            cells[index] = held[index] = row[index] if row[index].text or index not in held else held[index]
        size = {role: column.value(cells) for role, column in geometry.items() if role != "label"}
        half_ab = size.get("AB/2", size["AB"] / 2 if "AB" in size else 1.5 * size.get("a", 0))
        half_mn = size.get("MN/2", size.get("MN", size.get("a", 0)) / 2)
        where = (half_ab, half_mn, size.get("depth", depth))
        if problem := fault(half_ab, half_mn, 1, where[2]) or fault(
            half_ab, half_mn, rho := _apparent(source, cells, *where), 0
        ):
            raise InputError(f"{place}: {problem}")
        sheet.values.append((half_ab, half_mn, rho, where[2]))
        sheet.places.append(place)
        if check and all(cells[column.index].number for column in check):
            others = [_apparent(check, cells, half_ab, half_mn, each) for each in (where[2], 0)]
            doubts.append(ratio := min((other / rho for other in others), key=lambda r: abs(r - 1)))
            if abs(ratio - 1) > DISAGREEMENT:
                sheet.warnings.append(
                    f"{place}: {rho:.5g} ohm m is listed and used, but its resistance gives {ratio * rho:.5g}"
                )
    if doubts and abs(np.median(doubts) - 1) > 10 * DISAGREEMENT:
        raise InputError(
            f"the resistances give {np.median(doubts):.3g} times the listed resistivities, so a unit or a heading is "
            f"wrong; settle it with --length-unit or --unit, or {_COLUMNS}"
        )
    if not any(sheet.values for sheet in sheets.values()):
        raise InputError(f"{source[0].reading}, but holds no reading; fill it in, or skip it: {_COLUMNS}")
    return [sheet for sheet in sheets.values() if sheet.values]


def _apparent(source: list[_Column], cells: list[Cell], half_ab: float, half_mn: float, depth: float) -> float:
    value = source[0].value(cells)
    if len(source) == 2:
        if (current := source[1].value(cells)) <= 0:
            raise InputError(f"row {cells[source[1].index].row}: the current is {current:g} A, but must be positive")
        value /= current
    if source[0].heading.role == "resistivity":
        return value
    return float(value * geometric_factor(*np.array([half_ab, half_mn, depth])))


def _chosen(sheets: list[Sheet], wanted: str | None) -> list[Sheet]:
    if wanted == "all":
        joined = Sheet("all", list(dict.fromkeys(line for sheet in sheets for line in sheet.reading)))
        for sheet in sheets:
            joined.values += sheet.values
            joined.places += [f"{place} ({sheet.name})" for place in sheet.places]
            joined.warnings += [f"{sheet.name}: {warning}" for warning in sheet.warnings]
        return [joined]
    if wanted is None:
        return sheets
    found = [sheet for sheet in sheets if sheet.name == wanted] or [
        s for n, s in enumerate(sheets, 1) if wanted == str(n)
    ]
    found = found or [sheet for sheet in sheets if wanted.lower() in sheet.name.lower()]
    if len(found) != 1:
        names = ", ".join(repr(sheet.name) for sheet in sheets)
        raise InputError(f"--sounding {wanted!r} does not pick one of {names}; give a name, a number from 1, or all")
    return found


def _check_jumps(sheet: Sheet) -> None:
    half_ab, _, rho, _ = np.array(sheet.values).T
    ratios = {each: rho[half_ab == each].max() / rho[half_ab == each].min() for each in np.unique(half_ab)}
    if jumps := [f"{ratio:.2g}-fold at AB/2 = {each:g} m" for each, ratio in ratios.items() if ratio > 1 + JUMP]:
        sheet.warnings.append(
            f"readings at one spacing differ ({', '.join(jumps[:6])}), which flat layers cannot explain"
        )
