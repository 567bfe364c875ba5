"""Outer iterations: line sweeps, with the residual corrected on the coarser nested grids."""

from collections.abc import Callable

import numpy as np

from fdsolver.core.direct import Banded, Sparse
from fdsolver.core.operator import FivePoint
from fdsolver.core.sweeps import Sweeps
from fdsolver.core.transfer import Transfer
from static.errors import ConvergenceError
from static.quantities import Array

MAX_ITERATIONS = 100
MAX_DIRECT_NODES = 400_000
_PATIENCE = 8  # iterations, within which the error must fall tenfold
_BEST_GAIN = 0.02  # in energy, the most that one step is trusted to have gained unseen


class System:
    """A x = b on the free nodes of one level, resting on the same problem one level coarser."""

    def __init__(self, operator: FivePoint, fixed: Array, coarser: "tuple[System, Transfer] | None" = None) -> None:
        self.operator, self._fixed, self._coarser = operator, fixed, coarser
        if coarser is None:
            self._direct: Banded | Sparse = Banded(operator.grounded(fixed))
        else:
            self._sweeps = Sweeps(operator, fixed, coarser[1])

    def correction(self, residual: Array) -> Array:
        """One symmetric V-cycle: an approximation of A⁻¹ residual."""
        if self._coarser is None:
            return self._direct.solve(residual)
        coarse = self._coarser[0]
        x, left = self._sweeps.before(residual)
        left[coarse._fixed] = 0
        self._sweeps.after(x, residual, coarse.correction(left))
        return x

    def solve(
        self,
        x: Array,
        right: Array | float,
        target: float,
        adjust: Callable[[Array], None] | None = None,
        slack: float = 10,
    ) -> list[float]:
        """Improves x in place, keeping its fixed nodes, until the energy of its error is below `target`.

        The energy is measured as the true residual times its correction, so a stalled iteration cannot pass for
        a converged one. Where rounding stalls it, `slack` times the target will do. Steps are conjugate to the one
        before, and `adjust` may change x after each. Returns that energy before each step.
        """
        history: list[float] = []
        previous, since = None, 0
        for _ in range(MAX_ITERATIONS):
            residual = right - self.operator.apply(x)
            residual[self._fixed] = 0
            step = self.correction(residual)
            history.append(abs((step.conj() * residual).sum()))
            if history[-1] <= target:
                x += step
                return history
            if len(history) - since > _PATIENCE and not 100 * history[-1] < history[-1 - _PATIENCE]:
                if max(history[-3:]) <= slack * target:
                    return history
                if self._coarser is None or x.size > MAX_DIRECT_NODES:
                    break
                # A last resort, for a wave that the coarser grids cannot hold: this one becomes the coarsest.
                self._coarser, self._direct, previous, since = (
                    None,
                    Sparse(self.operator.grounded(self._fixed)),
                    None,
                    len(history),
                )
                continue
            if previous is not None:
                direction, image, energy = previous
                step -= (step * image).sum() / energy * direction
            image = self.operator.apply(step)
            energy = (step * image).sum()
            x += (step * residual).sum() / energy * step
            previous = step, image, energy
            if adjust:
                adjust(x)
            elif len(history) > 1 and history[-1] * max(2 * history[-1] / history[-2], _BEST_GAIN) <= target:
                return history  # the step just taken gained about as much as the one before
        excess = max(history[-3:]) / target
        raise ConvergenceError(
            f"the outer iterations stalled on a grid of {x.shape[0]} x {x.shape[1]} nodes, with {np.sqrt(excess):.3g} "
            "times the error that is left to them; a larger solver.tolerance needs no grid as fine"
        )
