"""On any system: the private service when its folder's path is too long for a socket file."""

import sys
import tempfile
from contextlib import closing

import pytest

from peco_bridge import PecoError
from peco_bridge.service.client import Client
from peco_bridge.service.keys import variables_for
from peco_bridge.service.local import local_service
from support.commands import cli_json, execute, succeeded
from support.native import probe

PING = """if True:
    import os
    from peco_bridge.service.client import Client
    Client(os.environ["PECO_BRIDGE_ENDPOINT"], 60).ping()
"""


@pytest.fixture
def deep(tmp_path):
    (folder := tmp_path / ("deep" * 30)).mkdir()
    return str(folder)


def test_both_clients_get_in_by_its_variables_and_none_without_keys(deep, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", deep)
    with local_service() as endpoint:
        succeeded(execute([sys.executable, "-c", PING], variables_for(endpoint)))
        # Under another name for the address, this process does not know it for its own service.
        stranger = Client(endpoint.replace("127.0.0.1", "localhost"), 0.5)
        with closing(stranger), pytest.raises(PecoError, match="wants other keys"):
            stranger.ping()
        succeeded(execute([probe(), "decide", endpoint, 60, "peco"], variables_for(endpoint)))


@pytest.mark.parametrize("is_deep", [False, True])
def test_a_run_does_not_show_it_the_users_keys_for_another_service(peer, deep, is_deep):
    env = {"PECO_BRIDGE_KEYS": "missing"} | ({"TMPDIR": deep} if is_deep else {})
    assert cli_json("run", f"--peer={peer}", "--nodes=5", "--periods=1", env=env)["peer"] == peer
