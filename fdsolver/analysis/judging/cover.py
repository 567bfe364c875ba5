"""A surface layer is known to lie in the safety area, but a yard's gravel seldom reaches the other electrodes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fdsolver.result import Result
from static.late import shapely
from static.quantities import Array
from static.safety import underfoot

_ON_THE_EDGE = 1e-3  # m; metal this near the area lies in it


class Uncovered(NamedTuple):
    """A separate electrode, its highest touch voltage in V, and its limits on bare ground for 50 and 70 kg."""

    name: str
    touch: float
    limits: Array

    @property
    def shares(self) -> Array:
        return self.touch / self.limits

    def warning(self) -> str:
        return (
            f"electrode {self.name!r} reaches beyond the area, where safety.surface_layer may not lie; on bare ground "
            f"its touch voltage, {self.touch:.4g} V, is not safely within the limit of {self.limits[0]:.4g} V; if the "
            "layer does lie all round it, list it in safety.covered"
        )


def uncovered(result: Result) -> list[Uncovered]:
    """The electrodes that people can touch from where the surface layer is not known to lie."""
    safety = result.case.safety
    if not (safety and safety.surface_layer and "electrodes/touch" in result):
        return []
    bare, found = replace(safety, surface_layer=None), []
    around = safety.reach * np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])
    for number, (name, touch) in enumerate(zip(result["electrodes/name"], result["electrodes/touch"], strict=True)):
        if not number or name in safety.covered or np.isnan(touch):
            continue
        plan = result["segments/corners"][result["segments/electrode"] == number, :, :2]
        if not _within(result["safety/area"], plan.reshape(-1, 2)):
            # With regions the ground varies, and the highest voltage counts against the lowest limit.
            places = np.vstack([result["electrodes/touch_at"][number], *(plan.mean(axis=1)[:, None] + around)])
            limits = bare.touch_limits(underfoot(result.case.soil, None, places)).min(axis=0)
            found.append(Uncovered(str(name), float(touch), limits))
    return found


def _within(corners: Array, places: Array) -> bool:
    if len(corners) < 3:
        return False
    area = shapely.make_valid(shapely.Polygon(corners)).buffer(_ON_THE_EDGE)
    return bool(shapely.contains_xy(area, *places.T).all())
