"""The paper's five result figures, with 95 % confidence intervals."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, TransformedBbox

from peco_bridge.defaults import THRESHOLDS_PCT
from peco_bridge.errors import InputError, unknown
from peco_bridge.records.run import ACCOUNTS
from peco_bridge.reports.drawing import COLOURS, style
from peco_bridge.reports.summary import Estimate, Summary, by_series, estimate, main_size, sizes

_MARKERS = "os^DvP*X"
_LINES = ("-", "--", "-.", ":")
_BOUND_LOOK: dict[str, Any] = {"color": "#777777", "linestyle": ":", "label": "upper bound"}
_CUT_SHORT = {
    "≥": "≥ Runs were cut short, so the lifetime is at least this.",
    "*": "* Runs were cut short, so the mean is over part of the lifetime.",
}


def draw(name: str, runs: Sequence[Summary]) -> Figure:
    if name not in FIGURES:
        raise unknown("figure", name, FIGURES)
    if not runs:
        raise InputError("there are no runs to draw")
    with style():
        series = list(by_series(runs))
        widths = [len(label) + 7 for label in [*series, _BOUND_LOOK["label"]]]  # in characters
        columns = len(widths) if sum(widths) <= 85 else max(1, 80 // max(widths))
        figure = Figure((6.4, 3.2 + 0.18 * (len(series) // columns)), layout="constrained")
        figures_for(runs)[name][1](figure, runs)
        for axes in figure.axes:
            axes.grid(axis="y")
            axes.set_ylim(bottom=0)
        handles, names = figure.axes[0].get_legend_handles_labels()
        columns = columns if len(runs) > 1 else len(names)
        figure.legend(handles, names, loc="outside upper center", ncols=columns)
    return figure


def _look(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _LINES[index % len(_LINES)]}


def _by_period(ratio: str, title: str, figure: Figure, runs: Sequence[Summary]) -> None:
    axes, nodes = figure.add_subplot(), main_size(runs)
    last_shown = 1
    for index, (label, series) in enumerate(by_series(runs).items()):
        chosen = [run for run in series if run.nodes == nodes]
        mean, half = _by_period_means(chosen, ratio)
        length = len(mean)
        periods = np.arange(1, length + 1)
        if ratio == "coverage_pct" and series[0].delivered_coverage_pct is not None:
            axes.plot(periods, mean, color=_look(index)["color"], alpha=0.5, lw=0.7)
            title = "Coverage (%)\nwith a sink: delivered (thick), sensed (thin)"
            mean, half = _by_period_means(chosen, "delivered_coverage_pct")
        marker = "o" if length == 1 else ""
        axes.plot(periods, mean, label=label, marker=marker, **_look(index))
        low, high = np.clip([mean - half, mean + half], 0, 100)
        axes.fill_between(periods, low, high, color=_look(index)["color"], alpha=0.2, lw=0)
        if ends := sorted({len(run.coverage_pct) for run in chosen if run.stopped} - {0}):
            colour = _look(index)["color"]
            axes.scatter(
                ends, mean[np.array(ends) - 1], s=24, color=colour, marker=">", clip_on=False
            )
            _note(figure, "▸ Runs were cut short here, and count no further.")
        last_shown = max(last_shown, periods[mean >= 0.03 * mean.max(initial=0)].max(initial=1))
        last_shown = max([last_shown, *ends])
    axes.set(xlabel=f"Period ({nodes} nodes)", ylabel=title, xlim=(0, last_shown + 1))
    axes.set_ylim(top=min(100, 1.05 * axes.dataLim.y1) if axes.dataLim.y1 > 0 else 100)
    for line in axes.lines:  # a line at 100 % would lose half its width
        line.set_clip_box(TransformedBbox(Bbox.from_extents(0, 0, 1, 1.02), axes.transAxes))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _by_period_means(runs: Sequence[Summary], ratio: str) -> np.ndarray[Any, Any]:
    """A dead network counts as 0. One that was stopped counts no longer."""
    length = max((len(run.coverage_pct) for run in runs), default=0)
    table = [getattr(run, ratio) + [None if run.stopped else 0.0] * length for run in runs]
    return _columns([Estimate.of(row[period] for row in table) for period in range(length)])


def _by_size(metric: str, title: str, figure: Figure, runs: Sequence[Summary]) -> None:
    counts = sizes(runs)
    for panel, threshold in enumerate((95, 50), 1):
        axes = figure.add_subplot(1, 2, panel)
        name = f"{metric}_{threshold}"
        rows = {k: [estimate(s, name, n) for n in counts] for k, s in by_series(runs).items()}
        bound = [estimate(runs, f"bound_{threshold}", n).mean for n in counts]
        _compare(axes, counts, rows, bound if metric == "lifetime" else None)
        axes.set(xlabel="Nodes", ylabel=title.format(threshold))


def _by_threshold(figure: Figure, runs: Sequence[Summary]) -> None:
    axes, nodes = figure.add_subplot(), main_size(runs)
    rows = {
        label: [estimate(series, f"lifetime_{x}", nodes) for x in THRESHOLDS_PCT]
        for label, series in by_series(runs).items()
    }
    _bars(axes, THRESHOLDS_PCT, rows, None)
    axes.set(xlabel=f"Coverage threshold (%), {nodes} nodes", ylabel="Lifetime (periods)")


def _by_account(figure: Figure, runs: Sequence[Summary]) -> None:
    axes, energy_j = figure.add_subplot(), np.reshape(runs[0].energy_j, (-1, len(ACCOUNTS)))  # type: ignore[arg-type]
    edges = np.arange(len(energy_j) + 1) + 0.5
    tops = np.hstack([np.zeros((len(energy_j), 1)), energy_j.cumsum(axis=1)]).T
    for index, account in enumerate(ACCOUNTS):
        look: dict[str, Any] = {"fill": True, "color": COLOURS[index], "label": account}
        axes.stairs(tops[index + 1], edges, baseline=tops[index] if len(energy_j) else 0, **look)
    axes.set(xlabel="Period", ylabel="Energy used (J)")
    if runs[0].stopped:
        _note(figure, "The run was cut short here.")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _beside_the_bound(figure: Figure, runs: Sequence[Summary]) -> None:
    axes, (label,), nodes = figure.add_subplot(), by_series(runs), runs[0].nodes
    lifetimes = {label: [estimate(runs, f"lifetime_{x}", nodes) for x in THRESHOLDS_PCT]}
    bounds = [estimate(runs, f"bound_{x}", nodes).mean for x in THRESHOLDS_PCT]
    _compare(axes, THRESHOLDS_PCT, lifetimes, bounds)
    axes.set(xlabel="Coverage threshold (%)", ylabel="Lifetime (periods)")


def _compare(
    axes: Axes, places: Sequence[int], rows: dict[str, list[Estimate]], bound: list[float] | None
) -> None:
    if len(places) < 3:
        _bars(axes, places, rows, bound)
        return
    for index, (label, estimates) in enumerate(rows.items()):
        marker = _MARKERS[index % len(_MARKERS)]
        mean, half = _columns(estimates)
        axes.errorbar(
            places, mean, half, label=label, marker=marker, ms=4, capsize=2, **_look(index)
        )
        _mark_cut_short(axes, places, estimates, _look(index)["color"])
    if bound:
        axes.plot(places, bound, **_BOUND_LOOK)
    if len(places) <= 7:
        axes.set_xticks(places)


def _bars(
    axes: Axes, places: Sequence[int], rows: dict[str, list[Estimate]], bound: list[float] | None
) -> None:
    width, middles = 0.8 / len(rows), np.arange(len(places))
    for index, (label, estimates) in enumerate(rows.items()):
        mean, half = _columns(estimates)
        x = middles - 0.4 + width * (index + 0.5)
        hatch = "//" * (index // len(COLOURS) % 2)
        colour = _look(index)["color"]
        axes.bar(x, mean, width, label=label, color=colour, hatch=hatch, edgecolor="white")
        axes.errorbar(x, mean, half, fmt="none", ecolor="#333333", elinewidth=0.8, capsize=1.5)
        _mark_cut_short(axes, x.tolist(), estimates, colour)
    if bound:
        axes.hlines(bound, middles - 0.45, middles + 0.45, **_BOUND_LOOK)
    axes.set_xticks(middles, map(str, places))
    axes.set_xlim(-0.6, len(places) - 0.4)


def _mark_cut_short(
    axes: Axes, places: Sequence[float], estimates: list[Estimate], colour: str
) -> None:
    for x, value in zip(places, estimates, strict=True):
        if value.caveat and value.count:
            top = value.mean + np.nan_to_num(value.half_width)
            mark = "≥" if value.caveat == "≥" else "*"
            axes.annotate(
                mark,
                (x, top),
                (0, 1),
                textcoords="offset points",
                ha="center",
                va="bottom",
                color=colour,
            )
            axes.margins(y=0.1)
            _note(axes.figure, _CUT_SHORT[mark])


def _note(figure: FigureBase, text: str) -> None:
    """A figure is used away from its page, so it explains its own marks."""
    figure.supxlabel(text, size="small")


def _columns(estimates: list[Estimate]) -> np.ndarray[Any, Any]:
    return np.array([(e.mean, e.half_width) for e in estimates]).reshape(-1, 2).T


Figures = dict[str, tuple[str, Callable[[Figure, Sequence[Summary]], None]]]
FIGURES: Figures = {
    "coverage": ("Coverage ratio by period", partial(_by_period, "coverage_pct", "Coverage (%)")),
    "active": ("Active sensors ratio by period", partial(_by_period, "active_pct", "Active (%)")),
    "energy": (
        "Energy a period, by network size",
        partial(_by_size, "energy", "Energy a period over Lifetime {} (J)"),
    ),
    "lifetime": (
        "Lifetime by network size",
        partial(_by_size, "lifetime", "Lifetime {} (periods)"),
    ),
    "thresholds": ("Lifetime by coverage threshold", _by_threshold),
}
_OF_ONE_RUN: Figures = {  # it has no sizes to compare
    "energy": ("Energy by period and account", _by_account),
    "lifetime": ("Lifetime beside the bound", _beside_the_bound),
}


def figures_for(runs: Sequence[Summary]) -> Figures:
    return FIGURES | _OF_ONE_RUN if len(runs) == 1 else FIGURES
