"""Two helps for a command: its common options, and all of them under headings."""

from collections.abc import Sequence
from typing import Any

import click

from peco_bridge.scenario.parameters import PARAMETERS

_COMMON_TITLE, _MACHINE_TITLE = "Common options", "Processes and machines"
_MACHINE = ["endpoint", "workers", "timeout", "shard", "dask"]
_HELP_ALL = "help_all"


def _show_all(ctx: click.Context, option: click.Parameter, is_given: bool) -> None:
    if is_given and not ctx.resilient_parsing:
        ctx.meta[_HELP_ALL] = True
        click.echo(ctx.get_help())
        ctx.exit()


class GroupedCommand(click.Command):
    """--help shows its own options, the parameters that are common in it, and its examples.

    The rest are left out here and not marked as hidden, or the shell would not complete them.
    """

    def __init__(self, *arguments: Any, examples: Sequence[str], **more: Any) -> None:
        super().__init__(*arguments, **more)
        self.examples = [f"peco-bridge {self.name} {words}".rstrip() for words in examples]
        self._titles = {n: p.section for n, p in PARAMETERS.items() if self.name not in p.common_in}
        self._titles |= dict.fromkeys(_MACHINE, _MACHINE_TITLE)
        shown = (o for o in self.params if isinstance(o, click.Option) and not o.hidden)
        rest = sum(option.name in self._titles for option in shown)
        self.params.append(
            click.Option(
                ["--help-all"],
                is_flag=True,
                is_eager=True,
                expose_value=False,
                callback=_show_all,
                hidden=not rest,
                help=f"Show the {rest} other options too.",
            )
        )

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        others = dict.fromkeys(self._titles.values()) if ctx.meta.get(_HELP_ALL) else ()
        options = [option for option in self.get_params(ctx) if isinstance(option, click.Option)]
        for title in (_COMMON_TITLE, *others):
            ours = (o for o in options if self._titles.get(o.name or "", _COMMON_TITLE) == title)
            if rows := [row for option in ours if (row := option.get_help_record(ctx))]:
                with formatter.section(title):
                    formatter.write_dl(rows, col_max=22)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            for example in self.examples:  # not wrapped, so that each can be copied
                formatter.write(f"  {example}\n")
