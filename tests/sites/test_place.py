"""Placing, against brute force and a checker that shares no code with it."""

import itertools
import json

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import peco_bridge
from peco_bridge import InputError
from support.command_here import cli_here
from support.commands import succeeded
from support.plan_checker import brute_force, checked_spells, holds, inside, joined, within
from support.sites import L_RINGS, ORCHARD, document_of, outline_file, points_file

SMALL = {"nodes": 40, "field": "24x12", "effort": 0.05}
# A period takes 36 J and sleep nothing, so a battery of 36 n + 1 J serves n shifts.
PLAIN = {"active_power": 10, "sleep_power": 0, "target_coverage": 100}


def placed(**values):
    result = peco_bridge.place(**values)
    checked_spells(document_of(result))
    assert result.lifetime <= result.placement_bound
    return result


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("question", ["add", "recharge"])
def test_it_matches_brute_force(nodes_file, tmp_path, seed, question):
    rng = np.random.default_rng(seed)
    nodes, sites, targets = (rng.random((n, 2)).round(2) * (9, 6) for n in (5, 5, 7))
    shifts, sink = rng.integers(1, 3, 5), (0, 0) if seed % 2 else None
    values = PLAIN | {"battery": 109, "sink": sink, "radio_range": 6 if sink else None}
    values["deployment"] = nodes_file(np.column_stack([nodes, 36 * shifts + 1]))
    values["targets"] = points_file(tmp_path, targets)

    def life(subset):
        places = np.vstack([nodes, sites[list(subset) if question == "add" else []]])
        has = (
            [*shifts, 3, 3] if question == "add" else np.where(np.isin(range(5), subset), 3, shifts)
        )
        covers = within(targets, places, 5)
        return brute_force(
            has, lambda s: holds(covers, joined(places, s, sink, 6) if sink else s, 100)
        )

    best = max(map(life, itertools.combinations(range(5), 2)))
    if question == "add":
        values["sites"] = points_file(tmp_path, sites, "sites.csv")
    if best == 0:
        with pytest.raises(InputError):
            peco_bridge.place(**values | {question: 2})
    else:
        assert placed(**values | {question: 2}, effort=0.2).lifetime == best


@pytest.mark.slow
def test_new_nodes_beat_random_ones_and_each_step_is_shown():
    result = placed(add=4, **SMALL)
    assert result.added == ["new-1", "new-2", "new-3", "new-4"]
    assert result.lifetime_before == peco_bridge.plan(**SMALL).lifetime
    assert result.lifetime > peco_bridge.plan(**SMALL | {"nodes": 44}).lifetime + 5
    lives = [result.lifetime_before, *result.lifetimes_after]
    assert lives == sorted(set(lives))
    assert lives[-1] == result.lifetime >= 0.8 * result.placement_bound
    assert result.deployment.energy_j[-4:].tolist() == [600] * 4
    assert placed(add=4, **SMALL).to_json() == result.to_json()


def test_a_new_network_stands_on_the_ground_and_apart(tmp_path):
    result = placed(new=27, outline=outline_file(tmp_path), spacing=1, effort=0.1)
    assert inside(result.deployment.positions, L_RINGS).all()
    assert pdist(result.deployment.positions).min() >= 1
    assert (result.lifetime_before, len(result.added)) == (0, 27)
    assert result.lifetime >= 51  # three cover sets of nine or fewer, with 17 shifts each


@pytest.mark.slow
def test_five_discs_cover_a_square_near_the_record():
    side_m = 5 * 3.065 * 0.97
    values = {"field": (side_m, side_m), "grid_step": side_m / 30, "target_coverage": 100}
    assert placed(new=5, periods=1, effort=0.2, **values).lifetime == 1


@pytest.mark.slow
def test_the_fewest_nodes_for_a_life():
    before = peco_bridge.plan(**SMALL).lifetime
    result = placed(lifetime=f"{before + 10}h", **SMALL)
    assert result.lifetime >= before + 10 > placed(add=len(result.added) - 1, **SMALL).lifetime - 1
    assert placed(lifetime=5, **SMALL).added == []


