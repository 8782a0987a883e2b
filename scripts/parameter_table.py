"""Print docs/reference/parameters.md from the table of parameters."""

from collections.abc import Iterator
from itertools import groupby

from peco_bridge.parameters.table import OPTION, Parameter
from peco_bridge.protocols import PARTICULAR_OPTIONS, PROTOCOLS
from peco_bridge.scenario.commands import COMMANDS
from peco_bridge.scenario.parameters import PARAMETERS
from peco_bridge.wording import listed

HEAD = """\
# Parameters

Set a parameter by its flag, by its key in a [scenario file](formats.md#scenario-files), or as a
keyword in [Python](python.md). A key may also be spelled as its flag is. Keys, protocols and
choices may be in any letter case, but `module:function` may not. The NED name, in italics, is
that of the network's parameter in an [ini file](../how-to/omnetpp.md).

A quantity may have [a unit](../how-to/sites.md#units), as in `0.1km`, `1d` or `12mA`.

The parameters come in groups, and the last column says who reads each group. A campaign reads what
`run` does. A command has flags only for what it reads, but a scenario file or a keyword can give it
any parameter. One that differs from its default gets a warning where the command, the protocol,
the channel or the deployment ignores it. So do lengths that are out of proportion.

A key is given where it is not spelled as its flag. A default comes from the PeCO **paper** or its
authors' **related work**, or is **assumed** by us. The rest are no part of the paper's model.
`scripts/parameter_table.py` writes this page."""


def page() -> Iterator[str]:
    yield HEAD
    for section, rows in groupby(PARAMETERS.values(), key=lambda about: about.section):
        yield f"\n## {section}\n"
        yield "| Flag, key and NED name | Default | Meaning | Read by |\n|---|---|---|---|"
        for about in rows:
            cells = (_names(about), _default(about), _meaning(about), _readers(about))
            yield f"| {' | '.join(cells)} |"


def _names(about: Parameter) -> str:
    names = [f"`--{about.flag}`"] if about.has_flag else []
    if not about.has_flag or about.name != about.flag.replace("-", "_"):
        names.append(f"`{about.name}`")
    if ned := about.ned or about.ned_parts:
        names.append(f"*{ned}*")
    return " ".join(names)


def _default(about: Parameter) -> str:
    value = f"{about.default_text} {about.unit}".strip() if about.default_text else ""
    return ", ".join(filter(None, (value, "" if about.standing == OPTION else about.standing)))


def _meaning(about: Parameter) -> str:
    choices = ", ".join(map(str, about.choices))
    return f"{about.help} One of: {choices}." if choices else about.help


def _readers(about: Parameter) -> str:
    commands = [f"`{c.name}`" for c in COMMANDS if about.name in c.parameters]
    if about.name in PARTICULAR_OPTIONS:
        protocols = [name for name, row in PROTOCOLS.items() if row.reads(about.name)]
        commands[0] += f" (with {listed(protocols, 'or')})"
    return "every command" if len(commands) == len(COMMANDS) else ", ".join(commands)


print("\n".join(page()))
