"""Takes a solution one step further, for voltages on the surface that need more than its resistance did."""

from static.boundaries import TooManyCells
from static.coupling import TooCrowded
from static.quantities import Array
from static.solver.extrapolation import extrapolated, extrapolation_weight
from static.solver.marking import Fineness, finer, near
from static.solver.model import FINENESS, MAX_WITH_REGIONS
from static.solver.refinement import Refinement
from static.solver.solution import Solution, carrying, solved, stage_of, staged

_RIM_CAUTION = 1.3  # at a rim's corners the order is lower still


def refined(solution: Solution, spots: Array, next_level: bool, places: Array) -> Solution | None:
    """The solution on its next level or its own, with boundary cells graded towards the `spots` [n, xyz]. A large
    layout is refined only round the `places` [n, xyz].

    It is extrapolated only in regular ground, since the rim of a curved region moves from level to level. None means
    past the limits.
    """
    stage = stage_of(solution)
    model, length, now = stage.model, stage.segment_length, stage.fineness
    level = max(now.level + next_level, 2 * bool(len(spots)))
    if stage.rougher is None or level >= len(FINENESS) or (level == now.level and len(spots) == now.spots):
        return None
    refinement = Refinement(model, model.tolerance, not stage.equipotential, None)
    if not model.soil.region:
        if length or not (after := finer(model, now, near(model, places, now.rounds))):
            return None
        try:
            return carrying(refinement.judged(after, None)[0][0], solution.current)
        except TooCrowded:
            return None

    if stage.ground and stage.ground.regular:
        if model.plan(level, length).size > MAX_WITH_REGIONS:
            return None
        try:
            fine = solved(model, model.system(level, length), refinement.uniform)
        except TooManyCells:
            return None
        return carrying(extrapolated(fine, solution, level, length), solution.current)

    def solve(level: int) -> Solution:
        # A voltage that is a small share of the rise needs more of the cells to be integrated closely.
        system = model.system(level, length, spots=spots)
        return staged(solved(model, system, refinement.uniform), reach=2 * system.reach)

    # Where the next level is out of reach, the present one can still be graded towards new spots.
    for chosen in dict.fromkeys([level, now.level] if len(spots) > now.spots else [level]):
        if model.plan(chosen, length).size > MAX_WITH_REGIONS:
            continue
        try:
            fine = solve(chosen)
            coarse = staged(solution, rougher=None) if chosen > now.level and not stage.weight else solve(chosen - 1)
        except TooManyCells:
            continue
        remainder, fineness = _RIM_CAUTION * extrapolation_weight(chosen), Fineness(chosen, spots=len(spots))
        fine = staged(fine, fineness=fineness, segment_length=length, rougher=coarse, remainder=remainder)
        return carrying(fine, solution.current)
    return None