def test_it_lifts_a_site_that_is_out_of_reach_and_lays_relays(nodes_file, tmp_path):
    values = {"deployment": nodes_file([(0, 0), (2, 1)]), "sink": "0,1", "target_coverage": 100}
    values["targets"] = points_file(tmp_path, [(1, 1), (34, 2)])
    result = placed(lifetime=1, effort=0.1, **values)
    assert (result.lifetime_before, len(result.added)) == (0, 3)  # hops of 10 m, from 2 to 29


@pytest.mark.parametrize(
    "values",
    [
        {"level": 2, "target_coverage": 80},
        {"expect_failures": 0.02},
        {"max_blind": 1},
        {"sink": "0,0", "radio_range": 5},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:the radio range")
@pytest.mark.slow
def test_it_honours_what_a_plan_does(values):
    result = placed(add=3, sensing_spread=1, **SMALL | values)
    assert result.lifetime >= result.lifetime_before + 3
    assert result.longest_blind_periods <= values.get("max_blind", 99)


def test_a_stopped_search_gives_its_best_so_far():
    result = placed(add=3, time_limit=0, **SMALL)
    assert (result.stopped, len(result.added)) == ("time limit", 3)
    assert result.lifetime > result.lifetime_before


def test_the_command_writes_a_deployment_that_plan_reads(tmp_path):
    site = ["--scenario", ORCHARD / "site.toml", "--effort=0.02", "--period-length=4d"]
    outs = [f"--out={tmp_path}/more.{kind}" for kind in ("csv", "json", "geojson", "html")]
    text = succeeded(cli_here("place", *site, "--add=2", *outs))
    assert "1     new-1  47.25" in text
    (plan,) = peco_bridge.load(tmp_path / "more.json")
    with pytest.warns(UserWarning, match="gives each node's range"):
        again = peco_bridge.plan(
            ORCHARD / "site.toml",
            deployment=tmp_path / "more.csv",
            projection=plan.scenario.projection,
            effort=0.01,
            periods=1,
        )
    assert again.deployment.ids == plan.deployment.ids
    assert again.deployment.positions == pytest.approx(plan.deployment.positions, abs=1e-4)
    assert (again.deployment.energy_j == plan.deployment.energy_j).all()
    features = json.loads((tmp_path / "more.geojson").read_text())["features"]
    assert [f["properties"]["rank"] for f in features[-3:]] == [None, 1, 2]
    assert (tmp_path / "more.html").read_text().count('"marked": true') == 2


def test_what_cannot_be_done_gets_a_clear_message(tmp_path):
    sites = points_file(tmp_path, [(1, 1), (6, 6), (25, 18), (20, 5)], "sites.csv")
    site = {"outline": outline_file(tmp_path), "nodes": 40, "effort": 0.05}
    off = r"2 of the 4 sites .* off the ground, outside the outline, or in a hole \('t1', 't2'\)"
    with pytest.warns(UserWarning, match=off), pytest.raises(InputError, match="only 2 free sites"):
        peco_bridge.place(add=3, sites=sites, **site)
    with pytest.warns(UserWarning, match=off), pytest.raises(InputError, match="no plan passes"):
        peco_bridge.place(lifetime=500, sites=sites, **site)
    for values, words in [
        ({}, "give one of --add"),
        ({"add": 1, "new": 1}, "give one of --add"),
        ({"new": 2}, "cannot be reached even once"),
        ({"lifetime": 20_000}, "a life of 20000 periods cannot be reached"),
        ({"recharge": 1, "battery": 600}, "only 0 have less than a full battery"),
        ({"add": 1, "sites": points_file(tmp_path, [(6, 6)])}, "check their coordinates"),
        ({"add": 5, "spacing": 30}, "only 0 free places"),
    ]:
        with pytest.raises(InputError, match=words):
            peco_bridge.place(**site | values)
