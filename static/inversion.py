"""Soil layers from a sounding: a seeded global search, then damped Gauss-Newton from the best of it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from static.errors import InputError, suggestion
from static.quantities import Array
from static.soil import Layer, Soil
from static.sounding import DEEPEST_PROBE, MAX_CONTRAST, Response, Sounding

MAX_LAYERS, MOST_CHOSEN = 8, 5
LEAST_SCATTER = 0.01  # no field reading is better than this, whatever the misfit
_EXACT = 5e-4  # a misfit that another layer need not improve on
POORLY_DETERMINED = 2.0
_MILDNESS = 1e-3  # the share added to the squared misfit by a contrast of e between neighbouring layers


@dataclass(frozen=True)
class Fit:
    """`spread` maps rho1, h1, rho2, ... to a factor: the value lies within ×/÷ that, at 95 %, by linearisation.

    It is 1 for a value that was held fixed. `outliers` marks the readings that do not fit.
    """

    soil: Soil
    misfit: float  # RMS of (model / measured - 1)
    model: Array
    spread: Mapping[str, float]
    outliers: Array
    warnings: tuple[str, ...]


def names(layers: int) -> list[str]:
    return [f"rho{n + 1}" for n in range(layers)] + [f"h{n + 1}" for n in range(layers - 1)]


def fit(sounding: Sounding, layers: int | None = None, fixed: Mapping[str, float] | None = None) -> Fit:
    """Fits `layers`, or as many as the readings justify. `fixed` holds values such as {"rho1": 300, "h1": 2}."""
    fixed = dict(fixed or {})
    if layers is not None and not 1 <= layers <= MAX_LAYERS:
        raise InputError(f"the number of layers is {layers}, but must be 1 to {MAX_LAYERS}")
    for name, value in fixed.items():
        if name not in names(layers or MAX_LAYERS):
            raise InputError(f"{name!r} cannot be held fixed; {suggestion(name, names(layers or 3))}")
        low, high = (1e-3, 1e5) if name.startswith("h") else (1e-3, 1e8)
        if not low <= value <= high:
            raise InputError(f"{name} is held at {value:g}, but must be between {low:g} and {high:g}")
    least = layers or next(n for n in range(1, MAX_LAYERS + 1) if set(fixed) <= set(names(n)))
    distinct = len(np.unique(np.column_stack([sounding.half_ab, sounding.half_mn]), axis=0))
    if distinct < 2 * least - 1 - len(fixed):
        raise InputError(
            f"{least} layers need readings at {2 * least - 1 - len(fixed)} different spacings, but there are only "
            f"{distinct}; ask for fewer layers, or hold some values fixed"
        )
    search = _Search(sounding, fixed)
    best = search.best(least, None)
    if layers is None:
        from scipy.special import betainc

        trial, count = best, len(sounding.resistivity)
        for more in range(least + 1, MOST_CHOSEN + 1):
            if 2 * more - 1 - len(fixed) > distinct - 2 or search.misfit(best) < _EXACT:
                break
            trial = search.best(more, trial)
            # An F test at 2 %, and at least a fifth off the misfit for each layer added.
            added, gain = (len(trial) - len(best)) / 2, search.misfit(trial) / search.misfit(best)
            if gain < 0.8**added and betainc((count - len(trial) + len(fixed)) / 2, added, gain**2) < 0.02:
                best = trial
            elif added > 1:
                break
    return search.describe(best)


def curve(soil: Soil, sounding: Sounding) -> Array:
    """The apparent resistivities of `soil` at the sounding's spacings."""
    thicknesses = np.array([[layer.thickness for layer in soil.layers[:-1]]], float)
    response = Response(sounding, thicknesses.min(initial=1), thicknesses.max(initial=1))
    return response(np.array([[layer.resistivity for layer in soil.layers]]), thicknesses)[0]


def _jacobian(function: Callable[[Array], Array], models: Array, values: Array) -> Array:
    """[model, value, residual], by forward differences."""
    return (function(models[:, None] + 1e-6 * np.eye(models.shape[1])) - values[:, None]) / 1e-6


