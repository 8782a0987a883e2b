"""Lines and bars with their intervals. Each series has a shape besides its colour, for grey."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from peco_bridge.reports.drawing import COLOURS
from peco_bridge.reports.summary import Estimate

Rows = dict[str, list[Estimate]]  # for each series, a value at each place

_MARKERS = "os^DvP*X"
_LINES = ("-", "--", "-.", (0, (3, 1, 1, 1, 1, 1)), (0, (7, 2)))  # dots are the bound's
_HATCHES = ("", "/////", ".....", "\\\\\\\\\\", "xxxxx", "-----", "|||||", "ooo", "++++")
_BOUND_LOOK: dict[str, Any] = {"color": "#777777", "linestyle": ":", "label": "upper bound"}
_ABOVE: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "bottom"}
_CUT_SHORT = {
    "≥": "≥ Runs were cut short, so the lifetime is at least this.",
    "*": "* Runs were cut short, so the mean is over part of the lifetime.",
}
_TICK_CHARACTERS = 42  # that fit side by side under a column's axis


def line_look(index: int) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _LINES[index % len(_LINES)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 3.5,
        "linewidth": 1.1,
    }


def area_look(index: int) -> dict[str, Any]:
    """All but the first are pale, so that their hatches show."""
    colour = COLOURS[index % len(COLOURS)]
    return {
        "facecolor": (colour, 0.45 if index else 1.0),
        "edgecolor": "#333333",
        "hatch": _HATCHES[index % len(_HATCHES)],
        "linewidth": 0.3,
    }


def lines_or_bars(
    axes: Axes, places: Sequence[float | str], rows: Rows, bound: list[float] | None
) -> None:
    """Lines over three numbers or more, which must be in order; otherwise bars."""
    numbers = [place for place in places if not isinstance(place, str)]
    if len(numbers) < max(3, len(places)):
        bars(axes, places, rows, bound)
        return
    for index, (label, estimates) in enumerate(rows.items()):
        mean, half = columns(estimates)
        axes.errorbar(numbers, mean, half, label=label, capsize=2, **line_look(index))
        _mark_cut_short(axes, numbers, estimates, line_look(index)["color"])
    if bound:
        axes.plot(numbers, bound, **_BOUND_LOOK)
    if numbers[0] > 0 and numbers[-1] >= 100 * numbers[0]:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")  # the usual one writes mathematics, which is off
    elif np.diff(numbers).min() > np.ptp(numbers) / 10:  # or their labels would collide
        axes.set_xticks(numbers, map(_place_text, numbers))


def bars(axes: Axes, places: Sequence[float | str], rows: Rows, bound: list[float] | None) -> None:
    width, middles = 0.8 / len(rows), np.arange(len(places))
    for index, (label, estimates) in enumerate(rows.items()):
        mean, half = columns(estimates)
        x = middles - 0.4 + width * (index + 0.5)
        axes.bar(x, mean, width, label=label, **area_look(index))
        axes.errorbar(x, mean, half, fmt="none", ecolor="#222222", elinewidth=0.7, capsize=1.2)
        _mark_cut_short(axes, x.tolist(), estimates, line_look(index)["color"])
    if bound:
        axes.hlines(bound, middles - 0.45, middles + 0.45, **_BOUND_LOOK)
    room = max(_TICK_CHARACTERS // len(places), 4)
    axes.set_xticks(middles, [textwrap.fill(_place_text(place), room) for place in places])
    axes.set_xlim(-0.6, len(places) - 0.4)


def note(figure: FigureBase, text: str) -> None:
    """A figure is used away from its page, so it explains its own marks."""
    figure.supxlabel(text, size="small")


def columns(estimates: list[Estimate]) -> np.ndarray[Any, Any]:
    """The means, and the half widths."""
    return np.array([(e.mean, e.half_width) for e in estimates]).reshape(-1, 2).T


def _place_text(place: float | str) -> str:
    return place if isinstance(place, str) else f"{place:.10g}"


def _mark_cut_short(
    axes: Axes, places: Sequence[float], estimates: list[Estimate], colour: str
) -> None:
    for x, value in zip(places, estimates, strict=True):
        if value.caveat and value.count:
            top = value.mean + np.nan_to_num(value.half_width)
            mark = "≥" if value.caveat == "≥" else "*"
            axes.annotate(mark, (x, top), (0, 1), color=colour, **_ABOVE)
            axes.margins(y=0.1)
            note(axes.figure, _CUT_SHORT[mark])
