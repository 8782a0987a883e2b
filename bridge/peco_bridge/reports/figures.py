"""The paper's five result figures and one for each swept parameter, at a column's width."""

import math
import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, TransformedBbox

from peco_bridge.defaults import THRESHOLDS_PCT
from peco_bridge.errors import InputError, unknown
from peco_bridge.records.run import ACCOUNTS
from peco_bridge.reports.comparing.design import swept
from peco_bridge.reports.drawing import COLUMN_IN, PaperFigure, style
from peco_bridge.reports.marks import area_look, bars, columns, line_look, lines_or_bars, note
from peco_bridge.reports.summary import (
    AT_TARGET,
    Estimate,
    Summary,
    by_series,
    estimate,
    follows,
    main_size,
    setting_name,
    target_text,
    value_text,
    varied,
)
from peco_bridge.scenario.parameters import PARAMETERS

_BY = "lifetime-by-"  # before a parameter's flag, in the name of its figure
_MARKERS_A_LINE = 10
_PANEL_IN, _LEGEND_LINE_IN = 1.7, 0.165
_LEGEND_CHARACTERS, _HANDLE_CHARACTERS = 54, 7  # across a column, and for one entry's sample


def draw(name: str, runs: Sequence[Summary]) -> Figure:
    """`name` is a key of `figures_for`, or the parameter that ends one."""
    if not runs:
        raise InputError("there are no runs to draw")
    known = figures_for(runs)
    keys = {key.removeprefix(_BY): key for key in known} | {"nodes": "lifetime"}
    keys |= {parameter: _BY + setting_name(parameter) for parameter in swept(runs)}
    key = name if name in known else keys.get(name) or keys.get(name.replace("_", "-"))
    if key is None:
        raise unknown("figure", name, [*(key.removeprefix(_BY) for key in known), "map"])
    with style():
        figure = PaperFigure(layout="constrained")
        known[key][1](figure, runs)
        for axes in figure.axes:
            axes.grid(axis="y")
            axes.set_ylim(bottom=0)
        height_in = 0.6 + _PANEL_IN * len(figure.axes) + _LEGEND_LINE_IN * _add_legend(figure)
        figure.set_size_inches(COLUMN_IN, height_in)
    return figure


