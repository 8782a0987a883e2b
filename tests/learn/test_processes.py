"""Several environments at once, an agent that takes its time, and what is left behind."""

import gc
import os
import signal
import sys
import tempfile
import time

import numpy as np
import pytest

pytest.importorskip("gymnasium")

from peco_bridge import PecoError, defaults
from support.commands import Family, eventually, execute, started, succeeded

MAKE = "gymnasium.make('peco_bridge.learn:PecoCoverage-v0', peer={peer!r}, **{small})"


@pytest.fixture
def family(monkeypatch, tmp_path):
    """What this test starts. Scratch folders go into its own folder."""
    family = Family()
    for name, value in (family.env | {"TMPDIR": str(tmp_path)}).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(tempfile, "tempdir", None)
    return family


def test_four_environments_run_at_once(peer, small, family, tmp_path):
    code = f"""if True:
        import gymnasium, numpy as np
        def make(): return {MAKE.format(peer=peer, small=small | {"periods": 2})}
        alone = make()
        alone.reset(seed=12)  # it runs on while the others are forked
        envs = gymnasium.vector.AsyncVectorEnv([make] * 4)
        tables, info = envs.reset(seed=10)
        assert info["seed"].tolist() == [10, 11, 12, 13]
        tables, *_ = envs.step(np.ones((4, 24), np.int8))
        *_, truncated, info = envs.step(np.ones((4, 24), np.int8))
        assert truncated.all()
        assert [record.scenario.seed for record in info["record"]] == [10, 11, 12, 13]
        envs.step(np.ones((4, 24), np.int8))  # which resets them
        envs.close()
        assert np.array_equal(alone.step(np.ones(24))[0], tables[2])
    """
    succeeded(execute([sys.executable, "-c", code]))
    assert (family.members(), list(tmp_path.iterdir())) == ([], [])


def test_reset_close_and_a_dropped_environment_leave_nothing(model, small, family, tmp_path):
    from peco_bridge.learn import PecoCoverageEnv

    descriptors = len(os.listdir("/proc/self/fd"))  # noqa: PTH208
    env = PecoCoverageEnv(peer="omnetpp", **small)
    for _ in range(2):
        env.reset()
        assert len(family.members("opp_run")) == len(list(tmp_path.iterdir())) == 1
    env.close()
    assert (family.members(), list(tmp_path.iterdir())) == ([], [])
    env.reset()
    del env
    gc.collect()
    assert (family.members(), list(tmp_path.iterdir())) == ([], [])
    assert len(os.listdir("/proc/self/fd")) <= descriptors  # noqa: PTH208


def test_a_killed_agent_leaves_nothing(model, small, family, tmp_path):
    make = MAKE.format(peer="omnetpp", small=small)
    code = f"import gymnasium, time; e = {make}; e.reset(); print(flush=True); time.sleep(300)"
    with started([sys.executable, "-c", code]) as agent:
        agent.stdout.readline()
        assert family.members("opp_run")
        agent.kill()
        eventually(lambda: not family.members() and not any(tmp_path.iterdir()))


def test_the_agent_may_be_silent_but_the_simulator_may_not(model, gym, family, monkeypatch):
    monkeypatch.setattr(defaults, "TIMEOUT_S", 1.0)  # opp_run may then be silent for 3 s
    env = gym("omnetpp")
    env.reset(seed=0)
    time.sleep(3.5)
    assert env.step(np.ones(24))[1] == 1
    os.kill(*family.members("opp_run"), signal.SIGSTOP)
    with pytest.raises(PecoError, match="opp_run was silent for 3 s"):
        env.step(np.ones(24))
    assert not family.members()

    env.reset(seed=0)
    os.kill(*family.members("opp_run"), signal.SIGKILL)
    with pytest.raises(PecoError, match="opp_run was killed by signal 9"):
        env.step(np.ones(24))
