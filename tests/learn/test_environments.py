"""Both forms, against their libraries' own checks and against `run`."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("gymnasium")
pytest.importorskip("pettingzoo")

import gymnasium
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

import peco_bridge
from peco_bridge import InputError
from peco_bridge.learn import Column, as_scheduler
from peco_bridge.service.local import local_service
from support import policies
from support.policies import all_awake, play, play_in_parallel, richer_and_every_third


@pytest.fixture(scope="module")
def endpoint():
    with local_service(1, [policies.NAME]) as address:
        yield address


def test_the_libraries_own_checks_pass_without_a_warning(gym, zoo, peer):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        check_env(gym(peer).unwrapped, skip_render_check=peer != "mock")
        parallel_api_test(zoo(peer))
        parallel_seed_test(lambda: zoo(peer))


def test_replaying_a_run_gives_its_coverage(gym, run, small, peer):
    original = run(protocol="dilco", seed=3, **small)
    env = gym(peer)
    actions = (np.isin(env.unwrapped.ids, period.active) for period in original.periods)
    steps = play(env, lambda table: next(actions), seed=3)
    lifetime = original.lifetime(95)
    assert lifetime > 5
    assert [step[4]["coverage_pct"] for step in steps] == [
        period.coverage_pct for period in original.periods[: lifetime + 1]
    ]
    assert [step[1:4] for step in steps] == [(1, False, False)] * lifetime + [(0, True, False)]
    record = steps[-1][4]["record"]
    assert record is env.unwrapped.record
    assert (record.peer, record.ended_by, record.lifetime(95)) == (peer, "coverage", lifetime)


@pytest.mark.parametrize(
    "values",
    [
        {"sink": "centre", "failure_rate": 0.1, "failure_time": "after", "down_periods": 2},
        {"channel": "csma", "loss": 0.1, "sink": (0, 0), "periods": 4},
    ],
    ids=["ideal", "csma"],
)
def test_an_episode_is_the_run_of_its_policy_as_a_plug_in(zoo, run, small, peer, values):
    if peer == "mock" and "channel" in values:
        with pytest.raises(InputError, match="needs --peer omnetpp"):
            zoo(peer, **values)
        return
    seen = []
    env = zoo(peer, target_coverage=60, reward=lambda period: seen.append(period) or 0, **values)
    history = play_in_parallel(env, richer_and_every_third, seed=5)
    plugged = run(
        peer, protocol=policies.NAME, seed=5, target_coverage=60, stop_below=60, **small | values
    )
    plugged = peco_bridge.RunRecord._of(plugged)  # the fixture gives it without its tables
    assert len(plugged.periods) > 3
    assert env.record == replace(plugged, scenario=replace(plugged.scenario, protocol="agent"))
    assert seen == plugged.periods
    delivered_pct = [infos["subregion_0"]["delivered_coverage_pct"] for infos in history]
    assert delivered_pct == [period.delivered_coverage_pct for period in plugged.periods]


def test_both_peers_show_the_same_tables_to_more_leaders_than_a_client_has_in_flight(gym, model):
    values = {"nodes": 90, "field": "48x32", "subregions": "8x6", "target_coverage": 50}
    mock, native = (play(gym(p, **values), richer_and_every_third) for p in ("mock", "omnetpp"))
    assert np.array_equal([step[0] for step in mock], [step[0] for step in native])
    assert len(np.unique(mock[0][0][:, [Column.WEST, Column.SOUTH]], axis=0)) > 32


def test_a_period_in_which_nobody_asks_is_a_step(gym, nodes_file, peer):
    file = nodes_file([(4, 4, 200), (5, 4, 200)])
    down = [{"node": k, "period": 2, "down_periods": 1} for k in (0, 1)]
    env = gym(peer, deployment=file, nodes=2, field="8x8", subregions="1x1", failures=down,
              min_energy=500, max_energy=700, target_coverage=50)  # fmt: skip
    first, second = play(env, all_awake)
    assert first[1:4] == (1, False, False)
    assert not first[0].any()
    assert (second[2], second[4]["period"], second[4]["coverage_pct"]) == (True, 2, 0)


def test_the_ends_of_an_episode(gym, peer):
    *_, (_, reward, terminated, truncated, info) = play(gym(peer, periods=2), all_awake)
    assert (reward, terminated, truncated, info["record"].ended_by) == (1, False, True, "periods")

    *_, (_, reward, terminated, _, info) = play(gym(peer, max_energy=100), all_awake)
    assert (reward, terminated, info["record"].ended_by) == (1, True, "death")

    ((_, reward, terminated, _, info),) = play(gym(peer, min_energy=1, max_energy=2), all_awake)
    assert (reward, terminated, info["record"].periods) == (0, True, [])

    env = gym(peer, radio_range=10, connectivity="active", target_coverage=1, field="30x8")

    def two_far_apart(table):
        return np.isin(range(24), table[:, Column.X].argsort()[[0, -1]])

    ((_, reward, terminated, _, info),) = play(env, two_far_apart)
    assert (reward, terminated, info["record"].ended_by) == (0, True, "other")
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.ones(24))


@pytest.mark.filterwarnings("ignore:.*radio range")
def test_an_agent_sees_what_its_leaders_have_heard(zoo, nodes_file):
    # Node 1 dies later, node 2 is dead from the start, and 3 and 4 are out of each other's range.
    rows = [(3, 4, 200), (1, 2, 40), (2, 2, 10), (21, 4, 100), (39, 4, 150)]
    env = zoo(deployment=nodes_file(rows), nodes=5, field="40x8", subregions="2x1",
              min_energy=500, max_energy=700, target_coverage=1)  # fmt: skip
    tables, infos = env.reset()
    assert env.slots == 3
    assert [(i["ids"], i["leaders"]) for i in infos.values()] == [(("1", "0"), 1), (("3", "4"), 2)]
    expected = [1, 1, 1 / 40, 2 / 40, 5 / 40, 40 / 200, 0, 0, 0.5, 0.2, 0]
    assert tables["subregion_0"][0] == pytest.approx(expected)
    assert not tables["subregion_0"][2].any()
    for active in (["1", "4"], ["4"]):
        tables, *_, infos = env.step({"subregion_0": [1, 0, 1], "subregion_1": [0, 1, 1]})
        assert infos["subregion_0"]["active_pct"] == 20 * len(active)
    assert tables["subregion_0"][:, [Column.ALIVE, Column.KNOWN]].tolist() == [
        [0, 1],
        [1, 1],
        [0, 0],
    ]
    assert env.state()[:, Column.ALIVE].tolist() == [1, 0, 0, 1, 1]


def test_seeds(gym):
    def seeds(env, first):
        return [env.reset(seed=first)[1]["seed"], env.reset()[1]["seed"], env.reset()[1]["seed"]]

    drawn = seeds(gym(), 7)
    assert drawn[0] == 7
    assert len(set(drawn)) == 3
    assert seeds(gym(seed=7), None) == seeds(gym(seed=1), 7) == drawn
    assert seeds(gym(), 2**32 - 1) == seeds(gym(), 2**32 - 1)
    assert seeds(gym(), None) != seeds(gym(), None)


def test_bad_input_is_named_and_loses_no_episode(gym, zoo):
    env, parallel = gym(), zoo()
    env.reset(seed=0)
    for action, cause in [
        (np.ones(23), r"shape \(24,\), not \(23,\)"),
        (np.ones((1, 24)), r"not \(1, 24\)"),
        (np.arange(24), "0 or 1 .* not 2"),
        (np.full(24, np.nan), "not nan"),
        ([[1], [1, 0]], "ragged"),
    ]:
        with pytest.raises(InputError, match=cause):
            env.step(action)
    assert env.step([True] * 24)[4]["period"] == 1

    parallel.reset(seed=0)
    good = dict.fromkeys(parallel.agents, np.ones(parallel.slots))
    for actions, cause in [
        (good | {"subregion_2": [1]}, "action of subregion_2"),
        (good | {"subregion2": [1]}, "unknown agent"),
        ({"subregion_0": good["subregion_0"]}, "lack one for subregion_1"),
        (np.ones(24), "must be a dict"),
    ]:
        with pytest.raises(InputError, match=cause):
            parallel.step(actions)
    assert parallel.step(good)[4]["subregion_0"]["period"] == 1

    with pytest.raises(InputError, match="pass slots="):
        zoo(slots=2).reset()
    with pytest.raises(InputError, match="did you mean 'nodes'"):
        gym(node=3)
    with pytest.raises(InputError, match="must give a number"):
        play(gym(reward=lambda period: None), all_awake)
    with pytest.warns(UserWarning, match="ignores protocol, horizon, alpha"):
        gym(protocol="gaf", horizon=2, alpha=0.1)


def test_a_plug_in_names_what_does_not_fit():
    from peco_bridge.scenario.deployment import deploy
    from peco_bridge.scenario.loading import make_scenario

    problem = deploy(make_scenario({"nodes": 5})).as_one_subregion()
    assert as_scheduler(all_awake)(problem).active == [0, 1, 2, 3, 4]
    with pytest.raises(InputError, match="slots=4, and this leader needs 5"):
        as_scheduler(all_awake, slots=4)(problem)
    with pytest.raises(InputError, match="the policy's action"):
        as_scheduler(lambda table: [0, 3])(problem)


def test_the_record_can_be_stored_and_the_map_shows_the_active_discs(gym, tmp_path):
    env = gym(render_mode="rgb_array", periods=1)
    env.reset(seed=0)
    before = env.render()
    env.step(np.ones(24))[4]["record"].save(tmp_path / "run.json")
    assert peco_bridge.load(tmp_path / "run.json") == [env.unwrapped.record]
    after = env.render()
    assert (after.shape, after.dtype) == ((480, 800, 3), np.uint8)
    blue_share = [np.mean(image[..., 2] > image[..., 0]) for image in (before, after)]
    assert blue_share[0] < 0.01 < 0.3 < blue_share[1]


def test_the_examples_training_beats_all_awake(zoo):
    import runpy
    from functools import partial

    from support import ROOT

    example = runpy.run_path(str(ROOT / "examples" / "cross_entropy.py"))
    env = zoo(subregions="1x1", target_coverage=80)
    weights = example["train"](env, generations=4, population=12, networks=2)
    learned, awake = (
        np.mean([example["lifetime"](env, policy, seed) for seed in range(5)])
        for policy in (partial(example["policy"], weights), all_awake)
    )
    assert learned > 2.5 * awake