class _Search:
    """A model is the logarithms of its resistivities and then of its thicknesses."""

    def __init__(self, sounding: Sounding, fixed: dict[str, float]) -> None:
        self._sounding, self._fixed = sounding, fixed
        low, high = sounding.resistivity.min(), sounding.resistivity.max()
        room = min(200, math.sqrt(max(MAX_CONTRAST * low / high, 1)))
        self._resistivities = max(low / room, 1.001e-3), min(high * room, 0.999e8)
        self._thicknesses = sounding.half_ab.min() / 20, min(2 * sounding.half_ab.max(), 0.999e5)
        held = [*self._thicknesses, *(value for name, value in fixed.items() if name.startswith("h"))]
        self._response = Response(sounding, min(held), max(held))

    def residuals(self, models: Array) -> Array:
        values, layers = np.exp(models), (models.shape[-1] + 1) // 2
        flat = values.reshape(-1, models.shape[-1])
        ratio = self._response(flat[:, :layers], flat[:, layers:]) / self._sounding.resistivity
        return ratio.reshape(*models.shape[:-1], -1) - 1

    def misfit(self, model: Array) -> float:
        return float(np.sqrt(np.mean(self.residuals(model) ** 2)))

    def bounds(self, layers: int) -> tuple[Array, Array]:
        limits = np.log([self._resistivities] * layers + [self._thicknesses] * (layers - 1))
        if layers > 1:  # the top layer holds at least the shallowest probes
            limits[layers, 0] = np.clip(math.log(self._sounding.depth.min() / DEEPEST_PROBE + 1e-9), *limits[layers])
        for index, name in enumerate(names(layers)):
            if name in self._fixed:
                limits[index] = math.log(self._fixed[name])
        return limits[:, 0], limits[:, 1]

    def _penalised(self, models: Array) -> Array:
        """Of soils that fit alike, this prefers the one with mild contrasts. An exact fit pays nothing."""
        residuals, contrasts = self.residuals(models), np.diff(models[..., : (models.shape[-1] + 1) // 2])
        size = np.sqrt(_MILDNESS * (residuals**2).sum(axis=-1, keepdims=True))
        return np.concatenate([residuals, size * contrasts], axis=-1)

    def best(self, layers: int, simpler: Array | None) -> Array:
        low, high = self.bounds(layers)
        models = np.clip(self._guesses(layers, simpler), low, high)
        # Ranked by logarithms, since the ratio itself forgives a model that is far too low.
        cost = (np.log(np.maximum(self.residuals(models) + 1, 1e-9)) ** 2).sum(axis=1)
        keep = 3 * layers * max(1, layers - 1)
        models = models[np.argsort(cost, kind="stable")[:keep]]
        for rounds, share in ((7, 1), (10, 3), (200, 9)):
            models = self._descend(models[: max(2, keep // share)], low, high, rounds)
        return models[0]

    def _guesses(self, layers: int, simpler: Array | None) -> Array:
        """Interfaces at random depths, and resistivities scattered round the readings that see those depths."""
        sounding, rng, count = self._sounding, np.random.default_rng(layers), 40 * layers * layers
        order = np.argsort(sounding.half_ab, kind="stable")
        reach, seen = np.log(sounding.half_ab[order]), np.log(sounding.resistivity[order])
        depths = np.sort(rng.uniform(reach[0] - 1.5, reach[-1] - 0.3, (count, layers - 1)), axis=1)
        edges = np.column_stack([np.full(count, reach[0] - 3), depths, np.full(count, reach[-1] + 1)])
        rho = np.interp((edges[:, 1:] + edges[:, :-1]) / 2 + 0.8, reach, seen)
        rho += rng.normal(size=rho.shape) * np.append(0.15, np.full(layers - 1, 1.0))
        guesses = [np.column_stack([rho, np.log(np.diff(np.exp(depths), prepend=0) + 1e-9)])]
        for split in range(layers - 1 if simpler is not None else 0):  # the simpler model, with one layer cut in two
            assert simpler is not None
            old, sizes = simpler[: layers - 1], np.append(simpler[layers - 1 :], reach[-1] - 0.5)
            sizes = np.insert(sizes, split, sizes[split])
            sizes[split : split + 2] -= math.log(2)
            guesses.append(np.concatenate([np.insert(old, split, old[split]), sizes[:-1]])[None])
        return np.concatenate(guesses)

    def _descend(self, models: Array, low: Array, high: Array, rounds: int) -> Array:
        """All models step together, each by the best of several dampings. Returns them best first."""
        models, residuals = models.copy(), self._penalised(models)
        cost, damping = (residuals**2).sum(axis=1), np.full(len(models), 1e-2)
        live, factors = np.arange(len(models)), np.array([0.03, 1, 30])
        for _ in range(rounds):
            jacobian = _jacobian(self._penalised, models[live], residuals[live])
            slope = np.einsum("mvr,mr->mv", jacobian, residuals[live])
            free = (low < high) & ~((models[live] <= low) & (slope > 0)) & ~((models[live] >= high) & (slope < 0))
            jacobian *= free[..., None]
            normal = (jacobian @ jacobian.transpose(0, 2, 1))[:, None]
            ridge = (
                (damping[live, None] * factors)[..., None, None] * (1 + cost[live, None, None, None]) * np.eye(len(low))
            )
            steps = np.linalg.solve(normal + ridge, -(slope * free)[:, None, :, None])[..., 0]
            steps /= np.maximum(abs(steps).max(axis=-1, keepdims=True) / 1.5, 1)
            trials = np.clip(models[live, None] + steps, low, high)
            left = self._penalised(trials)
            costs = (left**2).sum(axis=-1)
            pick, gain = costs.argmin(axis=1), 1 - costs.min(axis=1) / (cost[live] + 1e-300)
            chosen, better = (np.arange(len(live)), pick), gain > 0
            moved = live[better]
            models[moved], residuals[moved], cost[moved] = (
                trials[chosen][better],
                left[chosen][better],
                costs[chosen][better],
            )
            damping[live] = np.maximum(damping[live] * np.where(better, factors[pick], 1e3), 1e-12)
            live = live[np.where(better, gain > 1e-5, damping[live] < 1e3) & (cost[live] > 1e-13)]
            if not len(live):
                break
        return models[np.argsort(cost, kind="stable")]

    def describe(self, model: Array) -> Fit:
        layers = (len(model) + 1) // 2
        (low, high), residuals = self.bounds(layers), self.residuals(model)
        free, labels = low < high, names(layers)
        spare = len(residuals) - int(free.sum())
        scatter = max(math.sqrt((residuals**2).sum() / max(spare, 1)), LEAST_SCATTER)
        jacobian = _jacobian(self.residuals, model[None], residuals[None])[0][free]
        spread = np.ones(len(model))
        variance = np.linalg.inv(jacobian @ jacobian.T + 1e-10 * np.eye(len(jacobian))).diagonal()
        spread[free] = np.exp(np.minimum((2 + 3 / max(spare, 1)) * scatter * np.sqrt(abs(variance)), math.log(1000)))
        spread[free & ((model <= low + 1e-6) | (model >= high - 1e-6))] = 1000
        values = [self._fixed.get(name, float(value)) for name, value in zip(labels, np.exp(model), strict=True)]
        soil = Soil(tuple(map(Layer, values[:layers], [*values[layers:], None])))
        notes = []
        if loose := [name for name, factor in zip(labels, spread, strict=True) if factor > POORLY_DETERMINED]:
            notes.append(f"the readings do not determine {', '.join(loose)} within a factor of {POORLY_DETERMINED:g}")
        if spare < 1:
            notes.append("there are no more readings than unknowns, so a small misfit proves nothing")
        if self.misfit(model) > 0.15:
            notes.append(f"the misfit is {self.misfit(model):.0%}: these flat layers do not describe the readings well")
        if layers > 1 and self._sounding.depth.max() > DEEPEST_PROBE * values[layers]:
            notes.append("the probes reach through most of the top layer, which makes that layer approximate")
        robust = residuals
        for _ in range(20):  # a linearised fit that heeds the worst readings least, so that they drag no others off
            weight = 1 / np.sqrt(np.maximum(abs(robust), LEAST_SCATTER))
            system = np.vstack([jacobian.T * weight[:, None], 0.1 * np.eye(len(jacobian))])
            robust = (
                residuals
                - jacobian.T @ np.linalg.lstsq(system, np.append(residuals * weight, np.zeros(len(jacobian))))[0]
            )
        outliers = abs(robust) > np.clip(3 * 1.4826 * np.median(abs(robust)), 0.05, 0.3)
        return Fit(
            soil, self.misfit(model), (residuals + 1) * self._sounding.resistivity,
            dict(zip(labels, spread.tolist(), strict=True)), outliers, tuple(notes),
        )  # fmt: skip
