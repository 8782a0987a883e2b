"""On any system: the private service when its folder's path is too long for a socket file."""

import json
import sys
import tempfile
from contextlib import closing

import pytest

from peco_bridge import PecoError
from peco_bridge.service.client import Client
from peco_bridge.service.keys import variables_for
from peco_bridge.service.local import local_service
from support.command_here import cli_here
from support.commands import execute, succeeded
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
def test_a_run_does_not_show_it_the_users_keys(peer, deep, is_deep, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", deep if is_deep else None)
    flags = [f"--peer={peer}", "--nodes=5", "--field=9x9", "--periods=1", "--json"]
    done = cli_here("run", *flags, env={"PECO_BRIDGE_KEYS": "of/another/service"})
    assert json.loads(succeeded(done))["peer"] == peer
