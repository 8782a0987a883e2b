"""The table of protocols, and its twin in the model. This needs no compiler."""

import re

from peco_bridge.protocols import PARTICULAR_OPTIONS, PROTOCOLS
from peco_bridge.scenario.parameters import PARAMETERS
from support import ROOT
from support.command_here import cli_here
from support.commands import succeeded

PACKAGE, MODEL = ROOT / "bridge" / "peco_bridge", ROOT / "omnetpp_model"


def test_the_model_has_the_same_rows():
    def traits(row):
        flags = {name: getattr(row, name) for name in ("has_leaders", "plans_at_sink")}
        flags |= {"takes_turns": row.takes_turns, "takes_level": row.takes_level}
        flags |= {"takes_horizon": not row.why_no_horizon, "takes_targets": row.takes_targets}
        flags |= {"has_gaf_cells": row.reads("gaf_cell_factor")}
        return {name.upper() for name, holds in flags.items() if holds}

    rows = re.findall(
        r'\{"(.+?)",\s*"(\w+)",([^}]*)\}', (MODEL / "src/contract/ProtocolTable.cc").read_text()
    )
    found = {name: (module, set(re.findall(r"Row::(\w+)", rest))) for name, module, rest in rows}
    assert found == {
        name: (row.module, traits(row)) for name, row in PROTOCOLS.items() if not row.program
    }


def test_its_options_are_parameters_and_the_help_says_who_reads_them():
    assert PARTICULAR_OPTIONS.keys() <= PARAMETERS.keys()
    text = " ".join(succeeded(cli_here("run", "--help-all")).split())
    assert "DESK's window W. [unit: s; default: 10; for: desk]" in text


def test_only_the_tables_and_the_history_spell_a_protocols_name():
    name = re.compile(f'"({"|".join(PROTOCOLS.keys() - {"peco"})})"')  # that also names the model
    sources = [*PACKAGE.rglob("*.py"), *(p for p in (MODEL / "src").rglob("*") if p.is_file())]
    docstring = re.compile('""".*?"""', re.DOTALL)
    spelling = {path.name for path in sources if name.search(docstring.sub("", path.read_text()))}
    assert spelling == {"protocols.py", "ProtocolTable.cc", "changes.py", "entrants.py"}
