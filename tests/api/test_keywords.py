"""The keywords that an editor completes and a type checker holds to."""

import inspect
import re
import sys

import pytest

import peco_bridge
from peco_bridge.api import keywords
from peco_bridge.scenario.loading import canonical, make_scenario
from support import ROOT
from support.commands import execute, succeeded

RIGHT = """
from pathlib import Path
import peco_bridge

class Mine(peco_bridge.NodeProgram): ...

record = peco_bridge.run(protocol=Mine, nodes=50, sensing_range="0.1km", field=(20, 10))
shifts: int = record.lifetime(95)
peco_bridge.run("site.toml", sensing_range_m=4, sink=(1.5, 2), params={"stretch": 2}, loss="5%")
peco_bridge.plan(deployment=Path("nodes.csv"), battery="2400mAh", voltage=3.6, max_blind=2)
peco_bridge.place(lifetime="180d", sites="poles.csv", effort=0.5)
peco_bridge.campaign("paper", out="results", channel="csma", subregions="4x4")
"""
WRONG = [
    "peco_bridge.run(nodez=50)",
    'peco_bridge.run(nodes="many")',
    'peco_bridge.run(channel="cmsa")',
    'peco_bridge.plan(channel="csma")',
    "peco_bridge.plan(add=3)",
    "peco_bridge.place(ad=3)",
    'peco_bridge.campaign("paper", out="results", nodez=50)',
    'peco_bridge.load("run.json")[0].nothing',
]


def test_the_generated_types_are_current():
    printed = succeeded(execute([sys.executable, ROOT / "scripts" / "keyword_types.py"]))
    assert inspect.getsource(keywords) == printed


@pytest.mark.parametrize("name", ["run", "campaign", "plan", "place"])
def test_a_signature_shows_real_keywords_with_their_real_defaults(name):
    shown = list(inspect.signature(getattr(peco_bridge, name)).parameters.values())
    added = shown[[p.name for p in shown].index("nodes") : -1]
    assert {"sensing_range", "period_length"} <= {p.name for p in added}
    plain = make_scenario({})
    for field, default in canonical({p.name: p.default for p in added}).items():
        assert getattr(plain, field) == default


@pytest.mark.slow
def test_mypy_takes_right_calls_and_names_each_wrong_one(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "user.py").write_text(RIGHT + "\n".join(WRONG))
    done = execute([sys.executable, "-m", "mypy", "--strict", "user.py"], cwd=tmp_path, timeout=500)
    first = RIGHT.count("\n") + 1
    lines = {int(line) for line in re.findall(r"^user.py:(\d+): error", done.stdout, re.MULTILINE)}
    assert lines == set(range(first, first + len(WRONG))), done.stdout
    assert 'did you mean "nodes"' in done.stdout
