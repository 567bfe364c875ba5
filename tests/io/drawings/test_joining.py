import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import soil

import fdsolver
from fdsolver.analysis.thin import model_of
from fdsolver.io import with_joints
from static.electrode import components
from static.quantities import norm
from static.safety import Area

MAKE = {"radius": 0.004, "depth": 0.5}
GRID = {"origin": (0, 0), "size": (20, 20), "meshes": (2, 2), **MAKE}


def join(*drawings, **keys):
    return with_joints(fdsolver.Case(soil=soil([100]), drawing=[MAKE | each for each in drawings], **keys))


def loops_and_parts(case):
    """As the solver finds them."""
    nodes = model_of(case, case.soil, 0.01).network.nodes
    parts = len(set(components(nodes.max() + 1, *nodes.T).tolist()))
    return len(nodes) - (nodes.max() + 1) + parts, parts


@given(st.integers(0, 10**6))
def test_a_grid_with_every_end_astray_is_whole_again(seed):
    rng = np.random.default_rng(seed)
    along = [(x, y, x + 5, y) for x in range(0, 15, 5) for y in range(0, 20, 5)]
    lines = np.array(along + [(y, x, y2, x2) for x, y, x2, y2 in along]) + rng.uniform(-0.017, 0.017, (24, 4))
    case = join({"lines": lines, "at": rng.uniform(-0.017, 0.017, (1, 2)) + np.array([7, 0]), "rod_length": 3})
    loops, parts = loops_and_parts(case)
    assert loops >= 9 and parts == 1
    assert norm(np.diff(case.drawing[0].line_ends, axis=1)).sum() == pytest.approx(120, abs=1)
    assert with_joints(case) == case


@pytest.mark.parametrize("astray", [0.003, 0.017])
def test_meshes_close_across_joints_that_were_drawn_astray(astray):
    """Gaps within the thickness of the wires are left as drawn, and wider ones are joined."""
    along = [(x, y, x + 5, y) for x in range(0, 15, 5) for y in range(0, 20, 5)]
    lines = np.array(along + [(y, x, y2, x2) for x, y, x2, y2 in along], float)
    case = join({"lines": lines + np.random.default_rng(1).uniform(-astray, astray, lines.shape)})
    centres = Area(model_of(case, case.soil, 0.01).exposed(0), None).mesh_centres
    in_meshes = {(x // 5, y // 5) for x, y in centres.tolist() if 1 < x % 5 < 4 and 1 < y % 5 < 4}
    assert in_meshes == {(x, y) for x in range(3) for y in range(3)}


def test_a_short_line_is_drawn_on_and_a_rod_moves_to_a_typed_grid():
    case = join({"lines": [(-9, 5, -0.03, 5)], "at": [(12, 0.02)], "rod_length": 2}, grid=[GRID])
    assert (case.drawing[0].lines, case.drawing[0].at) == (((-9, 5, 0, 5),), ((12, 0),))
    assert case.notes == (
        "conductors that nearly met were joined at 2 places; the widest gap was 30 mm, at (-0.03, 5)",
    )


def test_a_wider_gap_is_told_and_another_electrode_is_never_joined():
    case = join({"lines": [(-9, 5, -0.2, 5)]}, {"lines": [(29, 5, 20.03, 5)], "electrode": "fence"}, grid=[GRID])
    assert [each.lines for each in case.drawing] == [((-9, 5, -0.2, 5),), ((29, 5, 20.03, 5),)]
    assert len(case.notes) == 1 and "left apart at 1 place, the nearest by 200 mm" in case.notes[0]


def test_the_pieces_of_a_fine_curve_are_no_gaps():
    angles = np.linspace(0, 5, 200)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    case = join({"lines": np.hstack([points[:-1], points[1:]])})
    assert len(case.drawing[0].lines) == 199 and not case.notes
