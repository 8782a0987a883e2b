"""Help that lists a command's many options under headings, the common ones first."""

import click

from peco_bridge.scenario.parameters import PARAMETERS

_COMMON = ["protocol", "nodes", "seed", "deployment", "outline", "periods", "channel", "scenario"]
_COMMON_TITLE, _MACHINE_TITLE = "Common options", "Processes and machines"
# A section runs from the parameter named here to the next, in the order of their table.
_SECTION_FROM = {
    "protocol": "Network and length of the run",
    "level": "Protocols",
    "battery_j": "Energy and time",
    "channel": "Radio channel",
    "sink": "Sink",
    "failures": "Failures",
    "grid_step_m": "Measuring",
    "max_blind": "The plan",
    "add": _COMMON_TITLE,
}
_MACHINE = ["endpoint", "workers", "timeout", "shard", "dask"]


def _titles() -> dict[str, str]:
    titles, title = dict.fromkeys(_MACHINE, _MACHINE_TITLE), _COMMON_TITLE
    for name in PARAMETERS:
        title = titles[name] = _SECTION_FROM.get(name, title)
    return titles | dict.fromkeys(_COMMON, _COMMON_TITLE)


class GroupedCommand(click.Command):
    """A command with all the scenario's flags. Its own options count as common."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        titles = _titles()
        sections: dict[str, list[tuple[str, str]]] = {
            title: [] for title in (_COMMON_TITLE, *_SECTION_FROM.values(), _MACHINE_TITLE)
        }
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (row := option.get_help_record(ctx)):
                sections[titles.get(option.name or "", _COMMON_TITLE)].append(row)
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)
