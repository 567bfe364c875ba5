"""The soil model that every solver shares: flat layers, and regions of any shape within them."""

from typing import Annotated

import numpy as np
from pydantic.dataclasses import dataclass

from static.errors import FieldError
from static.quantities import STRICT, Array, Described, Resistivity, Size, within

MAX_LAYERS = 20


@dataclass(frozen=True, config=STRICT)
class Layer(Described):
    """A flat layer. The last one has no thickness. Relative permittivity has no effect at DC."""

    resistivity: Resistivity
    thickness: Size | None = None
    permittivity: Annotated[float, within("", 1, 1e7)] | None = None


@dataclass(frozen=True, config=STRICT)
class Soil(Described):
    """Layers from the surface down. A later region overrides the layers and the regions before it."""

    layers: tuple[Layer, ...]

    def __post_init__(self) -> None:
        if not 1 <= len(self.layers) <= MAX_LAYERS:
            raise FieldError("layers", f"has {len(self.layers)} entries, but must have 1 to {MAX_LAYERS}")
        for number, layer in enumerate(self.layers, 1):
            last = number == len(self.layers)
            if last != (layer.thickness is None):
                problem = "must be left out: the last layer has no end" if last else "is missing"
                raise FieldError(f"layers[{number}].thickness", problem + "; only the last layer has none" * (not last))


def interfaces(soil: Soil) -> Array:
    """Depths of the boundaries between layers."""
    return np.cumsum([layer.thickness or 0.0 for layer in soil.layers[:-1]])


def resistivities(soil: Soil) -> Array:
    return np.array([layer.resistivity for layer in soil.layers])


def spreading_length(soil: Soil) -> float:
    """The distance beyond which the soil looks like its last layer: far, where a conductive cover lies on rock."""
    rho = resistivities(soil)
    return float(np.diff(interfaces(soil), prepend=0) @ np.maximum(rho[-1] / rho[:-1], 1))
