import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from peco_bridge.peers.omnetpp.build import built_inet_radio, built_model
from peco_bridge.peers.omnetpp.inet import find_inet
from peco_bridge.peers.omnetpp.installation import find_omnetpp
from peco_bridge.service.process import ONE_THREAD
from support import ROOT
from support.shared_service import running, shared_endpoint

pytest_plugins = ["support.browser"]

gc.set_threshold(50_000)  # each collection walks through all the libraries that are loaded

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# Commands and workers are found as a user's would be: on the PATH and the PYTHONPATH.
os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
os.environ["PYTHONPATH"] = os.pathsep.join([str(ROOT / "tests"), str(ROOT / "examples")])
os.environ.update(ONE_THREAD)  # for xdist's processes, whose BLAS threads would spin
for name in ("PECO_BRIDGE_ENDPOINT", "PECO_BRIDGE_KEYS"):
    os.environ.pop(name, None)


@pytest.fixture(scope="session")
def endpoint():
    return shared_endpoint()


@pytest.fixture(scope="session", autouse=True)
def _ending_the_shared_service():
    with running:
        yield


@pytest.fixture(scope="session")
def omnetpp():
    return find_omnetpp() or pytest.skip("OMNeT++ was not found")


@pytest.fixture(scope="session")
def model(omnetpp):
    return built_model(omnetpp)


@pytest.fixture(scope="session")
def inet(omnetpp):
    found = find_inet() or pytest.skip("INET was not found")
    built_inet_radio(omnetpp, found)
    return found


@pytest.fixture(params=["csma", "inet"])
def channel(request):
    request.getfixturevalue("inet" if request.param == "inet" else "model")
    return request.param


@pytest.fixture(params=["mock", "omnetpp"])
def peer(request):
    if request.param == "omnetpp":
        request.getfixturevalue("model")
    return request.param


@pytest.fixture
def run(endpoint):
    """Simulate a scenario on the shared service."""
    from peco_bridge.peers.simulate import prepare, simulate
    from peco_bridge.scenario.loading import make_scenario

    return lambda peer="mock", **values: simulate(
        prepare(make_scenario(values)), peer, endpoint=endpoint, timeout_s=60
    )


@pytest.fixture
def nodes_file(tmp_path):
    """Write rows of (x, y) or (x, y, energy) as a deployment whose ids are 0, 1, and so on."""

    def write(rows):
        path = tmp_path / "nodes.csv"
        header = ",".join(["x", "y", "energy", "range"][: len(rows[0])])
        path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
        return str(path)

    return write
