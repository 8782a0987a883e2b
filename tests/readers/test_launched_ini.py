"""The launcher looks into ini files with the readers' parser, and refuses none."""

import pytest

from peco_bridge import limits
from peco_bridge.peers.omnetpp.ini_files import ini_text_of, sets_option, uses_inet

INET = b'[Config Radio]\n*.channelType = "inet"\n[Mine]\nextends = Radio, Absent\n'
MANY_CONFIGS = "".join(f"[Config C{k}]\n" for k in range(600)).encode()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "start",
    [
        pytest.param(b"description = caf\xe9 \x81\n", id="no known encoding"),
        pytest.param(b"not an entry\n", id="unknown syntax"),
        pytest.param(b"include omnetpp.ini\n" * 5, id="a circle of includes"),
        pytest.param(b"include absent.ini\n", id="a missing include"),
        pytest.param(b"*." + b"k" * 600 + b" = 1\n", id="a long key"),
        pytest.param(MANY_CONFIGS, id="many configs"),
        pytest.param(b"\n" * (limits.INI_LINES + 1), id="many lines"),
    ],
)
def test_what_a_deployment_may_not_hold_is_passed_over(start, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "omnetpp.ini").write_bytes(start + INET)
    text = ini_text_of(["opp_run"])
    assert uses_inet(["opp_run", "-c", "Mine"], text)
    assert not uses_inet(["opp_run", "-c", "C1"], text)


def test_each_named_file_starts_in_general_and_includes_from_its_own_folder(tmp_path):
    folder = tmp_path / "run #1"
    (folder / "parts").mkdir(parents=True)
    (folder / "a.ini").write_bytes(b"include parts/radio.ini\r\n[Config A]\r\n# ned-path = .\r\n")
    (folder / "parts" / "radio.ini").write_bytes(b"load-libs = mine\n" + INET)
    (folder / "b.ini").write_text("cmdenv-config-name = Mine  # the usual one\n")
    one = ["opp_run", f"-f{folder / 'a.ini'}"]
    both = [*one, str(folder / "b.ini")]
    assert [uses_inet(command, ini_text_of(command)) for command in (one, both)] == [False, True]
    assert sets_option(ini_text_of(one), "load-libs")
    assert not sets_option(ini_text_of(one), "ned-path")
