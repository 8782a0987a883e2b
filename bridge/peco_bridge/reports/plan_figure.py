"""The picture of a plan."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from matplotlib.ticker import MaxNLocator

from peco_bridge.arrays import Flags, Floats
from peco_bridge.reports.drawing import COLOURS, style
from peco_bridge.scenario.deployment import Deployment

_MOST_NAMED_ROWS = 30


def draw_plan(d: Deployment, targets: Floats | None, table: Flags, bound: int) -> Figure:
    """`table` is nodes × periods."""
    s = d.scenario
    with style():
        figure = Figure(figsize=(11, 4.6), layout="constrained")
        left, right = figure.subplots(1, 2)
        _draw_first_period(left, d, targets, table[:, 0])
        _draw_table(right, d.ids, table)
        level = f" at level {s.level}" * (s.level > 1)
        figure.suptitle(
            f"{table.shape[1]} periods of {s.target_coverage_pct:g} % coverage{level}; "
            f"no plan passes {bound}"
        )
        figure.legend(loc="outside lower left", ncols=4)
    return figure


def _draw_first_period(axes: Axes, d: Deployment, targets: Floats | None, active: Flags) -> None:
    field = d.field
    corner = (field.x_min, field.y_min)
    axes.add_patch(Rectangle(corner, field.width, field.height, fill=False, linewidth=0.8))
    for (x, y), range_m in zip(d.positions[active], d.ranges_m[active], strict=True):
        axes.add_patch(Circle((x, y), range_m, color=COLOURS[0], alpha=0.15, linewidth=0))
    size = float(np.clip(2400 / len(d.ids), 1, 16))
    xs, ys = d.positions.T
    axes.scatter(xs[~active], ys[~active], s=size / 2, color="#999999", label="Asleep")
    axes.scatter(xs[active], ys[active], s=size, color=COLOURS[0], label="Active")
    if targets is not None:
        xs, ys = targets.T
        axes.scatter(xs, ys, s=14, marker="x", linewidths=0.7, color="black", label="Target")
    if d.sink is not None:
        axes.scatter(*d.sink, s=90, marker="*", color=COLOURS[1], label="Sink")
    axes.set(title="Period 1", xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal", adjustable="datalim")


def _draw_table(axes: Axes, ids: tuple[str, ...], table: Flags) -> None:
    nodes, periods = table.shape
    colours = LinearSegmentedColormap.from_list("active", ["white", COLOURS[0]])
    extent = (0.5, periods + 0.5, nodes + 0.5, 0.5)
    shown = table[:, :: periods // 4000 + 1]  # more columns than this have no pixel of their own
    axes.imshow(shown, cmap=colours, vmin=0, vmax=1, aspect="auto", extent=extent)
    axes.set(
        title="Active periods of each node", xlabel="Period", ylabel="Node, by its row in the CSV"
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if nodes <= _MOST_NAMED_ROWS:
        axes.set_yticks(range(1, nodes + 1), ids)
        axes.set_ylabel("Node")
