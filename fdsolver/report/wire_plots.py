"""Figures of wire electrodes: layout with leakage, surface maps, and the currents of the chain model."""

import math
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from fdsolver.report.rod_plots import draw_layers
from fdsolver.report.style import METAL, REGION, figure, frequency_label
from fdsolver.result import Result
from static.elements import area_vectors
from static.quantities import Array, norm
from static.soil import fold_flat_regions


def _conductors(axes: Any, corners: Array, view: list[int], values: Array | None = None, scale: Any = None) -> Any:
    """Wires as lines (as dots when seen end on) and plates as cells. Returns what a colour bar needs."""
    flat = corners[..., view]
    plate = norm(area_vectors(corners)) > 0
    end_on = ~plate & (norm(flat[:, 1] - flat[:, 0]) < 1e-9)

    def paint(which: Array) -> dict[str, Any]:
        return {"color": METAL} if values is None else {"array": values[which], "norm": scale, "cmap": "plasma"}

    edge_on = plate & (np.ptp(flat[..., 1], axis=1) == 0)
    lines = LineCollection(
        list(flat[~plate | edge_on][:, [0, 2]]),
        linewidths=0.8 if values is None else 2.5,
        zorder=4,
        **paint(~plate | edge_on),
    )
    axes.add_collection(lines)
    cells = PolyCollection(
        list(flat[plate & ~edge_on]),
        linewidths=0,
        alpha=0.25 if values is None else 1,
        zorder=3,
        **paint(plate & ~edge_on),
    )
    axes.add_collection(cells)
    dots = (
        {"color": METAL, "s": 8} if values is None else {"c": values[end_on], "norm": scale, "cmap": "plasma", "s": 22}
    )
    axes.scatter(*flat[end_on, 0].T, zorder=5 if view == [0, 1] or end_on.all() else 3, **dots)
    return lines


def _views(result: Result, title: str, values: Array, label: str) -> Figure:
    corners, x, y = result["segments/corners"], result["map/x"], result["map/y"]
    canvas, (plan, side) = figure(title, 2, 4.6)
    low, high = np.percentile(values, [1, 99])
    scale = colors.LogNorm(max(low, high / 1e3), high) if high > 10 * low and high > 0 else colors.Normalize(0, high)
    canvas.colorbar(_conductors(plan, corners, [0, 1], values, scale), ax=[plan, side], label=label)
    cells = result["boundary/corners"] if "boundary/corners" in result else np.empty((0, 4, 3))
    middle = np.array([x.mean(), y.mean()])
    offsets = cells.mean(axis=1)[:, :2] - middle
    near = norm(offsets) < max(np.ptp(x), np.ptp(y))
    along = int(np.ptp(corners[..., 1]) > np.ptp(corners[..., 0]))
    if near.any():  # look along the boundary, so that its slope shows
        along = int(abs(area_vectors(cells[near])[:, :2]).sum(axis=0).argmax())
    bottom = max(1.5 * corners[..., 2].max(), 0.2 * min(np.ptp(x), np.ptp(y)), 1)
    if near.any():
        bottom = max(bottom, min(1.2 * cells[near, :, 2].max(), 2.5 * bottom))
    draw_layers(side, fold_flat_regions(result.case.soil), bottom)
    _conductors(side, corners, [along, 2], values, scale)
    for axes, view in ((plan, [0, 1]), (side, [along, 2])):
        mesh = PolyCollection(
            list(cells[near][..., view]), facecolor=(REGION, 0.12), edgecolor="#3f7d6e", linewidths=0.3, zorder=1
        )
        axes.add_collection(mesh)
    plan.set(xlim=x[[0, -1]], ylim=y[[0, -1]], aspect="equal", xlabel="x (m)", ylabel="y (m)")
    plan.set_title("Plan" + ", with the regions' boundaries" * bool(near.any()))
    side.set(xlim=(x, y)[along][[0, -1]], xlabel=f"{'xy'[along]} (m)", title="Side view")
    if feed := result.case.source.feed:
        plan.plot(*feed[:2], "*", color="limegreen", markeredgecolor="black", markersize=13, zorder=6)
    return canvas


def layout(result: Result) -> Figure:
    corners = result["segments/corners"]
    area, length = norm(area_vectors(corners)), norm(corners[:, 1] - corners[:, 0])
    label = "A/m²" if area.all() else "A/m, and A/m² on plates" if area.any() else "A/m"
    density = abs(result["segments/leakage"]) / np.where(area > 0, area, length)
    return _views(result, "The electrode in its soil, with its leakage at DC", density, f"leakage ({label})")


def currents(result: Result) -> Figure:
    title = f"Current in the conductors at {frequency_label(result['fields/frequency'][-1])}"
    return _views(result, title, abs(result["segments/current"][-1].mean(axis=1)), "|I| (A)")


def _map(result: Result, title: str, values: Array, palette: str) -> tuple[Figure, Any]:
    x, y = result["map/x"], result["map/y"]
    canvas, axes = figure(title, height=min(max(6 * np.ptp(y) / np.ptp(x), 3.5), 6))
    if np.isfinite(values).any():
        canvas.colorbar(axes.contourf(x, y, values.T, 14, cmap=palette), label="V")
    _conductors(axes, result["segments/corners"], [0, 1])
    axes.set(xlim=x[[0, -1]], ylim=y[[0, -1]], aspect="equal", xlabel="x (m)", ylabel="y (m)")
    return canvas, axes


def potential_map(result: Result) -> Figure:
    return _map(result, "Potential on the surface at DC", result["map/potential"], "viridis")[0]


def touch_map(result: Result) -> Figure:
    touch, worst = (
        result.dc_resistance * result.case.source.current - result["map/potential"],
        float(result["safety/touch"]),
    )
    # Further out than a person can reach, the difference only grows; it would swamp the scale.
    canvas, axes = _map(
        result, "Touch voltage at DC, up to the worst within reach", np.minimum(touch, worst or math.inf), "YlOrRd"
    )
    for limit, style, mass in zip(result["safety/touch_limits"], ("-", "--"), (50, 70), strict=True):
        if np.nanmin(touch, initial=math.inf) < limit < np.nanmax(touch, initial=0):
            axes.contour(
                result["map/x"], result["map/y"], touch.T, [limit], colors="navy", linestyles=style, linewidths=1
            )
            axes.plot([], [], style, color="navy", label=f"limit for {mass} kg")
    for name, label, marker in (
        ("touch", "worst touch", "X"),
        ("mesh", "worst inside", "o"),
        ("step", "worst step", "^"),
    ):
        text = f"{label}, {float(result[f'safety/{name}']):.4g} V"
        place = result[f"safety/{name}_at"].reshape(-1, 2)[0]
        axes.plot(*place, marker, color="deepskyblue", markeredgecolor="black", markersize=8, zorder=7, label=text)
    canvas.legend(loc="outside lower center", ncols=3, fontsize=8)
    return canvas
