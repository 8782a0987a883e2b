"""A parameter is declared in its group, and all else follows from that."""

import ast
import shutil
import sys

import click
import pytest

import peco_bridge
from peco_bridge.cli.main import commands
from peco_bridge.scenario.commands import COMMANDS
from peco_bridge.scenario.parameters import GROUPS, PARAMETERS
from support import ROOT
from support.commands import execute, succeeded

PACKAGE = ROOT / "bridge" / "peco_bridge"


def test_a_plan_names_what_only_a_run_reads():
    small = {"nodes": 20, "field": "10x8", "periods": 2}
    with pytest.warns(
        UserWarning, match="^--channel, --loss and --failure-rate are ignored by plan$"
    ):
        found = peco_bridge.plan(**small, channel="csma", loss=0.4, failure_rate=0.2)
    assert found.periods == peco_bridge.plan(**small).periods


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_a_command_shows_the_flags_of_its_groups_and_no_others(command):
    options = [o for o in commands.commands[command.name].params if isinstance(o, click.Option)]
    shown = {option.name for option in options if option.name in PARAMETERS and not option.hidden}
    assert shown == {name for name, about in command.parameters.items() if about.has_flag}
    assert set(command.groups) <= set(GROUPS)


def test_a_parameter_is_common_only_in_commands_that_have_its_flag():
    for name, about in PARAMETERS.items():
        for command in about.common_in:
            assert name in [option.name for option in commands.commands[command].params]


def test_a_new_parameter_needs_only_its_line(tmp_path):
    copy = tmp_path / "peco_bridge"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    group = copy / "parameters" / "radio.py"
    last = "    tries: Tries ="
    new = '    mast_m: Length = parameter(2.0, ASSUMED, "Height of an antenna.", "m")\n'
    group.write_text(group.read_text().replace(last, new + last))

    def python(*words):
        return execute([sys.executable, *words], cwd=tmp_path, env={"PYTHONPATH": str(tmp_path)})

    help_all = " ".join(succeeded(python("-m", "peco_bridge", "run", "--help-all")).split())
    assert "--mast N Height of an antenna. [unit: m; default: 2]" in help_all
    (tmp_path / "site.toml").write_text('mast = "300cm"')
    warned = python("-m", "peco_bridge", "bound", "--scenario", "site.toml").stderr
    assert "--mast is ignored by bound" in warned
    assert "    mast: float | str\n" in succeeded(python(ROOT / "scripts" / "keyword_types.py"))
    assert "| `--mast` `mast_m` | 2 m" in succeeded(python(ROOT / "scripts" / "parameter_table.py"))


def lists_of_names(source):
    """The lines of displays that are nothing but three or more names of parameters."""
    displays = (
        n for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Tuple | ast.List | ast.Set)
    )
    return [
        node.lineno
        for node in displays
        if len(node.elts) > 2 and all(getattr(e, "value", None) in PARAMETERS for e in node.elts)
    ]


def test_no_list_of_parameters_is_kept_by_hand():
    assert lists_of_names('a = 1\nb = ("alpha", "beta", "zones")') == [2]
    found = {
        str(p.relative_to(PACKAGE)): lists_of_names(p.read_text()) for p in PACKAGE.rglob("*.py")
    }
    assert {path: lines for path, lines in found.items() if lines} == {}
