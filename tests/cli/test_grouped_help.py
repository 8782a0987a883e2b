import re
import shlex

import click
import pytest

from peco_bridge.cli.grouped_help import GroupedCommand
from peco_bridge.cli.main import commands
from support.command_here import cli_here
from support.commands import execute, succeeded

GROUPED = [name for name, c in commands.commands.items() if isinstance(c, GroupedCommand)]


def help_of(*words):
    return succeeded(cli_here(*words, env={"COLUMNS": "80"}))


def flags_by_title(text):
    _, *parts = re.split(r"^(\w[\w ]+):$", text, flags=re.MULTILINE)
    return {
        title: re.findall(r"^  (--[\w-]+)", body, flags=re.MULTILINE)
        for title, body in zip(parts[::2], parts[1::2], strict=True)
    }


@pytest.mark.parametrize("name", commands.commands)
def test_the_help_fits_70_lines_of_80_columns(name):
    lines = help_of(name, "--help").splitlines()
    assert len(lines) <= 70
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize("name", GROUPED)
def test_it_ends_with_two_examples_that_parse(name):
    examples = help_of(name, "--help").partition("\nExamples:\n")[2].splitlines()
    assert len(examples) == 2
    for example in examples:
        program, command, *words = shlex.split(example.partition("&&")[0])
        assert (program, command) == ("peco-bridge", name)
        commands.commands[name].make_context(name, words)


@pytest.mark.parametrize("name", GROUPED)
def test_help_all_has_each_option_once_and_help_only_the_common_ones(name):
    full, short = (flags_by_title(help_of(name, flag)) for flag in ("--help-all", "--help"))
    options = [o for o in commands.commands[name].params if isinstance(o, click.Option)]
    listed = [flag for section in full.values() for flag in section]
    assert sorted(listed) == sorted(option.opts[0] for option in options if not option.hidden)
    assert short == {"Common options": full["Common options"], "Examples": []}


def test_the_common_options_come_first_and_the_rest_under_their_headings():
    flags = flags_by_title(help_of("run", "--help-all"))
    assert next(iter(flags)) == "Common options"
    assert {"--protocol", "--nodes", "--out", "--help-all"} <= set(flags["Common options"])
    assert "--tries" in flags["Radio channel"]
    assert "--gaf-cell-factor" in flags["Protocols"]
    assert "--help" in help_of("run", "--help-all").split()


def test_bash_completes_flags_that_help_leaves_out_and_their_values():
    script = """
    eval "$(_PECO_BRIDGE_COMPLETE=bash_source peco-bridge)"
    function=$(complete -p peco-bridge | grep -o '_peco[a-z_]*')
    for typed in '--gaf-c' '--protocol di' '--radio-energy c'; do
        COMP_WORDS=(peco-bridge run $typed) COMPREPLY=()
        COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        $function peco-bridge && echo "${COMPREPLY[@]}"
    done
    """
    completed = succeeded(execute(["bash", "-c", script])).splitlines()
    assert completed == ["--gaf-cell-factor", "dilco", "cc2420"]
