from contextlib import ExitStack, closing

import pytest

SMALL = {"nodes": 24, "field": "16x8", "subregions": "2x2", "min_energy": 100, "max_energy": 200}


@pytest.fixture
def small():
    """A network that lives for a few periods."""
    return dict(SMALL)


@pytest.fixture
def gym():
    gymnasium = pytest.importorskip("gymnasium")
    with ExitStack() as stack:
        yield lambda peer="mock", **values: stack.enter_context(
            gymnasium.make("peco_bridge.learn:PecoCoverage-v0", peer=peer, **SMALL | values)
        )


@pytest.fixture
def zoo():
    pytest.importorskip("pettingzoo")
    from peco_bridge.learn import parallel_env

    with ExitStack() as stack:
        yield lambda peer="mock", **values: stack.enter_context(
            closing(parallel_env(peer=peer, **SMALL | values))
        )
