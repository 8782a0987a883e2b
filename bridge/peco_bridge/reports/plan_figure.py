"""The picture of a plan: its first period, and how well each spot is watched."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from peco_bridge.arrays import Floats
from peco_bridge.records.answers import answer, blind_spell
from peco_bridge.records.plan import PlanRecord
from peco_bridge.reports.drawing import COLOURS, style
from peco_bridge.reports.layers import OUT_OF_REACH, Layers, layers_of, rings_of
from peco_bridge.scenario.deployment import Deployment

_UNREACHED = "#555555"


def draw_plan(plan: PlanRecord, marked: Sequence[str] = ()) -> Figure:
    """`marked` are the ids of nodes that are new, or have a new battery."""
    d, watch = plan.deployment, plan.watch
    layers, view = layers_of(watch), _view_of(d)
    width_m, height_m = view[1] - view[0]
    with style():
        figure = Figure((12, 2 + 3.8 * min(height_m / width_m, 1.2)), layout="constrained")
        panels = figure.subplots(1, 3)
        edge = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings_of(d.ground)))
        for axes in panels:
            axes.add_patch(PathPatch(edge, fill=False, linewidth=0.8, zorder=3))
            axes.set(xlim=view[:, 0], ylim=view[:, 1], aspect="equal")
            axes.set_axis_off()
        _draw_first_period(panels[0], plan, marked)
        _draw_scale_bar(panels[0], view)
        panels[1].set_title("Share of the time covered (%)")
        _draw_layer(panels[1], d, layers, layers.covered_pct, "YlGnBu", 100)
        panels[2].set_title("Longest blind spell (periods)")
        longest = max(watch.longest_blind_periods, 1)
        _draw_layer(panels[2], d, layers, layers.blind_periods, "YlOrRd", longest)
        if watch.blindest_point is not None:
            x, y = d.ground.point(watch.blindest_point)
            panels[2].scatter(
                x, y, 160, "none", edgecolors="black", zorder=4, label="Longest spell"
            )
        words = f"{answer(plan)} No plan passes {plan.bound}. {blind_spell(plan)}"
        figure.suptitle(textwrap.fill(words, 140))
        handles = [handle for axes in panels for handle in axes.get_legend_handles_labels()[0]]
        handles += [Patch(color=_UNREACHED, label="Out of reach")] * (watch.reachable_pct < 100)
        figure.legend(handles=handles, loc="outside lower left", ncols=len(handles))
    return figure


def _view_of(d: Deployment) -> Floats:
    """The south-west and north-east corners of all that is drawn, with a margin."""
    corners = np.reshape(d.field.corners, (2, 2))
    targets = d.ground.points if d.site.targets else corners
    places = np.vstack([corners, targets, d.sink or d.field.centre])
    margin_m = max(float(np.ptp(places, axis=0).max()), d.typical_range_m) / 14
    return np.array([places.min(axis=0) - margin_m, places.max(axis=0) + margin_m])


def _draw_first_period(axes: Axes, plan: PlanRecord, marked: Sequence[str]) -> None:
    d, active = plan.deployment, plan.sensors[0]
    discs = list(map(Circle, d.positions[active], d.ranges_m[active]))
    axes.add_collection(PatchCollection(discs, color=COLOURS[2], alpha=0.18, linewidth=0))
    size = float(np.clip(1600 / len(d.ids), 1, 16))
    xs, ys = d.positions.T
    axes.scatter(xs, ys, s=size / 2, color="#999999", label="Asleep")
    axes.scatter(xs[active], ys[active], s=size, color="#00664a", label="Active")
    if marked:
        x, y = d.positions[np.isin(d.ids, marked)].T
        axes.scatter(x, y, 4 * size + 12, "none", edgecolors=COLOURS[1], label="New or recharged")
    if d.sink is not None:
        axes.scatter(*d.sink, s=90, marker="s", color=COLOURS[0], label="Sink")
    axes.set_title("Period 1")


def _draw_scale_bar(axes: Axes, view: Floats) -> None:
    most_m = (view[1, 0] - view[0, 0]) / 4
    unit_m = 10 ** math.floor(math.log10(most_m))
    length_m = unit_m * max(n for n in (1, 2, 5) if n * unit_m <= most_m * 1.001)
    x, y = view[0] + (most_m / 4, 0)
    axes.plot([x, x + length_m], [y, y], color="black", linewidth=2, clip_on=False)
    text = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    axes.annotate(text, (x + length_m, y), (5, 0), textcoords="offset points", va="center")


def _draw_layer(
    axes: Axes, d: Deployment, layers: Layers, values: Floats, colours: str, most: int
) -> None:
    shown = []
    for chosen, cmap in (
        (values == OUT_OF_REACH, ListedColormap([_UNREACHED])),
        (values >= 0, colours),
    ):
        look = {"cmap": cmap, "norm": Normalize(0, most)}
        if layers.corners is None:
            x, y = d.ground.points[chosen[0]].T
            size = float(np.clip(8000 / d.ground.count, 2, 40))
            rim = {"edgecolors": "#555555", "linewidths": size / 80}
            shown.append(axes.scatter(x, y, size, values[chosen], **look, **rim))  # type: ignore[arg-type]
        else:
            west, south, east, north = layers.corners
            place = {"extent": (west, east, south, north), "origin": "lower"}
            pixels = np.ma.masked_where(~chosen, values)
            shown.append(axes.imshow(pixels, interpolation="nearest", **look, **place))  # type: ignore[arg-type]
    bar = axes.inset_axes((0.15, -0.06, 0.7, 0.035))
    axes.figure.colorbar(
        shown[-1], bar, orientation="horizontal", ticks=MaxNLocator(5, integer=True)
    )
