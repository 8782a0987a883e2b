"""The search that goes over a large network block by block."""

import json
from dataclasses import replace

import numpy as np
import pytest

import peco_bridge
from peco_bridge.errors import InputError
from peco_bridge.planning import task as tasks
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.large import layout, search
from peco_bridge.planning.planner import search_for, solve
from peco_bridge.planning.whole import WholeSearch
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from peco_bridge.scenario.planning import task_of
from support.plan_checker import check_plan, grid

LARGE = {"nodes": 700, "field": "94x46", "min_energy": 200, "max_energy": 300}


@pytest.fixture(scope="module")
def task():
    d = deploy(make_scenario(LARGE))
    return task_of(d, d.ground)


@pytest.mark.parametrize(
    ("values", "share"), [({}, 0.92), ({"sink": "centre"}, 0.88), ({"target_coverage": 70}, 0.9)]
)
def test_the_checker_passes_a_plan_near_the_bound(values, share):
    plan = peco_bridge.plan(**LARGE, **values)
    check_plan(json.loads(plan.to_json()), grid((0, 0, 94, 46), 1))
    assert plan.lifetime >= share * plan.bound


def test_a_seed_gives_the_same_plan_on_any_number_of_cores(task, monkeypatch):
    plans = []
    for cores in (1, 2, 5):
        monkeypatch.setattr(search, "usable_cores", lambda cores=cores: cores)
        plans.append(solve(task, Clock(), effort=0.2).periods)
    assert search_for(task) is search.BlockSearch
    assert plans[0] == plans[1] == plans[2] != solve(task, Clock(), effort=0.2, seed=1).periods


@pytest.mark.parametrize("kind", [WholeSearch, search.BlockSearch])
def test_both_searches_keep_the_promises_of_their_interface(task, kind):
    assert kind.can_plan(task)
    found, reported = kind(task, 0, Clock()), []
    table = found.longest(task.shifts // 2, np.zeros((0, 700), bool), 12, 0.02, reported.append)
    assert len(table) == 12 >= max(reported, default=0)
    assert (table.sum(axis=0) <= task.shifts // 2).all()
    assert found.scores(table).tolist() == [task.covered_by(active) for active in table]
    pruned = found.pruned(np.ones((1, 700), bool))
    assert min(found.scores(np.vstack([table, pruned]))) >= task.needed
    assert pruned.sum() < 200


@pytest.mark.parametrize("asked", [{"level": 2}, {"expect_failures": 0.01}], ids=str)
def test_what_the_block_search_cannot_plan_goes_to_the_whole_one(task, asked):
    assert search_for(replace(task, **asked)) is WholeSearch


def test_blocks_that_are_worked_on_at_once_share_no_word_of_targets(task):
    discs = layout.discs_of(task)
    phases = layout.phases_of(task, discs)
    assert sorted(k for k in np.vstack(phases).ravel() if k >= 0) == list(range(700))
    assert max(map(len, phases)) > 1
    for blocks in phases:
        touched = ([*b[b >= 0], *discs.similar[b[b >= 0]].ravel()] for b in blocks)
        words = [word for ks in touched for word in set(task.covers[ks].indices // 64)]
        assert len(words) == len(set(words))


def test_a_search_that_is_stopped_at_once_still_gives_a_plan_that_holds(task):
    plan = solve(task, Clock(0))
    assert plan.stopped
    assert plan.periods
    assert all(task.covered_by(np.isin(np.arange(700), a)) >= task.needed for a in plan.periods)


def test_beyond_the_whole_search_what_needs_it_is_refused_by_name(task, monkeypatch):
    monkeypatch.setattr(tasks, "MOST_WHOLE_SENSORS", 600)
    whole = replace(task, needed=task.covered_by(task.usable))
    plan = solve(whole, Clock(), effort=0.2)
    assert plan.lifetime >= 0.8 * plan.bound
    with pytest.raises(InputError, match="a level above 1"):
        solve(replace(task, level=2), Clock())
