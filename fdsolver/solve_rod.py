"""From a case with a [rod] to its result."""

import math
from typing import Any

import numpy as np

import static
from fdsolver import cautions, spectrum
from fdsolver.case import Case, frequencies, tolerance
from fdsolver.materials import skin_depth
from fdsolver.result import Result
from fdsolver.rod import fields
from fdsolver.rod.band import solve_band
from fdsolver.rod.electrode import shells
from fdsolver.rod.layout import Pocket, Problem
from fdsolver.rod.split import Split
from fdsolver.schema import described
from static.errors import InputError
from static.quantities import Array
from static.soil import fold_flat_regions
from static.solver import solve_resistance

ROUGH = 0.01  # an error of the image method that is worth a warning
IMAGE_TOLERANCE = 2e-3  # about the thin-wire model's own error for a usual rod


def solve_rod(case: Case, progress: spectrum.Progress, detailed: bool) -> Result:
    problem, current, listed = problem_of(case), case.source.current, frequencies(case)
    rod, solved, split = problem.rod, spectrum.alternating(case), case.solver.method == "split"
    kept = spectrum.field_frequencies(case) if detailed else solved[:0]
    found = solve_band(problem, solved, kept[:0] if split else kept, current, tolerance(case), progress)
    direct, excess, metal, error = found.direct, found.excess, found.metal_resistance, found.error
    resistance = direct.value.real
    values: dict[str, Any] = {}
    notes = [*cautions.about_soil(case.soil, solved)]
    if split:
        coupled = resistance + excess
        impedance, metal, split_error, values = _split(case, problem, resistance, kept, progress)
        excess, error, distance = impedance - resistance, max(error, split_error), abs(impedance / coupled - 1)
        values["split/coupled_impedance"] = spectrum.as_listed(case, 0, coupled)
        values["split/distance"] = spectrum.as_listed(case, 0, distance)
        notes.append(
            f"the split scheme ignores the metal's effect on the current's decay, and lies {distance.max():.1%} from "
            'the coupled result here; use method = "coupled" for design'
        )
    elif detailed:
        values = fields.coupled_fields([direct, *found.answers], current)
    if detailed:
        values |= fields.surface_potential(direct, current)
    values |= spectrum.impedance_datasets(
        case,
        resistance,
        spectrum.as_listed(case, 0, excess),
        spectrum.as_listed(case, direct.metal_resistance, metal),
    )
    if problem.reference_radius:
        values["reference_impedance"] = spectrum.as_listed(case, direct.reference_impedance, found.reference)
        values["dc_reference_resistance"] = direct.reference_impedance
    outer = shells(rod)[-1]
    soil_depths = [[skin_depth(rho, 1, each) for rho in problem.soil_resistivities(each)] for each in listed]
    values |= {
        "metal_skin_depth": [skin_depth(outer.resistivity, outer.permeability, each) for each in listed],
        "soil_skin_depth": np.reshape(soil_depths, (len(listed), len(problem.soil.layers))),
        "probe_potentials": direct.probes * current,
        "equipotential_resistance": _by_images(problem, resistance - direct.metal_resistance, notes),
        "error_estimate": error,
    }
    if len(solved):
        notes += cautions.about_metal(rod.material, rod.radius, current)
    strongest = max(fields.surface_field(each.mesh, each.psi, each.frequency) for each in [direct, *found.answers])
    notes += cautions.about_ionisation(strongest * current * (math.sqrt(2) if len(solved) else 1))
    return Result("rod", case, (*case.notes, *notes), described(values))


def problem_of(case: Case) -> Problem:
    """Level half-spaces become layers, and upright cylinders on the axis become pockets of other ground."""
    assert case.rod is not None
    soil, pockets = fold_flat_regions(case.soil), []
    for number, region in enumerate(soil.region, len(case.soil.region) - len(soil.region) + 1):
        coaxial = isinstance(region, static.Cylinder) and not any([*region.start[:2], *region.end[:2]])
        if not isinstance(region, static.Cylinder) or not coaxial or region.varies or math.isinf(region.resistivity):
            raise InputError(
                f"soil.region[{number}] cannot go with a [rod], whose axisymmetric grid takes only level half-spaces "
                "and then conducting cylinders on its axis; describe the rod as a [[wire]]"
            )
        top, bottom = sorted(max(point[2], 0) for point in (region.start, region.end))
        if bottom > top:
            pockets.append(Pocket(region.radius, top, bottom, region.resistivity))
    probes = tuple((math.hypot(x, y), z) for x, y, z in case.output.probes)
    layers = static.Soil(soil.layers)
    return Problem(
        case.rod, layers, case.soil.frequency_dependent, case.solver.reference_radius, probes, tuple(pockets)
    )


def _split(
    case: Case, problem: Problem, dc_resistance: float, kept: Array, progress: spectrum.Progress
) -> tuple[Array, Array, float, dict[str, Any]]:
    """Z and the metal's resistance at each frequency, the error, and the fields."""
    solved, rows, error, ladders = spectrum.alternating(case), [], 0.0, []
    for frequency in solved:
        progress(f"split scheme at {frequency:g} Hz")
        band = (kept[0], kept[-1]) if frequency in kept else (frequency, frequency)  # stored fields share a grid
        row, own_error, levels = Split(problem, frequency, tolerance(case), band).solve(dc_resistance)
        rows.append(row)
        error = max(error, own_error)
        if frequency in kept:
            ladders.append(levels)
    values = {}
    if ladders:
        shared = min(map(len, ladders)) - 1
        values = fields.split_fields(kept, [levels[shared] for levels in ladders], case.source.current)
    impedance, metal = np.array(rows).T
    return impedance, metal.real, error, values


def _by_images(problem: Problem, soil_resistance: float, notes: list[str]) -> float | None:
    rod = problem.rod
    if problem.pockets or math.isinf(rod.length):
        return None
    try:
        wire = static.Wire((0, 0, rod.depth), (0, 0, rod.depth + rod.length), rod.radius)
        solution = solve_resistance(problem.soil, [wire], IMAGE_TOLERANCE)
    except (static.ConvergenceError, ValueError):  # a rod or a soil beyond the image method's limits
        return None
    if solution.model_error > 2 * ROUGH or solution.resistance > (1 + ROUGH) * soil_resistance:
        notes.append(
            "the image method treats the rod as a thin wire with no end faces, which is rough here; "
            "the finite-difference values do not depend on it"
        )
    return solution.resistance
