"""Boundaries of any shape, as a resistance introduced into the electrode's own matrix.

The layers stay in the images. A current i that leaks into ground of resistivity ρ, where the layers have ρ_b, acts
as the source i ρ/ρ_b among them. Secondary currents q on the boundary cells make the true current continuous:

    D₂₂ q + D₂₁ i = 0,    ΔR = -R₁₂ D₂₂⁻¹ D₂₁

Each cell's equation holds for the current through the whole cell, not at one point of it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from static.cells import HOST, Cells, Ground
from static.elements import Elements
from static.errors import InputError
from static.matrix import mutual
from static.network import components
from static.quantities import Array
from static.regions import HalfSpace

_CELL_REACH = 8.3  # between cells; with less, current goes missing along thin layers
_OPEN = 1e8  # the resistance of a segment in an insulator, as a multiple of its resistance in the layers


@dataclass(frozen=True)
class Boundary:
    cells: Elements
    scale: Array  # of each electrode element's current, to its source among the layers
    response: Array  # the secondary currents per ampere from each element
    in_air: Callable[[Array], Array]

    @property
    def insulated(self) -> Array:
        return self.scale == 0


def introduce(ground: Ground, electrode: Elements, layered: Array, reach: float) -> tuple[Array, Boundary]:
    """The electrode's full matrix, from its matrix in the layers alone."""
    images = ground.images
    owner = ground.owner(electrode.centre)
    scale = ground.resistivity(electrode.centre, owner) / images.resistivities[images.layer(electrode.centre[:, 2])]
    insulated = np.isinf(scale)
    scale[insulated] = 0
    if insulated.all():
        raise InputError(
            f"the electrode lies wholly inside soil.region[{owner[0] + 1}], an insulator, so no current can leave it; "
            "move it, or check which way the region lies"
        )
    cells = ground.cells()
    _check_way_out(ground, cells, owner[~insulated])
    matrix, response = layered * scale, np.empty((0, len(electrode)))
    if len(cells.elements):
        response = _secondary_currents(ground, cells, electrode, owner, reach) * scale
        matrix += mutual(images, electrode, cells.elements, reach) @ response
    matrix[insulated] = 0
    matrix[insulated, insulated] = _OPEN * layered[insulated, insulated]
    return matrix, Boundary(cells.elements, scale, response, ground.insulates)


def _secondary_currents(ground: Ground, cells: Cells, electrode: Elements, owner: Array, reach: float) -> Array:
    images, elements = ground.images, cells.elements
    conductance = elements.measure / images.resistivities[images.layer(elements.centre[:, 2])]
    own = mutual(images, elements, elements, _CELL_REACH, cells.normals)
    driven = mutual(images, elements, electrode, reach, cells.normals)
    own *= conductance[:, None]
    driven *= conductance[:, None]
    background = 1 / images.resistivities[cells.layer]
    shares = background / background.sum(axis=0)  # of a cell's own current, to either side

    # At high contrast a closed body's net secondary current hangs on a small difference, which quadrature would
    # swamp. So the current out of each body, layer by layer, is made exactly what its sources put in.
    closed = [n for n, r in enumerate(ground.regions) if not isinstance(r, HalfSpace) and math.isfinite(r.resistivity)]
    layers = len(images.resistivities)
    body = cells.owner * layers + cells.layer
    bodies = np.unique(body[np.isin(cells.owner, closed)])[:, None]
    if len(bodies):
        behind, ahead = (side == bodies for side in body)
        outward = 1.0 * behind - ahead
        spread = (outward * elements.measure * background.min(axis=0)).T
        spread = spread @ np.linalg.pinv(outward @ spread)
        holding = owner * layers + images.layer(electrode.centre[:, 2]) == bodies
        for through, enclosed in ((own, shares[0] * behind + shares[1] * ahead), (driven, holding)):
            defect = enclosed - outward @ through
            for start in range(0, len(through), 512):
                through[start : start + 512] += spread[start : start + 512] @ defect

    ratios = cells.conductivity / background
    reflection = ((ratios[0] - ratios[1]) / (ratios * shares).sum(axis=0))[:, None]
    own *= -reflection
    own[np.diag_indices_from(own)] += 1
    factors = linalg.lu_factor(own.T, overwrite_a=True, check_finite=False)
    return linalg.lu_solve(factors, reflection * driven, trans=1, check_finite=False)


def _check_way_out(ground: Ground, cells: Cells, owners: Array) -> None:
    linked = (cells.conductivity > 0).all(axis=0)
    count = len(ground.regions) + 1
    group = components(count, *(cells.owner[:, linked] % count))
    endless = [n for n, region in enumerate(ground.regions) if isinstance(region, HalfSpace)]
    if not np.isin(group[owners], group[[HOST, *endless]]).any():
        raise InputError(
            f"the electrode lies in soil.region[{owners[0] + 1}], which insulators seal off on every side, so no "
            "current can leave it"
        )
