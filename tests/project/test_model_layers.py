"""The model's includes and imports point one way. This needs no compiler."""

import re

import pytest

from support import ROOT

SOURCE = ROOT / "omnetpp_model" / "src"
MAY_USE = {
    "core": set(),
    "bridge": set(),
    "contract": {"core"},
    "protocols": {"core", "contract", "bridge"},
    "radio": {"core", "contract"},
    "node": {"core", "contract", "protocols", "radio"},
    "observer": {"core", "contract"},
    "world": {"core", "contract", "bridge", "protocols", "radio", "node", "observer"},
}
USES = re.compile(r'^\s*(?:#\s*include\s*["<](?:\.\./)*(\w+)/|import\s+(?:peco\.)?(\w+)\.)', re.M)


def files_in(folder):
    return [path for path in (SOURCE / folder).rglob("*") if path.is_file()]


def test_every_folder_has_its_place_and_uses_only_earlier_ones():
    assert {path.name for path in SOURCE.iterdir() if path.is_dir()} == set(MAY_USE)
    order = list(MAY_USE)
    for place, folder in enumerate(order):
        assert MAY_USE[folder] <= set(order[:place])


@pytest.mark.parametrize("folder", MAY_USE)
def test_a_folder_uses_only_what_it_may(folder):
    for path in files_in(folder):
        used = {"".join(match) for match in USES.findall(path.read_text())} & MAY_USE.keys()
        assert used <= MAY_USE[folder] | {folder}, path.name


def test_a_protocol_has_no_way_to_other_modules():
    ways = r"getParentModule|getSubmodule|ModuleByPath|getSystemModule|getSimulation"
    found = [(p.name, w) for p in files_in("protocols") for w in re.findall(ways, p.read_text())]
    # A node finds the link to its program, and the link reads the network's parameters. No module
    # crosses the wire, so the programs themselves reach neither.
    link = ("getParentModule", "getSubmodule", "getParentModule")
    assert found == [("Programs.cc", way) for way in link]


def test_nothing_is_cast_to_a_concrete_radio_or_battery():
    cast = r"cast<(const )?(CsmaMac|IdealRadio|Relay|LinearBattery)\b"
    assert [p.name for f in MAY_USE for p in files_in(f) if re.search(cast, p.read_text())] == []
