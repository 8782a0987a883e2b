"""Print docs/reference/parameters.md from the scenario's table of parameters."""

from dataclasses import fields
from typing import Literal, get_args, get_origin

from peco_bridge.scenario.parameters import FILE_ONLY, PARAMETERS, Scenario, flag_name

HEAD = """\
# Parameters

Set a parameter by its flag, by its key in a [scenario file](formats.md#scenario-files), or as a
keyword of `peco_bridge.run`. A key may also be spelled as its flag is. Keys, protocols and
choices may be in any letter case, but `module:function` may not. The NED name is that of the
network's parameter in an [ini file](../how-to/omnetpp.md).

A quantity may have [a unit](../how-to/sites.md#units), as in `0.1km`, `1d` or `12mA`.
The parameters from `max_blind` on are for `plan` and `place` only, and those from `add` on for `place`.

An option that differs from its default gets a warning where the protocol, the channel or the
deployment ignores it. So do lengths that are out of proportion.

"Source" says where the default comes from: the PeCO **paper**, its authors' **related work**, or
our own **assumed** value. An **option** is no part of the paper's model.
`scripts/parameter_table.py` writes this page.

| Key | Flag | NED | Default | Source | Meaning |
|---|---|---|---|---|---|"""
OTHER_NED_NAMES = {
    "seed": "seed-set",
    "deployment": "deploymentFile",
    "outline": "groundFile",
    "targets": "groundFile",
    "plan": "planFile",
    "links": "linksFile",
    "zones": "zones",
    "failures": "failures",
    "sink": "hasSink, sinkX, sinkY",
    "field_m": "fieldMinX … fieldMaxY",
    "subregions": "subregionColumns, subregionRows",
}

print(HEAD)
for field in fields(Scenario):
    name, about = field.name, PARAMETERS[field.name]
    flag = "" if name in FILE_ONLY else f"`--{flag_name(name)}`"
    ned = f"`{ned_name}`" if (ned_name := about.ned or OTHER_NED_NAMES.get(name)) else ""
    default = f"{str(field.default).removesuffix('.0')} {about.unit}".strip()
    choices = get_args(field.type) if get_origin(field.type) is Literal else ()
    meaning = about.help + (f" One of: {', '.join(map(str, choices))}." if choices else "")
    shown = "" if field.default in (None, ()) else default
    print(f"| `{name}` | {flag} | {ned} | {shown} | {about.standing} | {meaning} |")
