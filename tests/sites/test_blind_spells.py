import itertools

import numpy as np
import pytest
from scipy.sparse import csr_array

import peco_bridge
from peco_bridge.planning.clock import Clock
from peco_bridge.planning.order import with_short_blind_spells
from peco_bridge.planning.task import Task
from support.plan_checker import blind_spells, checked_spells
from support.sites import document_of

SMALL = {"nodes": 70, "field": "28x16", "effort": 0.1}


@pytest.mark.parametrize("seed", range(6))
def test_the_order_is_the_best_of_all_orders(seed):
    rng = np.random.default_rng(seed)
    covers = rng.random((12, 6)) < 0.35
    periods = [[k] for k in (0, 0, 1, 2, 3, 4, 5)]
    past = [[0], [0]][: seed % 3]
    task = Task(csr_array(covers.T), np.full(6, 9), 1)
    ordered = with_short_blind_spells(task, periods, Clock(), past=past)
    assert sorted(ordered) == periods
    orders = set(itertools.permutations(map(tuple, periods)))
    covered = np.array([[covers[:, list(p)].any(axis=1) for p in (*past, *o)] for o in orders])
    spell = longest = np.zeros(covered[:, 0].shape, int)
    for period in covered.transpose(1, 0, 2):
        spell = (spell + 1) * ~period
        longest = np.maximum(longest, spell)
    assert (
        blind_spells(covers, past + ordered)[0] == longest[:, covers.any(axis=1)].max(axis=1).min()
    )


def test_a_long_spell_that_is_over_does_not_excuse_the_next():
    task = Task(csr_array(np.eye(2, dtype=bool)), np.full(2, 30), 1)
    past = [[0]] * 9 + [[1], [0]] * 9
    ordered = with_short_blind_spells(task, [[0]] * 4 + [[1]] * 4, Clock(), past=past)
    assert blind_spells(np.eye(2, dtype=bool), ordered)[0] <= 2


@pytest.mark.parametrize("seed", range(3))
def test_a_plans_longest_spell_is_what_its_counts_allow(seed):
    longest, least = checked_spells(document_of(peco_bridge.plan(seed=seed, **SMALL)))
    assert longest <= least + 1


def test_peco_plan_keeps_its_spells_short_across_its_roll_calls(run):
    record = run(protocol="peco-plan", nodes=70, field="28x16", stop_below=95)
    covered = record.watch.covered_periods[record.watch.in_reach]
    least = np.ceil((record.lifetime_at_target - covered) / (covered + 1)).max()
    assert record.longest_blind_periods <= least + 3


@pytest.mark.parametrize(
    "values",
    [
        pytest.param({"max_blind": 1}, marks=pytest.mark.slow),
        {"max_blind": 0},
        {"max_blind": 2, "sink": "0,0", "target_coverage": 70},
        pytest.param({"max_blind": 1, "level": 2, "target_coverage": 60}, marks=pytest.mark.slow),
        {"max_blind": 1, "battery": 9000},
    ],
    ids=str,
)
def test_a_limit_holds_at_the_cost_of_life(values):
    plan = peco_bridge.plan(**SMALL | values)
    assert checked_spells(document_of(plan))[0] == values["max_blind"]
    assert plan.lifetime >= 0.75 * plan.bound


@pytest.mark.filterwarnings("ignore:coverage is measured at only")
def test_a_point_that_only_a_dead_node_reaches_ends_the_plan(nodes_file):
    values = {"deployment": nodes_file([(0, 0, 600), (1, 0, 600), (5.5, 0, 1)]), "field": "7x0"}
    assert peco_bridge.plan(max_blind=3, target_coverage=50, **values).lifetime == 3
    with pytest.raises(peco_bridge.InputError, match="nodes without the energy"):
        peco_bridge.plan(max_blind=0, target_coverage=50, **values)
