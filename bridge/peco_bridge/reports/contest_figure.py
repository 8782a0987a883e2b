"""Lifetime against the coverage delivered during it, with a panel for each condition."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from peco_bridge.campaigns.entrants import BASELINES, RIVALS
from peco_bridge.reports.drawing import COLOURS, PAGE_IN, PaperFigure, style
from peco_bridge.reports.standings import Standings

_COLUMNS = 3
_MARKERS = "osD^v<>ph+xP*X"


def draw_contest(standings: Standings) -> Figure:
    """A protocol's settings are joined into its curve."""
    panels = len(standings.levels_pct)
    columns = min(panels, _COLUMNS)
    rows = math.ceil(panels / columns)
    looks = {name: _look(index, name) for index, name in enumerate(standings.protocols)}
    with style():
        figure = PaperFigure((PAGE_IN, 0.9 + 2.5 * rows), layout="constrained")
        for index, condition in enumerate(standings.levels_pct, 1):
            _panel(figure.add_subplot(rows, columns, index), standings, condition, looks)
        handles = [Line2D([], [], label=name, **look) for name, look in looks.items()]
        if any(standings.reference(c, "best_plan").count for c in standings.levels_pct):
            handles.append(Line2D([], [], label="best plan", color="#555555", linestyle="--"))
        figure.legend(handles=handles, loc="outside lower center", ncols=7)
    return figure


def _look(index: int, protocol: str) -> dict[str, Any]:
    """The rivals' marks are hollow, so that they can be told from the others in grey too."""
    colour = COLOURS[index % len(COLOURS)]
    is_rival = protocol in (*RIVALS, *BASELINES)
    return {
        "color": colour,
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 4.5 if is_rival else 7,
        "markerfacecolor": "none" if is_rival else colour,
        "linewidth": 0.8 if is_rival else 1.6,
    }


def _panel(
    axes: Axes, standings: Standings, condition: str, looks: dict[str, dict[str, Any]]
) -> None:
    for protocol, look in looks.items():
        if curve := standings.curve(protocol, condition):
            axes.plot(*zip(*curve, strict=True), **look)
        for entrant in standings.settings_of(protocol):
            x, y = (standings.estimate(entrant, condition, m) for m in ("coverage_pct", "lifetime"))
            if x.count > 1:
                axes.errorbar(x.mean, y.mean, y.half_width, color=look["color"], elinewidth=0.4)
    if (plan := standings.reference(condition, "best_plan")).count:
        axes.axhline(plan.mean, color="#555555", linestyle="--", linewidth=1)
    level_pct = standings.levels_pct[condition]
    margin_pct = (100 - level_pct) / 25
    axes.set_xlim(level_pct - margin_pct, 100 + margin_pct)
    axes.set_ylim(0, 1.04 * axes.get_ylim()[1])
    axes.set(title=condition, xlabel="Mean delivered coverage (%)")
    axes.set_ylabel(f"Lifetime {level_pct} (periods)")
    axes.grid(True)
