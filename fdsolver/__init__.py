"""AC impedance, skin effect and DC resistance of grounding electrodes.

result = fdsolver.solve(fdsolver.load_case("cases/steel-pipe.toml"))
result.impedance, result.dc_resistance

Only the names listed here and in `static` are public; the modules beneath them may change.
"""

from fdsolver.api import load_case, load_result, skin, solve
from fdsolver.case import Case, Grid, Output, Ring, Soil, Solver, Source, Strip, Wire
from fdsolver.materials import Material
from fdsolver.result import Result
from fdsolver.rod.electrode import Backfill, Cladding, Rod
from fdsolver.version import VERSION
from static import ConvergenceError, InputError, Layer, Plate

__version__ = VERSION
__all__ = [
    "Backfill", "Case", "Cladding", "ConvergenceError", "Grid", "InputError", "Layer", "Material", "Output", "Plate",
    "Result", "Ring", "Rod", "Soil", "Solver", "Source", "Strip", "Wire", "load_case", "load_result", "skin", "solve",
]  # fmt: skip
