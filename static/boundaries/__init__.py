"""Regions as solids, the cells on their faces, and the resistance that they introduce."""

from static.boundaries.cells import MAX_CELLS, TooManyCells
from static.boundaries.flat import as_layers, flat_regions, sharp_corners
from static.boundaries.ground import Ground
from static.boundaries.potential import GroundPotential, Sources
from static.boundaries.secondary import Boundary, introduce
from static.boundaries.solids import Focus

__all__ = [
    "MAX_CELLS",
    "Boundary",
    "Focus",
    "Ground",
    "GroundPotential",
    "Sources",
    "TooManyCells",
    "as_layers",
    "flat_regions",
    "introduce",
    "sharp_corners",
]