def _add_legend(figure: Figure) -> int:
    """Returns about how many lines it takes."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    names = [textwrap.fill(label, _LEGEND_CHARACTERS - _HANDLE_CHARACTERS) for label in labels]
    widest = max(map(len, names)) + _HANDLE_CHARACTERS
    rows = math.ceil(len(names) / max(1, _LEGEND_CHARACTERS // widest))
    across = math.ceil(len(names) / rows)
    look: dict[str, Any] = {"columnspacing": 1, "handletextpad": 0.5, "handlelength": 2.4}
    figure.legend(handles, names, loc="outside upper center", ncols=across, **look)
    return rows + sum(name.count("\n") for name in names)


def _by_period(ratio: str, title: str, figure: Figure, runs: Sequence[Summary]) -> None:
    axes, nodes = figure.add_subplot(), main_size(runs)
    last_shown = 1
    for index, (label, series) in enumerate(by_series(runs).items()):
        chosen = [run for run in series if run.nodes == nodes]
        mean, half = _by_period_means(chosen, ratio)
        periods, colour = np.arange(1, len(mean) + 1), line_look(index)["color"]
        if ratio == "coverage_pct" and series[0].delivered_coverage_pct is not None:
            axes.plot(periods, mean, color=colour, alpha=0.5, lw=0.7)
            title = "Coverage (%)\ndelivered (thick), sensed (thin)"
            mean, half = _by_period_means(chosen, "delivered_coverage_pct")
        step = 1 + len(mean) // _MARKERS_A_LINE
        spacing = (2 * index % step, step)  # each series starts elsewhere, so that few coincide
        axes.plot(periods, mean, label=label, markevery=spacing, **line_look(index))
        low, high = np.clip([mean - half, mean + half], 0, 100)
        axes.fill_between(periods, low, high, color=colour, alpha=0.2, lw=0)
        if ends := sorted({len(run.coverage_pct) for run in chosen if run.stopped} - {0}):
            at_ends = mean[np.array(ends) - 1]
            axes.scatter(ends, at_ends, s=14, color=colour, marker=">", clip_on=False)
            note(figure, "▸ Runs were cut short here, and count no further.")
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
    return columns([Estimate.of(row[period] for row in table) for period in range(length)])


def _against(
    parameter: str, titles: dict[str, str], figure: Figure, runs: Sequence[Summary]
) -> None:
    """A panel for each metric in `titles`. All runs of a point differ in their network only."""
    runs = [run for run in runs if parameter in run.settings]
    label = setting_name(parameter).replace("-", " ").capitalize()
    if parameter in PARAMETERS and (unit := PARAMETERS[parameter].unit):
        label += f" ({unit})"
    if not follows("nodes", parameter, runs):
        nodes = main_size(runs)
        runs, label = [run for run in runs if run.nodes == nodes], f"{label}, {nodes} nodes"
    is_size = parameter == "nodes"
    along = [name for name in varied(runs) if not is_size and follows(name, parameter, runs)]

    def place_of(run: Summary) -> float | str:
        value = run.settings[parameter]
        return value if type(value) in (int, float) else value_text(parameter, value)

    def at(place: float | str, series: list[Summary], metric: str) -> Estimate:
        ours = [run for run in series if place_of(run) == place]
        return estimate(ours, metric, ours[0].nodes if ours else 0)

    places = list(dict.fromkeys(map(place_of, runs)))
    if not any(isinstance(place, str) for place in places):
        places.sort()
    series = by_series(runs, along)
    for axes, metric in zip(figure.subplots(len(titles), sharex=True), titles, strict=True):
        rows = {name: [at(x, own, metric) for x in places] for name, own in series.items()}
        bound = None
        if is_size and metric.startswith("lifetime"):  # series may differ in their bounds
            limit = metric.replace("lifetime", "bound")
            bound = [np.nanmax([at(x, own, limit).mean for own in series.values()]) for x in places]
        lines_or_bars(axes, places, rows, bound)
        axes.set_ylabel(titles[metric])
    figure.axes[-1].set_xlabel(label)


def _by_threshold(figure: Figure, runs: Sequence[Summary]) -> None:
    axes, nodes = figure.add_subplot(), main_size(runs)
    rows = {
        label: [estimate(series, f"lifetime_{x}", nodes) for x in THRESHOLDS_PCT]
        for label, series in by_series(runs).items()
    }
    bars(axes, THRESHOLDS_PCT, rows, None)
    axes.set(xlabel=f"Coverage threshold (%), {nodes} nodes", ylabel="Lifetime (periods)")


def _by_account(figure: Figure, runs: Sequence[Summary]) -> None:
    axes, energy_j = figure.add_subplot(), np.reshape(runs[0].energy_j, (-1, len(ACCOUNTS)))  # type: ignore[arg-type]
    edges = np.arange(len(energy_j) + 1) + 0.5
    tops = np.hstack([np.zeros((len(energy_j), 1)), energy_j.cumsum(axis=1)]).T
    for index, account in enumerate(ACCOUNTS):
        look: dict[str, Any] = {"fill": True, "label": account, **area_look(index)}
        axes.stairs(tops[index + 1], edges, baseline=tops[index] if len(energy_j) else 0, **look)
    axes.set(xlabel="Period", ylabel="Energy used (J)")
    if runs[0].stopped:
        note(figure, "The run was cut short here.")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _beside_the_bound(figure: Figure, runs: Sequence[Summary]) -> None:
    axes, (label,), nodes = figure.add_subplot(), by_series(runs), runs[0].nodes
    lifetimes = {label: [estimate(runs, f"lifetime_{x}", nodes) for x in THRESHOLDS_PCT[::-1]]}
    bounds = [estimate(runs, f"bound_{x}", nodes).mean for x in THRESHOLDS_PCT[::-1]]
    lines_or_bars(axes, THRESHOLDS_PCT[::-1], lifetimes, bounds)
    axes.set(xlabel="Coverage threshold (%)", ylabel="Lifetime (periods)")


def _by_size(metric: str, title: str) -> Callable[[Figure, Sequence[Summary]], None]:
    return partial(_against, "nodes", {f"{metric}_{x}": title.format(x) for x in (95, 50)})


Figures = dict[str, tuple[str, Callable[[Figure, Sequence[Summary]], None]]]
FIGURES: Figures = {
    "coverage": ("Coverage ratio by period", partial(_by_period, "coverage_pct", "Coverage (%)")),
    "active": ("Active sensors ratio by period", partial(_by_period, "active_pct", "Active (%)")),
    "energy": (
        "Energy a period, by network size",
        _by_size("energy", "Energy a period (J)\nover Lifetime {}"),
    ),
    "lifetime": ("Lifetime by network size", _by_size("lifetime", "Lifetime {} (periods)")),
    "thresholds": ("Lifetime by coverage threshold", _by_threshold),
}
_OF_ONE_RUN: Figures = {  # it has no sizes to compare
    "energy": ("Energy by period and account", _by_account),
    "lifetime": ("Lifetime beside the bound", _beside_the_bound),
}


def figures_for(runs: Sequence[Summary]) -> Figures:
    figures = FIGURES | (_OF_ONE_RUN if len(runs) == 1 else {})
    at_target = textwrap.fill(f"Lifetime at {target_text(runs)} (periods)", 26)
    titles = {AT_TARGET: at_target, "lifetime_50": "Lifetime 50 (periods)"}
    for name in swept(runs):
        along = [setting_name(n) for n in varied(runs) if n != name and follows(n, name, runs)]
        with_others = f", with {', '.join(along)}" if along else ""
        title = f"Lifetime by {setting_name(name)}{with_others}"
        figures[_BY + setting_name(name)] = (title, partial(_against, name, titles))
    return figures
