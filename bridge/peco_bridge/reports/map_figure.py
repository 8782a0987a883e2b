"""The map of a run or a plan: its first period, and how well each spot is watched."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PatchCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from peco_bridge.arrays import Floats
from peco_bridge.records.plan import PlanRecord
from peco_bridge.reports.answers import Record, answer, blind_spell
from peco_bridge.reports.drawing import COLOURS, PAGE_IN, PaperFigure, style
from peco_bridge.reports.layers import OUT_OF_REACH, Layers, layers_of, rings_of
from peco_bridge.scenario.deployment import Deployment

# A pattern, as in grey any one shade would stand for a value.
_UNREACHED: dict[str, Any] = {"hatch": "xxxxxx", "fill": False, "edgecolor": "#555555", "lw": 0}


def draw_map(record: Record, marked: Sequence[str] = ()) -> Figure:
    """`marked` are the ids of nodes that are new, or have a new battery."""
    d, watch, view = record.deployment, record.watch, _view_of(record.deployment)
    width_m, height_m = view[1] - view[0]
    count = 3 if watch.periods else 1  # the other two are over the periods that hold the target
    with style():
        height_in = min(PAGE_IN / count * min(height_m / width_m, 1.2), 3)
        figure = PaperFigure((PAGE_IN, 1.45 + height_in), layout="constrained")
        panels = figure.subplots(1, count, squeeze=False)[0]
        edge = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings_of(d.ground)))
        for axes in panels:
            axes.add_patch(PathPatch(edge, fill=False, linewidth=0.6, zorder=3))
            axes.set(xlim=view[:, 0], ylim=view[:, 1], aspect="equal")
            axes.set_axis_off()
        _draw_first_period(panels[0], record, marked)
        _draw_scale_bar(panels[0], view)
        if watch.periods:
            _draw_watch(panels[1], panels[2], record, edge)
        bound = f" No plan passes {record.bound}." if isinstance(record, PlanRecord) else ""
        words = f"{answer(record)}{bound} {blind_spell(record)}"
        figure.suptitle(textwrap.fill(words, 105), size="medium")
        handles = [handle for axes in panels for handle in axes.get_legend_handles_labels()[0]]
        if watch.periods and watch.reachable_pct < 100:
            handles.append(Patch(label="Out of reach", **_UNREACHED))
        across = len(handles)
        figure.legend(handles=handles, loc="outside lower left", ncols=across, columnspacing=0.8)
    return figure


def _draw_watch(covered: Axes, blind: Axes, record: Record, edge: Path) -> None:
    d, watch, layers = record.deployment, record.watch, layers_of(record.watch)
    covered.set_title("Share of the time covered (%)", size="medium")
    _draw_layer(covered, d, layers, layers.covered_pct, "YlGnBu", 100)
    blind.set_title("Longest blind spell (periods)", size="medium")
    longest = max(watch.longest_blind_periods, 1)
    _draw_layer(blind, d, layers, layers.blind_periods, "YlOrRd", longest)
    for axes in (covered, blind) if watch.reachable_pct < 100 and layers.corners else ():
        axes.add_patch(PathPatch(edge, zorder=-1, **_UNREACHED))  # it shows where no pixel is
    if watch.blindest_point is not None:
        x, y = d.ground.point(watch.blindest_point)
        blind.scatter(x, y, 70, "none", edgecolors="black", zorder=4, label="Longest spell")


def _view_of(d: Deployment) -> Floats:
    """The south-west and north-east corners of all that is drawn, with a margin."""
    corners = np.reshape(d.field.corners, (2, 2))
    targets = d.ground.points if d.site.targets else corners
    places = np.vstack([corners, targets, d.sink or d.field.centre])
    margin_m = max(float(np.ptp(places, axis=0).max()), d.typical_range_m) / 14
    return np.array([places.min(axis=0) - margin_m, places.max(axis=0) + margin_m])


def _draw_first_period(axes: Axes, record: Record, marked: Sequence[str]) -> None:
    d = record.deployment
    if isinstance(record, PlanRecord):
        active = record.sensors[0]
    else:
        active = [d.index_of(name) for period in record.periods[:1] for name in period.active]
    discs = list(map(Circle, d.positions[active], d.ranges_m[active]))
    axes.add_collection(PatchCollection(discs, color=COLOURS[2], alpha=0.18, linewidth=0))
    size = float(np.clip(900 / len(d.ids), 0.5, 9))
    xs, ys = d.positions.T
    axes.scatter(xs, ys, s=size / 2, color="#aaaaaa", linewidths=0, label="Asleep")
    axes.scatter(xs[active], ys[active], s=size, color="#00664a", linewidths=0, label="Active")
    if marked:
        x, y = d.positions[np.isin(d.ids, marked)].T
        axes.scatter(x, y, 4 * size + 12, "none", edgecolors=COLOURS[1], label="New or recharged")
    if d.sink is not None:
        axes.scatter(*d.sink, s=30, marker="s", color=COLOURS[0], label="Sink")
    axes.set_title("Period 1", size="medium")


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
    look: dict[str, Any] = {"cmap": colours, "norm": Normalize(0, most)}
    shown: ScalarMappable
    if layers.corners is None:
        size, known = float(np.clip(3000 / d.ground.count, 1, 16)), values[0] >= 0
        x, y = d.ground.points[values[0] == OUT_OF_REACH].T
        axes.scatter(x, y, size, "#555555", marker="x", linewidths=0.6)
        x, y = d.ground.points[known].T
        look |= {"edgecolors": "#555555", "linewidths": size / 50}
        shown = axes.scatter(x, y, size, values[0, known], **look)
    else:
        west, south, east, north = layers.corners
        look |= {"extent": (west, east, south, north), "origin": "lower", "interpolation": "none"}
        shown = axes.imshow(np.ma.masked_less(values, 0), **look)
    bar = axes.inset_axes((0.15, -0.06, 0.7, 0.035))
    axes.figure.colorbar(shown, bar, orientation="horizontal", ticks=MaxNLocator(5, integer=True))
