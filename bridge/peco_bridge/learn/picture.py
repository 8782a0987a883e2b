"""The map that `render` gives."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from numpy.typing import NDArray

from peco_bridge.learn.episode import Episode
from peco_bridge.learn.observation import Column
from peco_bridge.reports.drawing import COLOURS, style


def draw_map(episode: Episode) -> NDArray[np.uint8]:
    """The last period's active nodes, and which of the others the agent can wake next."""
    deployment, period = episode.deployment, episode.last_period
    field, positions = deployment.field, deployment.positions
    active = np.isin(deployment.ids, period.active if period else [])
    heard = episode.table[:, Column.ALIVE] > 0
    with style():
        figure = Figure(figsize=(8, 4.8), dpi=100)
        axes = figure.add_axes((0.09, 0.17, 0.88, 0.75))  # fixed, so that a video holds still
        xs = np.linspace(field.x_min, field.x_max, deployment.subregions.columns + 1)
        ys = np.linspace(field.y_min, field.y_max, deployment.subregions.rows + 1)
        axes.vlines(xs, field.y_min, field.y_max, color="#bbbbbb", linewidth=0.6)
        axes.hlines(ys, field.x_min, field.x_max, color="#bbbbbb", linewidth=0.6)
        discs = list(map(Circle, positions[active], deployment.ranges_m[active]))
        shading = PatchCollection(discs, color=COLOURS[0], alpha=0.15, linewidth=0)
        axes.add_collection(shading, autolim=False)
        size = float(np.clip(3200 / len(positions), 1, 20))
        for label, nodes, marker, colour, area in (
            ("Active", active, "o", COLOURS[0], size),
            ("Asleep", ~active & heard, "o", "#777777", size / 2),
            ("Dead or unheard", ~active & ~heard, "x", COLOURS[1], size),
        ):
            x, y = positions[nodes].T
            axes.scatter(x, y, s=area, marker=marker, color=colour, label=label)
        if deployment.sink:
            axes.scatter(*deployment.sink, s=110, marker="*", color="black", label="Sink")
        axes.set(title=_title(episode), xlabel="x (m)", ylabel="y (m)", aspect="equal")
        figure.legend(loc="lower center", ncols=4)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()  # type: ignore[no-untyped-call]
    return np.array(canvas.buffer_rgba(), np.uint8)[:, :, :3].copy()  # type: ignore[no-untyped-call]


def _title(episode: Episode) -> str:
    if (period := episode.last_period) is None:
        return "Before period 1"
    title = f"Period {period.period}: {period.coverage_pct:.1f} % covered"
    if period.delivered_coverage_pct is not None:
        title += f", {period.delivered_coverage_pct:.1f} % delivered"
    return title
