"""What learning libraries do with an environment: copy it, give it a dict, and cut it short."""

import copy
import pickle
from contextlib import closing

import numpy as np
import pytest

pytest.importorskip("gymnasium")
pytest.importorskip("pettingzoo")

from peco_bridge import InputError
from peco_bridge.learn import Column, PecoCoverageEnv, parallel_env
from support.policies import all_awake, play, richer_and_every_third


def rest_of(env, table):
    tables, info = [], {}
    while "record" not in info:
        table, *_, info = env.step(all_awake(table))
        tables.append(table.tolist())
    return tables, info["record"]


def test_a_copy_goes_on_as_the_original_does_and_apart_from_it(gym, peer):
    env = gym(peer, failure_rate=0.05, target_coverage=60, sink="centre")
    table = env.step(richer_and_every_third(env.reset(seed=4)[0]))[0]
    with closing(copy.deepcopy(env)) as twin, closing(pickle.loads(pickle.dumps(env))) as thawed:
        assert twin.step(np.zeros(24))[2]
        expected = rest_of(env, table)
        assert len(expected[0]) > 1
        assert rest_of(thawed, table) == expected
    assert copy.deepcopy(env).unwrapped.record == expected[1]


def test_the_parallel_form_can_be_pickled(zoo):
    env = zoo()
    actions = {agent: all_awake(table) for agent, table in env.reset(seed=1)[0].items()}
    thawed = pickle.loads(pickle.dumps(env))
    assert thawed.step(actions)[1:] == env.step(actions)[1:]
    assert np.array_equal(thawed.state(), env.state())


def test_a_truncated_episode_ends_on_the_table_that_a_longer_one_has_there(gym, peer):
    values = {"failure_rate": 0.05, "target_coverage": 60}
    short = play(gym(peer, periods=2, **values), all_awake)
    longer = play(gym(periods=3, **values), all_awake)
    assert [step[3] for step in short] == [False, True]
    assert np.array_equal(short[1][0], longer[1][0])
    assert short[1][0][:, Column.ENERGY].sum() < short[0][0][:, Column.ENERGY].sum()
    record = short[1][4]["record"]
    assert (record.scenario.periods, len(record.periods)) == (2, 2)
    spent_j = sum(node.initial_energy_j - node.residual_energy_j for node in record.nodes)
    assert spent_j == pytest.approx(sum(sum(p.energy_j.values()) for p in record.periods))


def test_one_dict_by_position_holds_the_arguments(small, tmp_path):
    (file := tmp_path / "scenario.toml").write_text("seed = 5")
    config = small | {"peer": "mock", "scenario": file, "reward": lambda period: 7}
    env = PecoCoverageEnv(config, render_mode="rgb_array")
    assert (env.reset()[1]["seed"], env.step(np.ones(24))[1]) == (5, 7)
    assert (env.peer, env.render_mode) == ("mock", "rgb_array")
    assert parallel_env(config | {"slots": 19}).slots == 19
    assert len(PecoCoverageEnv({}, peer="mock", nodes=150).ids) == 150
    with pytest.raises(InputError, match="nodes is given twice"):
        PecoCoverageEnv(config, nodes=30)
    with pytest.raises(InputError, match="did you mean 'nodes'"):
        PecoCoverageEnv({"node": 3})
