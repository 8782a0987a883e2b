"""`place`: where to put new nodes, and which batteries to change."""

from typing import TYPE_CHECKING, Any

import click

from peco_bridge.cli import options
from peco_bridge.cli.grouped_help import GroupedCommand
from peco_bridge.cli.plan import search_and_save, search_options, summary
from peco_bridge.scenario.commands import PLACE
from peco_bridge.wording import plural

if TYPE_CHECKING:
    from peco_bridge.api.placing import Placement

_MOST_ROWS = 40  # a longer ranking shows only the nodes at which the life rises


@click.command(
    cls=GroupedCommand,
    examples=[
        "--scenario examples/orchard/site.toml --add 3",
        "--new 40 --field 30x20 --out nodes.csv",
    ],
)
@search_options
@options.scenario_flags(PLACE)
def place(**flags: Any) -> None:
    """Say where new nodes, or new batteries, lengthen the plan most.

    Here --out FILE.csv is the whole deployment, which plan and run read.
    """
    from peco_bridge.api.placing import place_nodes

    search_and_save(place_nodes, _summary, flags)


def _summary(result: "Placement") -> str:
    from peco_bridge.scenario.units import span_text

    d, names, wanted = result.deployment, result.marked, result.scenario.lifetime
    if not names:
        return f"No new node is needed.\n{summary(result)}"
    count, before = len(names), result.lifetime_before
    what = plural(count, "battery", "batteries") if result.recharged else plural(count, "node")
    life = span_text(result.lifetime, d.scenario.period_s)
    lines = [f"With {count} new {what}, the life goes from {before} to {life}."]
    if wanted and result.lifetime < wanted:
        lines.append(f"That is short of the {wanted} periods that were asked for.")
    lines.append(f"No choice of {count} passes {result.placement_bound} periods.")
    if result.bound_is_loose:
        lines[-1] += " That bound is loose: it counts shifts, and leaves out that discs overlap."
    places = d.site.place_texts(d.positions[[d.index_of(name) for name in names]])
    lives = result.lifetimes_after
    rows = [
        (str(rank + 1), names[rank], places[rank], "" if life is None else str(life))
        for rank, life in enumerate(lives)
        if count <= _MOST_ROWS
        or rank + 1 == count
        or life not in (None, [result.lifetime_before, *lives][rank])
    ]
    rows.insert(0, ("Rank", "Node", "Place", "Life with it (periods)"))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join([*lines, "", *table, "", summary(result)])
