import re

from click.testing import CliRunner

from peco_bridge.cli.run import run


def test_each_option_stands_once_under_its_heading_and_the_common_ones_first():
    text = CliRunner().invoke(run, ["--help"]).output
    _, *parts = re.split(r"^(\w[\w ]+):$", text, flags=re.MULTILINE)
    flags = {
        title: re.findall(r"^  (--[\w-]+)", body, flags=re.MULTILINE)
        for title, body in zip(parts[::2], parts[1::2], strict=True)
    }
    listed = [flag for section in flags.values() for flag in section]
    assert sorted(listed) == sorted(["--help", *(option.opts[0] for option in run.params)])
    assert parts[0] == "Common options"
    assert {"--protocol", "--nodes", "--out"} <= set(flags["Common options"])
    assert "--loss" in flags["Radio channel"]
    assert "--gaf-cell-factor" in flags["Protocols"]
