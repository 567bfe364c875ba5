"""A buried ring in ionising layers, by linear finite elements for the potential in (r, z).

It shares nothing with fdsolver, and checks the law that stands in for ionisation round level wires.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

SQUARE = 0.59017  # the equivalent radius of a square of unit side
ERROR = 0.003  # of the ratio of the two resistances, at the usual growth


def axis(centre, half, breaks, far, growth):
    """From 0 to `far`, with cells that grow from either face of the wire."""
    steps = half / 3 * np.expm1(growth * np.arange(math.ceil(math.log(3 * far / half) / growth) + 1))
    nodes = np.concatenate([centre - half - steps, [centre], centre + half + steps])
    nodes = nodes[nodes > 0]
    for each in breaks:
        nodes[abs(nodes - each).argmin()] = each
    return np.unique(np.append(nodes, 0))


def resistances(layers, radius, wire_radius, depth, current, critical, growth=0.3):
    """In Ω, without ionisation and with it. `layers` are pairs of resistivity and thickness."""
    half, tops = wire_radius / SQUARE / 2, np.cumsum([each for _, each in layers[:-1]])
    r, z = axis(radius, half, [], 1e6, growth), axis(depth, half, tops, 1e6, growth)
    number = np.arange(len(r) * len(z)).reshape(len(r), len(z))
    metal = np.outer(abs(r - radius) <= 1.001 * half, abs(z - depth) <= 1.001 * half)
    free = ~metal
    free[-1] = free[:, -1] = False
    free, metal = free.ravel(), metal.ravel()
    # Each cell is two right triangles, whose legs give the two parts of the field.
    i, j = (each.ravel() for each in np.indices((len(r) - 1, len(z) - 1)))
    width, height = np.tile(np.diff(r)[i], 2), np.tile(np.diff(z)[j], 2)
    corner = np.append(number[i, j], number[i + 1, j + 1])
    legs = np.append(number[i + 1, j], number[i, j + 1]), np.append(number[i, j + 1], number[i + 1, j])
    volume = math.pi * width * height * np.append(r[i] + np.diff(r)[i] / 3, r[i + 1] - np.diff(r)[i] / 3)
    nodes = sparse.eye_array(number.size, format="csr")
    slopes = [
        sparse.diags_array(1 / size) @ (nodes[leg] - nodes[corner])
        for leg, size in zip(legs, (width, height), strict=True)
    ]
    own = np.tile(1 / np.array([each for each, _ in layers])[np.searchsorted(tops, (z[j] + z[j + 1]) / 2)], 2)
    conductivity, found = own, []
    while len(found) < 2 or abs(found[-1] / found[-2] - 1) > 1e-5:
        matrix = sum(each.T @ sparse.diags_array(conductivity * volume) @ each for each in slopes).tocsr()
        potential = 1.0 * metal
        factors = splu(matrix[free][:, free].tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)
        potential[free] = factors.solve(-(matrix @ potential)[free])
        field = np.hypot(*(each @ potential for each in slopes))
        found.append(1 / (conductivity * volume @ field**2))
        conductivity = np.maximum(own, conductivity * field * found[-1] * current / critical)
    return found[0], found[-1]
