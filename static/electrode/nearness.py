"""Distances between points, segments and rectangles, and an index that finds which are near one another."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from static.electrode.elements import CELL, WIRE, Elements
from static.quantities import Array, dot, norm

_FEW_PAIRS = 300_000  # up to which comparing every pair is quicker than a tree
_BLOCK = 256  # boxes that are looked up at once


class BoxIndex:
    """Boxes from `low` to `high`, each [box, xyz]."""

    def __init__(self, low: Array, high: Array) -> None:
        self.low, self.high = low, high

    @classmethod
    def round(cls, corners: Array, margin: Array | float) -> "BoxIndex":
        """Those of `corners` [box, corner, xyz], grown by `margin`."""
        margin = np.reshape(margin, (-1, 1))
        return cls(corners.min(axis=1) - margin, corners.max(axis=1) + margin)

    def meeting(self, others: "BoxIndex") -> Iterator[tuple[Array, Array]]:
        """Pairs of one of the `others` and one of these that overlap, in batches of bounded size."""
        if len(others.low) * len(self.low) <= _FEW_PAIRS:
            apart = [(others.low[:, None, n] > self.high[:, n]) | (others.high[:, None, n] < self.low[:, n])
                     for n in range(3)]  # fmt: skip
            i, j = np.nonzero(~np.logical_or.reduce(apart))
            yield i, j
            return
        start, block, boxes = 0, _BLOCK // 8, _in_plan(others)
        while start < len(boxes):
            i, j = self._tree.query(boxes[start : start + block])
            i, start = i + start, start + block
            block = min(2 * block, 8 * _BLOCK) if len(i) < _FEW_PAIRS // 2 else max(block // 2, 1)
            level = (others.low[i, 2] <= self.high[j, 2]) & (others.high[i, 2] >= self.low[j, 2])
            i, j = i[level], j[level]
            for first in range(0, len(i), _FEW_PAIRS):
                yield i[first : first + _FEW_PAIRS], j[first : first + _FEW_PAIRS]

    @cached_property
    def _tree(self) -> Any:
        import shapely

        return shapely.STRtree(_in_plan(self))


def _in_plan(boxes: BoxIndex) -> Array:
    import shapely

    return shapely.box(*boxes.low.T[:2], *boxes.high.T[:2])


def distance_to_segments(points: Array, start: Array, end: Array) -> tuple[Array, Array]:
    """The distance, and the nearest place along each segment from 0 to 1. The arguments broadcast."""
    along, offset = end - start, points - start
    place = np.clip((offset * along).sum(-1) / np.maximum((along * along).sum(-1), 1e-300), 0, 1)
    return norm(offset - place[..., None] * along), place


def distance_to_rectangles(points: Array, corners: Array) -> Array:
    """From points [..., xyz] to rectangles [..., 4, xyz]. The arguments broadcast."""
    offset = points - corners[..., 0, :]
    for side in (corners[..., 1, :] - corners[..., 0, :], corners[..., 3, :] - corners[..., 0, :]):
        offset = offset - side * np.clip(dot(offset, side) / dot(side, side), 0, 1)[..., None]
    return norm(offset)


def segments_to_rectangles(ends: Array, corners: Array) -> Array:
    """The distance within each pair of a segment [pair, end, xyz] and a rectangle. It is convex along the segment,
    so a ternary search finds it."""
    low, width = np.zeros(len(ends)), 1.0
    for _ in range(70):  # to 1e-12 of the segment's length
        places = low + width * np.array([[1 / 3], [2 / 3]])
        first, second = distance_to_rectangles(ends[:, 0] + places[..., None] * (ends[:, 1] - ends[:, 0]), corners)
        low, width = np.where(first > second, places[0], low), width * 2 / 3
    return first


def clearance(points: Array, elements: Elements) -> Array:
    """From each point to the nearest conductor's surface; negative within a wire. Cells must be rectangles."""
    result = np.full(len(points), np.inf)
    wires, plates = elements[elements.dimension != CELL], elements[elements.dimension == CELL]
    step = max(1, 50_000 // len(elements))
    for first in range(0, len(points), step):
        some = points[first : first + step, None]
        gaps = distance_to_segments(some, wires.corners[:, 0], wires.corners[:, 1])[0] - wires.radius
        if len(plates):
            gaps = np.hstack([gaps, distance_to_rectangles(some, plates.corners)])
        result[first : first + step] = gaps.min(axis=1)
    return result


def beside_wires(points: Array, elements: Elements) -> tuple[Array, Array, Array]:
    """For each point: the nearest wire's direction, the distance from it, and the distance to its nearer end."""
    wires = elements[elements.dimension == WIRE]
    heading, apart, to_end = np.zeros((len(points), 3)), np.zeros(len(points)), np.zeros(len(points))
    step = max(1, 50_000 // max(len(wires), 1))
    for first in range(0, len(points) if len(wires) else 0, step):
        some = np.s_[first : first + step]
        distance, place = distance_to_segments(points[some, None], wires.corners[:, 0], wires.corners[:, 1])
        nearest = distance.argmin(axis=1)
        place, length = place[np.arange(len(nearest)), nearest], wires.size[nearest]
        heading[some] = (wires.corners[nearest, 1] - wires.corners[nearest, 0]) / length[:, None]
        apart[some], to_end[some] = distance.min(axis=1), np.minimum(place, 1 - place) * length
    return heading, apart, to_end
