"""DC resistance, potentials and safety voltages of electrodes in layered soil, by the method of images.

soil = static.Soil([static.Layer(300, thickness=2), static.Layer(50)])
static.solve(soil, [static.Wire((0, 0, 0), (0, 0, 3), radius=0.008)]).resistance
"""

from static.conductors import Grid, Plate, Ring, Strip, Wire
from static.errors import ConvergenceError, InputError
from static.inversion import Fit, fit
from static.regions import Box, Cylinder, Ellipsoid, HalfSpace, Surface
from static.safety import Assessment, Safety, assess
from static.soil import Layer, Soil
from static.solution import Solution
from static.solver import solve
from static.sounding import Sounding

__all__ = [
    "Assessment", "Box", "ConvergenceError", "Cylinder", "Ellipsoid", "Fit", "Grid", "HalfSpace", "InputError", "Layer",
    "Plate", "Ring", "Safety", "Soil", "Solution", "Sounding", "Strip", "Surface", "Wire", "assess", "fit", "solve",
]  # fmt: skip
