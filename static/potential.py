"""Potential and field at many points, from known leakage currents."""

import numpy as np

from static.coupling import Coupling
from static.elements import Elements
from static.matrix import Medium, couplings, group_order
from static.quantities import Array
from static.sampler import CHUNK

_NODES = np.cos(np.pi * (np.arange(7) + 0.5) / 7)  # Chebyshev; good to 1e-5 of the far part
_TO_SERIES = np.linalg.inv(np.polynomial.chebyshev.chebvander(_NODES, 6))
_LEAF = 100  # points; fewer are not worth interpolating


def evaluate(
    medium: Medium, points: Array, sources: Elements, currents: Array, reach: float, direction: Array | None = None
) -> Array:
    """The potential at points [n, xyz], or the field along one `direction`."""
    observers = Elements.points(points)
    order = group_order(medium, observers)
    observers, total = observers[order], np.zeros(len(points))
    normals = None if direction is None else np.tile(direction, (len(points), 1))
    for rows, columns, coupling in couplings(medium, observers, sources, reach, normals):
        at, leaking, part = observers.centre[rows], currents[columns], total[rows]
        _add_far(coupling, at, sources.centre[columns], leaking, part, np.arange(len(at)), np.arange(len(leaking)))
        for i, j, values in coupling.near():
            part += np.bincount(i, values * leaking[j], len(part))
    result = np.empty(len(points))
    result[order] = total
    return result


def _add_direct(coupling: Coupling, currents: Array, total: Array, rows: Array, columns: Array) -> None:
    step = max(1, CHUNK // max(1, len(columns)))
    for start in range(0, len(rows) if len(columns) else 0, step):
        some = rows[start : start + step]
        total[some] += np.einsum("ij,j->i", coupling.block(some, columns), currents[columns])


def _add_far(
    coupling: Coupling, points: Array, centres: Array, currents: Array, total: Array, rows: Array, columns: Array
) -> None:
    """On a level patch of many points, distant sources are smooth: interpolate them, and halve the patch for the rest."""
    low, high = points[rows].min(axis=0), points[rows].max(axis=0)
    middle, half = (low + high)[:2] / 2, (high - low)[:2] / 2
    if len(rows) <= _LEAF or len(columns) < len(_NODES) ** 2 or low[2] != high[2] or half.max() < 1e-6:
        _add_direct(coupling, currents, total, rows, columns)
        return
    gap = np.linalg.norm(centres[columns] - np.clip(centres[columns], low, high), axis=1)
    far = gap > np.maximum(1.2 * half.max(), coupling.source_reach(columns))
    plan = middle[:, None] + half[:, None] * np.array(np.meshgrid(_NODES, _NODES, indexing="ij")).reshape(2, -1)
    if far.any():
        samples = np.einsum("ij,j->i", coupling.smooth(plan, rows[0], columns[far]), currents[columns[far]])
        series = _TO_SERIES @ samples.reshape(len(_NODES), -1) @ _TO_SERIES.T
        x, y = np.polynomial.chebyshev.chebvander((points[rows, :2] - middle).T / (half[:, None] + 1e-300), 6)
        total[rows] += ((x @ series) * y).sum(axis=1)
    quarter = (points[rows, :2] > middle) @ np.where(half > half.max() / 2, [1, 2], 0)
    if len(rows) <= 4 * _LEAF:  # its quarters would be too few to interpolate
        _add_direct(coupling, currents, total, rows, columns[~far])
        return
    for number in np.unique(quarter):
        _add_far(coupling, points, centres, currents, total, rows[quarter == number], columns[~far])
