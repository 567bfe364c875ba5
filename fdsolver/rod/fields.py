"""Current densities, the current along the rod and the surface potential, from ψ."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fdsolver.rod.coupled import Answer
from fdsolver.rod.mesh import Mesh
from fdsolver.rod.split import SplitLevel
from static.quantities import Array


def _middles(values: Array, axis: int = -1) -> Array:
    values = np.moveaxis(values, axis, 0)
    return np.moveaxis((values[1:] + values[:-1]) / 2, 0, axis)


def on_cells(r: Array, z: Array, psi: Array, wall: int, tip: int) -> dict[str, Any]:
    """From ψ in A, indexed [frequency, r, z]. Within a cell, ψ is taken as linear in r² and in z."""
    centres = _middles(r)[:, None]
    outward = ((3 * r[:-1] + r[1:]) / (8 * centres[:, 0]))[:, None]
    central = psi[:, :-1] + outward * np.diff(psi, axis=1)
    carried = psi[:, wall, : tip + 1]
    return {
        "fields/r": centres[:, 0],
        "fields/z": _middles(z),
        "fields/Jr": -np.diff(central, axis=2) / (2 * math.pi * centres * np.diff(z)),
        "fields/Jz": _middles(np.diff(psi, axis=1)) / (2 * math.pi * centres * np.diff(r)[:, None]),
        "fields/H": _middles(central) / (2 * math.pi * centres),
        "rod/z": _middles(z[: tip + 1]),
        "rod/current": _middles(carried),
        "rod/leakage": -np.diff(carried) / np.diff(z[: tip + 1]),
    }


def coupled_fields(answers: Sequence[Answer], current: float) -> dict[str, Any]:
    """On the finest grid that all the answers share. The first is the one at DC."""
    mesh = min((answer.mesh for answer in answers), key=lambda each: each.level)
    strides = [2 ** (answer.mesh.level - mesh.level) for answer in answers]
    psi = np.array([answer.psi[::n, ::n] for answer, n in zip(answers, strides, strict=True)], complex) * current
    last = answers[-1]
    sizes = [np.prod((np.array(last.psi.shape) - 1) / 2**n + 1) for n in range(last.mesh.level, -1, -1)]
    return {
        **on_cells(mesh.r, mesh.z, psi, mesh.wall, mesh.tip),
        "fields/frequency": [float(answer.frequency) for answer in answers],
        "convergence/nodes": np.array(sizes, int),
        "convergence/error": abs(last.levels / last.value - 1),
        "convergence/iterations": last.history,
    }


def surface_potential(direct: Answer, current: float) -> dict[str, Any]:
    """The share of the rise on the finest grid, applied to the extrapolated rise."""
    mesh = direct.mesh
    voltage = mesh.surface_voltage(mesh.operator(0), direct.psi)[mesh.wall :]
    shown = _middles(mesh.r)[mesh.wall :] < mesh.r[-1] / 100  # nearer the far boundary it falls too fast
    share = 1 - voltage / direct.levels[-1]
    return {
        "surface/r": _middles(mesh.r)[mesh.wall :][shown],
        "surface/potential": share[shown] * direct.value * current,
    }


def split_fields(frequencies: Array, levels: Sequence[SplitLevel], current: float) -> dict[str, Any]:
    """`levels` holds one solution per frequency, all on one grid."""
    last = levels[-1]
    r, bore = np.append(last.wall_r, last.soil_r[1:]), int(last.wall_r[0] > 0)
    psi = np.pad(np.array([level.psi for level in levels]), ((0, 0), (bore, 0), (0, 0))) * current
    per_ring = current / (2 * math.pi * np.where(last.wall_r > 0, last.wall_r, np.inf))[:, None]
    return {
        **on_cells(np.append(np.zeros(bore), r), last.z, psi, bore + len(last.wall_r) - 1, len(last.z) - 1),
        "fields/frequency": frequencies,
        "split/r": last.wall_r,
        "split/z": last.z,
        "split/Jr_particular": [level.particular * per_ring for level in levels],
        "split/Jr_residual": [level.residual * per_ring for level in levels],
        "split/Jz": [level.vertical * current for level in levels],
        **{f"split/history/{stage}": history for stage, history in last.history.items()},
    }


def surface_field(mesh: Mesh, psi: Array, frequency: float) -> float:
    """The largest E_r in the soil at the rod's side per ampere, as a mean over four radii, which smooths the edges."""
    z = mesh.z[mesh.top : mesh.tip + 1]
    drops = mesh.coefficients(frequency)[0][mesh.wall, mesh.top : mesh.tip] * -np.diff(
        psi[mesh.wall, mesh.top : mesh.tip + 1]
    )
    total, window = np.append(0, np.cumsum(abs(drops))), min(4 * mesh.r[mesh.wall], z[-1] - z[0])
    return float((np.interp(z + window, z, total) - total).max() / window / (2 * math.pi * mesh.r[mesh.wall]))
