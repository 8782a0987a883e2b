"""An ini file gives each node the position that OMNeT++ gives it."""

import os
import random
import re
import subprocess

import pytest

from peco_bridge import InputError
from peco_bridge.readers.deployment_file import read_node_table

GENERATED_FILES = int(os.environ.get("PECO_READER_ROUNDS", 12))
SWITCH = "**.initFromDisplayString = false\n"
NED = """
module Mobility { parameters: double initialX @unit(m); double initialY @unit(m);
                  bool initFromDisplayString = default(true); }
module Host { submodules: mobility: Mobility; }
network Yard { parameters: int numHosts; submodules: host[numHosts]: Host; }
"""
STARTS = ["*.", "*.", "**.", "**", "Yard.", "Y*.", "Ya?d.", "Barn.", "B*.", "", "*.**.", "*.*."]
NODES = ["host[0]", "host[1]", "host[2]", "host[*]", "host[0..1]", "host[1..]", "*", "h*[2]", "**"]
ENDS = [".mobility.", ".mobility.", ".*.", ".**.", "**.", ".", ".mob*.", ".*.*.", ".mobility.**."]


def placed(x, network="*", node="host[0]"):
    return f"{network}.{node}.mobility.initialX = {x}m\n{network}.{node}.mobility.initialY = 0m\n"


@pytest.fixture
def xs(tmp_path):
    def read(text, **included):
        for name, content in {"omnetpp": text, **included}.items():
            (tmp_path / f"{name}.ini").write_text(content)
        return read_node_table(tmp_path / "omnetpp.ini").positions[:, 0].tolist()

    return read


def generated(rng):
    """The config Run, which extends others and includes a file that opens a section.

    The others leave the number of nodes open, so that only Run places any.
    """

    def entries():
        keys = (
            rng.choice(STARTS) + rng.choice(NODES) + rng.choice(ENDS)
            for _ in range(rng.randint(0, 5))
        )
        names = ["initialX", "initialX", "initialY", "initial{XY}"]
        return "".join(f"{key}{rng.choice(names)} = {rng.randint(1, 999)}m\n" for key in keys)

    rest = "".join(placed(1000 + k, node=f"host[{k}]") for k in range(3))
    general = f"[General]\nnetwork = Yard\n*.numHosts = 3 + 4\n{SWITCH}"
    bases = rng.choice(["A, B", "B, A"])
    sections = [f"[Config {name}]\nextends = C\n{entries()}" for name in "AB"]
    run = f"[Config Run]\nextends = {bases}\nBarn.numHosts = 9\n*.numHosts = 3\n"
    sections.append(f"{run}{entries()}include part.ini\n{entries()}")
    part = f"{entries()}[Config C]\n{entries()}"
    return general + entries() + rest + "".join(sections), part


@pytest.mark.filterwarnings("ignore")
def test_generated_files_agree_with_opp_run(omnetpp, tmp_path):
    (tmp_path / "yard.ned").write_text(NED)
    command = ["opp_run", "-u", "Cmdenv", "-c", "Run", "-n", ".", "--output-scalar-file=out.sca"]
    for seed in range(GENERATED_FILES):
        text, part = generated(random.Random(seed))
        (tmp_path / "omnetpp.ini").write_text(text)
        (tmp_path / "part.ini").write_text(part)
        subprocess.run(
            command, cwd=tmp_path, env=omnetpp.own_environment(), check=True, capture_output=True
        )
        recorded = (tmp_path / "out.sca").read_text()
        values = re.findall(r"^par Yard.host\[\d\].mobility initial[XY] (\d+)m", recorded, re.M)
        ours = read_node_table(tmp_path / "omnetpp.ini").positions.ravel().tolist()
        assert ours == list(map(float, values)), f"seed {seed}"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "ignored",
    [
        placed(9, "Barn"),
        placed(9, "B*", "host[1]"),
        "*.mobility.initialX = 9m\n",
        "*.*.initialX = 9m\n",
        "*.host[0].initialX = 9m\n",
        "host[0].mobility.initialX = 9m\n",
        "Barn.numHosts = 5\n",
        'Barn.host[*].mobility.typename = "MassMobility"\n',
    ],
)
def test_a_key_must_fit_the_network_and_the_depth(xs, ignored):
    assert xs(f"[General]\nnetwork = farm.Yard\n{SWITCH}{ignored}{placed(1, 'Yard')}") == [1]


def test_a_node_at_any_depth_is_not_one_more_node(xs):
    assert xs(placed(1, "**") + placed(2, node="barn.host[0]")) == [1]


def test_the_section_goes_on_after_an_include(xs):
    text = f"[General]\ninclude other.ini\n{placed(1)}[Config B]\n{placed(2)}"
    with pytest.raises(InputError, match="configs General and B"):
        xs(text, other="[Config A]\nrepeat = 2\n")


def test_two_networks_need_a_choice(xs):
    with pytest.raises(InputError, match="networks Barn and Yard; add a line network"):
        xs(placed(9, "Barn") + placed(1, "Yard"))


def test_positions_that_inet_takes_from_the_display_string(xs):
    with pytest.raises(InputError, match=r"line 3: INET places host\[0\] by its display string"):
        xs(f"{placed(1)}*.host[0].mobility.initFromDisplayString = true\n{SWITCH}")
    with pytest.warns(UserWarning, match="set ...initFromDisplayString = false"):
        assert xs(f"[General]\nnetwork = Yard\n{placed(1)}") == [1]
