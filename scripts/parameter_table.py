"""Print docs/reference/parameters.md from the scenario's table of parameters."""

from dataclasses import fields
from typing import Literal, get_args, get_origin

from peco_bridge.scenario.parameters import FILE_ONLY, OPTION, PARAMETERS, Scenario, flag_name

HEAD = """\
# Parameters

Set a parameter by its flag, by its key in a [scenario file](formats.md#scenario-files), or as a
keyword of `peco_bridge.run`. A key may also be spelled as its flag is. Keys, protocols and
choices may be in any letter case, but `module:function` may not. The NED name, in italics, is
that of the network's parameter in an [ini file](../how-to/omnetpp.md).

A quantity may have [a unit](../how-to/sites.md#units), as in `0.1km`, `1d` or `12mA`.
Those from `max_blind` on are for `plan` and `place` only, and those from `add` on for `place`.

An option that differs from its default gets a warning where the protocol, the channel or the
deployment ignores it. So do lengths that are out of proportion.

A key is given where it is not spelled as its flag. A default comes from the PeCO **paper** or its
authors' **related work**, or is **assumed** by us. The rest are no part of the paper's model.
`scripts/parameter_table.py` writes this page.

| Flag, key and NED name | Default | Meaning |
|---|---|---|"""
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
    names = [f"`--{flag_name(name)}`"] * (name not in FILE_ONLY)
    names += [f"`{name}`"] * (name in FILE_ONLY or name != flag_name(name).replace("-", "_"))
    names += [f"*{ned}*"] if (ned := about.ned or OTHER_NED_NAMES.get(name)) else []
    default = f"{str(field.default).removesuffix('.0')} {about.unit}".strip()
    shown = [default] * (field.default not in (None, ())) + [about.standing] * (
        about.standing != OPTION
    )
    choices = get_args(field.type) if get_origin(field.type) is Literal else ()
    meaning = about.help + (f" One of: {', '.join(map(str, choices))}." if choices else "")
    print(f"| {' '.join(names)} | {', '.join(shown)} | {meaning} |")
