"""One sensor's perimeter and its coverage levels, as in the paper's figures 1 and 2."""

import math
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle, Wedge
from matplotlib.ticker import MaxNLocator

from peco_bridge.reports.drawing import PAGE_IN, PaperFigure, save, style
from peco_bridge.scenario.deployment import Deployment

_MOST_LABELS = 30


def save_perimeter_figure(deployment: Deployment, node_id: str, path: Path) -> None:
    node = deployment.index_of(node_id)
    intervals = deployment.intervals_of(node_id)
    highest = max((len(sensors) for _, _, sensors in intervals), default=1)
    x, y = deployment.positions[node]
    range_m = deployment.ranges_m[node]
    with style():
        figure = PaperFigure((PAGE_IN, 3.2), layout="constrained")
        discs, levels = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
        _draw_neighbours(discs, deployment, node)
        for start, end, sensors in intervals:
            colour = colormaps["viridis_r"](0.1 + 0.85 * (len(sensors) - 1) / max(highest - 1, 1))
            angles = math.degrees(start), math.degrees(end)
            discs.add_patch(Wedge((x, y), 1.05 * range_m, *angles, width=0.1 * range_m, fc=colour))
            for shift in (0, math.tau):  # the interval that crosses east shows at both ends
                levels.bar(start - shift, len(sensors), end - start, align="edge", color=colour)
        levels.set_xticks(np.linspace(0, math.tau, 5), ["0", "π/2", "π", "3π/2", "2π"])
        levels.set(xlim=(0, math.tau), xlabel="Angle from east (rad)", ylabel="Coverage level")
        levels.yaxis.set_major_locator(MaxNLocator(integer=True))
        levels.grid(axis="y")
        figure.suptitle(f"Sensor {node_id}: {len(intervals)} coverage intervals")
    save(figure, path)


def _draw_neighbours(axes: Axes, deployment: Deployment, node: int) -> None:
    positions, ranges_m, field = deployment.positions, deployment.ranges_m, deployment.field
    distance = np.hypot(*(positions - positions[node]).T)
    near = np.flatnonzero(distance < ranges_m + ranges_m[node])
    for k in near:
        centre = (positions[k, 0], positions[k, 1])
        axes.add_patch(Circle(centre, ranges_m[k], fill=False, color="#b0b0b0", linewidth=0.6))
        if k == node or len(near) <= _MOST_LABELS:
            axes.annotate(deployment.ids[k], centre, (3, 3), textcoords="offset points")
    axes.plot(*positions[near].T, "k.", markersize=4)
    corner = (field.x_min, field.y_min)
    axes.add_patch(Rectangle(corner, field.width, field.height, fill=False, linestyle="--", lw=0.8))
    reach = 1.1 * max(distance[near].max(), ranges_m[node])
    x, y = positions[node]
    axes.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach), aspect="equal")
    axes.set(xlabel="x (m); dashed: the field's border", ylabel="y (m)")
