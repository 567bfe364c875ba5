"""DC references by finite volumes on tensor grids, which share nothing with the images and the boundary cells.

A wire runs along a line of nodes, round which the cells are square. Such a line acts as a wire of radius
0.1985 times the cells' side, and a resistance in series makes up the difference from the real radius.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

NODE_RADIUS = np.exp(-np.euler_gamma) / np.sqrt(8)


def graded(marks, fine, growth, far):
    """Nodes from 0 to `far` with one at each of the `marks`, where the cells are `fine`; they grow by `growth`."""
    marks, nodes = np.unique([0.0, *marks]), [0.0]
    for start, end in zip(marks, [*marks[1:], far], strict=True):
        x = start + (end - start) * (1 - np.cos(np.linspace(0, np.pi, 40001))) / 2
        gap = x - start if end == far else np.minimum(x - start, end - x)
        count = np.append(0, np.cumsum(np.diff(x) / np.maximum(fine, growth * gap)[1:]))
        nodes += list(np.interp(np.linspace(0, count[-1], max(round(count[-1]), 1) + 1), count, x)[1:])
    return np.array(nodes)


def conductances(axes, conductivity):
    """The matrix between the nodes of a tensor grid, from the cells' conductivities."""
    number, total = np.arange(np.prod([len(a) for a in axes])).reshape([len(a) for a in axes]), 0
    sides = np.meshgrid(*map(np.diff, axes), indexing="ij", sparse=True)
    volume = np.prod(np.broadcast_arrays(*sides), axis=0)
    for along, side in enumerate(sides):
        links = conductivity * volume / side**2
        for other in set(range(len(axes))) - {along}:
            padded = np.moveaxis(
                np.pad(links, [(n == other,) * 2 for n in np.arange(len(axes))] * np.array(1)), other, 0
            )
            links = np.moveaxis(padded[1:] + padded[:-1], 0, other) / 2
        one, two = (np.delete(number, end, along).ravel() for end in (-1, 0))
        total = total + sparse.coo_array((links.ravel(), (one, two)), (number.size,) * 2).tocsr()
    total = total + total.T
    return sparse.diags_array(total.sum(axis=1)) - total


def _solved(axes, conductivity, leak):
    """The current and the nodes' potentials, for one volt behind the conductances `leak`. The far faces are at 0 V."""
    free = np.pad(np.ones([len(a) - 1 for a in axes], bool), [(0, 1)] * len(axes)).ravel()
    matrix = (conductances(axes, conductivity) + sparse.diags_array(leak.ravel())).tocsr()[free][:, free]
    potential = np.zeros(leak.size)
    if len(axes) == 2:
        potential[free] = linalg.spsolve(matrix.tocsc(), leak.ravel()[free])
    else:
        import pyamg

        matrix = sparse.csr_matrix((matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)))
        potential[free] = pyamg.ruge_stuben_solver(matrix).solve(leak.ravel()[free], tol=1e-9, accel="cg", maxiter=300)
    return leak.ravel() @ (1 - potential), potential.reshape(leak.shape)


def _middles(axes):
    return np.meshgrid(*((a[1:] + a[:-1]) / 2 for a in axes), indexing="ij")


def _per_metre(resistivity, fine, radius):
    return 2 * np.pi / (resistivity * np.log(NODE_RADIUS * fine / radius))


def ring(resistivity, r_marks, z_marks, ring_radius, depth, radius, fine=0.03, growth=0.07):
    """R in Ω of a ring in ground of `resistivity(r, z)`, which jumps only at the marks; and r with the surface's
    potentials per ampere. The wire must be thinner than a fifth of `fine`."""
    axes = [graded([*r_marks, ring_radius], fine, growth, 1e6), graded([*z_marks, depth], fine, growth, 1e6)]
    (r, z), leak = _middles(axes), np.zeros([len(a) for a in axes])
    i, k = abs(axes[0] - ring_radius).argmin(), abs(axes[1] - depth).argmin()
    side = np.hypot(axes[0][i + 1] - axes[0][i - 1], axes[1][k + 1] - axes[1][k - 1]) / np.sqrt(8)
    leak[i, k] = 2 * np.pi * ring_radius * _per_metre(resistivity(ring_radius, depth), side, radius)
    current, potential = _solved(axes, 2 * np.pi * r / resistivity(r, z), leak)
    return 1 / current, axes[0], potential[:, 0] / current


def square_grid(resistivity, marks, z_marks, lines, depth, radius, fine=0.1, growth=0.3, rod_tip=None):
    """Likewise of a square grid about the origin with wires at ±`lines`, in ground of `resistivity(x, y, z)` that has
    the same symmetry. A quarter is solved. Rods of the same radius may go from its corners to the depth `rod_tip`."""
    x, z = graded([*marks, *lines], fine, growth, 1e6), graded([*z_marks, depth, rod_tip or depth], fine, growth, 1e6)
    leak, k = np.zeros((len(x), len(x), len(z))), abs(z - depth).argmin()
    length = np.diff(np.minimum([0, *(x[1:] + x[:-1]) / 2, x[-1]], max(lines)))
    for line in lines:
        j = abs(x - line).argmin()
        side = np.hypot(x[j + 1] - (x[j - 1] if j else -x[1]), z[k + 1] - z[k - 1]) / np.sqrt(8)
        leak[:, j, k] = length * _per_metre(resistivity(x, line, depth), side, radius) / (1 if j else 2)
    leak = leak + leak.swapaxes(0, 1)
    if rod_tip:
        corner, middles = max(lines), (z[1:] + z[:-1]) / 2
        j = abs(x - corner).argmin()
        halves = np.diff(z) / 2 * _per_metre(resistivity(corner, corner, middles), (x[j + 1] - x[j - 1]) / 2, radius)
        leak[j, j] += np.convolve(halves * (middles > depth) * (middles < rod_tip), [1, 1])
    current, potential = _solved([x, x, z], 1 / resistivity(*_middles([x, x, z])), leak)
    return 1 / (4 * current), x, potential[..., 0] / (4 * current)
