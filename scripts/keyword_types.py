"""Print bridge/peco_bridge/api/keywords.py from the table of parameters."""

import textwrap
from collections.abc import Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from peco_bridge.parameters.table import Parameter
from peco_bridge.scenario.commands import PLACE, PLAN, RUN
from peco_bridge.scenario.parameters import PARAMETERS

HEAD = '''\
"""The keywords of `run`, `campaign`, `plan` and `place`, for editors and type checkers.

scripts/keyword_types.py writes this file from the table of parameters. Do not edit it.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from os import PathLike
from typing import Any, Literal, TypedDict
'''


def keywords() -> Iterator[str]:
    yield HEAD
    for command, base in ((RUN, None), (PLAN, None), (PLACE, PLAN)):
        parent = f"{base.name.title()}Keywords" if base else "TypedDict"
        own = command.parameters.keys() - (base.parameters if base else ())
        yield f"\nclass {command.name.title()}Keywords({parent}, total=False):"
        yield f'    """The parameters that `{command.name}` reads, under both of their names."""\n'
        for about in (about for name, about in PARAMETERS.items() if name in own):
            for spelling in dict.fromkeys((about.keyword, about.name)):
                yield f"    {spelling}: {about.accepts or _accepted(about)}"
                indented = f'    """{about.description}"""'
                yield textwrap.fill(indented, 100, subsequent_indent="    ")
        yield ""


def _accepted(about: Parameter) -> str:
    """The types that a keyword takes, which are more than the scenario keeps."""
    if about.choices:
        return f"Literal[{', '.join(map(repr, about.choices))}]".replace("'", '"')
    is_union = get_origin(about.annotation) in (Union, UnionType)
    kept = get_args(about.annotation) if is_union else [about.annotation]
    accepted = [_type_text(kind) for kind in kept if kind is not NoneType]
    if about.unit or about.given_in or about.is_pair:
        accepted.append("str")
    if about.file:
        accepted.append("PathLike[str]")
    return " | ".join([*accepted, "None"] if NoneType in kept else accepted)


def _type_text(kind: Any) -> str:
    if get_origin(kind) is Annotated:
        return _type_text(get_args(kind)[0])
    if get_origin(kind) is tuple:  # of tables, such as zones, or of two numbers
        first, last = get_args(kind)
        return "Sequence[Mapping[str, Any]]" if last is ... else f"Sequence[{_type_text(first)}]"
    return str(kind.__name__)


print("\n".join(keywords()), end="")
