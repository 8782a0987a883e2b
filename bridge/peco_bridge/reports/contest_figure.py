"""Lifetime against the coverage delivered during it, with a panel for each condition."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from peco_bridge.reports.drawing import COLOURS, style
from peco_bridge.reports.standings import Standings

_COLUMNS = 4
_MARKERS = "osD^vP*X"
_COLOURS = (*COLOURS[:4], "#8a8a8a", COLOURS[5], COLOURS[4], COLOURS[6])


def draw_contest(standings: Standings) -> Figure:
    panels = len(standings.levels_pct) + 1  # the last one holds the legend
    columns = min(panels, _COLUMNS)
    rows = math.ceil(panels / columns)
    looks = _looks(standings.entrants)
    with style():
        figure = Figure((2.8 * columns, 3.0 * rows), layout="constrained")
        for index, condition in enumerate(standings.levels_pct, 1):
            _panel(figure.add_subplot(rows, columns, index), standings, condition, looks)
        key = figure.add_subplot(rows, columns, panels)
        key.set_axis_off()
        handles = [Line2D([], [], label=name, **look) for name, look in looks.items()]
        handles.append(Line2D([], [], label="best plan", color="#555555", linestyle="--"))
        key.legend(handles=handles, loc="center")
    return figure


def _looks(entrants: list[str]) -> dict[str, dict[str, Any]]:
    """A rival keeps its colour and shape when tuned. Its default is then hollow."""
    families = list(dict.fromkeys(name.removesuffix("-tuned") for name in entrants))
    looks = {}
    for name in entrants:
        index = families.index(name.removesuffix("-tuned")) % len(_MARKERS)
        is_default = f"{name}-tuned" in entrants
        looks[name] = {
            "color": _COLOURS[index],
            "marker": _MARKERS[index],
            "markersize": 8 if is_default or _MARKERS[index] == "*" else 5,
            "markerfacecolor": "none" if is_default else _COLOURS[index],
            "linestyle": "none",
        }
    return looks


def _panel(
    axes: Axes, standings: Standings, condition: str, looks: dict[str, dict[str, Any]]
) -> None:
    for entrant, look in looks.items():
        x, y = (standings.estimate(entrant, condition, m) for m in ("coverage_pct", "lifetime"))
        if x.count:
            spreads = (y.half_width, x.half_width) if x.count > 1 else (None, None)
            axes.errorbar(x.mean, y.mean, *spreads, elinewidth=0.7, **look)
    if (plan := standings.reference(condition, "best_plan")).count:
        axes.axhline(plan.mean, color="#555555", linestyle="--", linewidth=1)
    level_pct = standings.levels_pct[condition]
    margin_pct = (100 - level_pct) / 25
    axes.set_xlim(level_pct - margin_pct, 100 + margin_pct)
    axes.set_ylim(0, 1.04 * axes.get_ylim()[1])
    axes.set(title=condition, xlabel="Mean delivered coverage (%)")
    axes.set_ylabel(f"Lifetime {level_pct} (periods)")
    axes.grid(True)
