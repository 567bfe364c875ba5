import pytest
from support import soil

from fdsolver import InputError
from fdsolver.case import conductors
from fdsolver.io.casefile import build_case, case_text, parse

GRID = {"origin": (100, 0), "size": (30, 20), "meshes": (3, 2), "depth": 0.6, "radius": 0.005}
WIRE = {"start": (0, 0, 1), "end": (9, 0, 1), "radius": 0.005}
ROD = {"length": 3, "radius": 0.008}
CROSSINGS = {(x, y) for x in (100, 110, 120, 130) for y in (0, 10, 20)}


def case(**keys):
    return build_case({"soil": soil([100]), "grid": [GRID], **keys})


@pytest.mark.parametrize(
    ("keys", "places"),
    [
        ({"where": "corners"}, {(100, 0), (130, 0), (130, 20), (100, 20)}),
        ({}, CROSSINGS - {(110, 10), (120, 10)}),
        ({"where": "crossings"}, CROSSINGS),
        ({"spacing": 20}, {(x, y) for x in (100, 115, 130) for y in (0, 20)}),
    ],
)
def test_rods_stand_on_their_grid(keys, places):
    _, *rods = conductors(case(rods=[{"grid": 1, **ROD, **keys}])).values()
    assert len(rods) == len(places) and {(round(each.start[0], 9), each.start[1]) for each in rods} == places
    assert {(each.start[2], each.end[2], each.radius) for each in rods} == {(0.6, 3.6, 0.008)}


def test_rods_take_their_grids_electrode_and_survive_a_case_file():
    whole = case(
        grid=[GRID | {"electrode": "yard"}], rods=[{"grid": 1, **ROD}, {"at": [["1 ft", 0], [5, 0, 2]], **ROD}]
    )
    *_, on_grid, first, second = conductors(whole).values()
    assert (on_grid.electrode, first.electrode, first.start, second.end) == ("yard", "main", (0.3048, 0, 0), (5, 0, 5))
    assert build_case(parse(case_text(whole))) == whole


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rods": [{"grid": 2, **ROD}]}, r"rods\[1].grid is 2, but the case has 1"),
        ({"rods": [{"at": [0, 0], **ROD}]}, r"rods\[1].at has 0 as entry 1, but each must be \[x, y]"),
        ({"rods": [{"at": [[0, 0]], "length": 3}]}, r"rods\[1].radius is missing"),
        ({"wire": [WIRE | {"electrode": "spike"}], "source": {"return_by": "spkie"}}, "did you mean 'spike'"),
        ({"source": {"return_by": "main"}}, "source.return_by is 'main', which is the electrode that is fed"),
        ({"safety": {"covered": ["pipe"]}}, r"safety.covered\[1\] is 'pipe', which is no electrode's name"),
        ({"safety": {"buried": ["pipe"]}}, r"safety.buried\[1] is 'pipe', which is no electrode's name"),
        ({"safety": {"x_over_r": 20}}, r"safety.x_over_r belongs in \[source]"),
        ({"wire": [WIRE | {"electrode": "Main"}]}, "spell them alike"),
        ({"grid": [GRID | {"electrode": "yard"}]}, 'no conductor is "main"'),
    ],
)
def test_a_misplaced_rod_or_key_or_a_misnamed_electrode_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        case(**keys)
