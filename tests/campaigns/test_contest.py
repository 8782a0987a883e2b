"""The contest on a network that lives for a few periods."""

import csv
import fcntl
import os
import shutil
from statistics import fmean

import pytest
from selenium.webdriver.common.by import By

import peco_bridge
from peco_bridge.campaigns.contest import contest_of
from peco_bridge.campaigns.entrants import TUNING_SEEDS
from peco_bridge.reports.comparing.leads import leads_of
from peco_bridge.reports.standings import Score, Standings
from support.command_here import cli_here, json_here
from support.commands import assert_refused, succeeded

SMALL = {"nodes": 14, "field": "12x6", "subregions": "2x1", "min_energy": 60, "max_energy": 120}
LARGE = {"nodes": 24, "field": "16x8", "subregions": "2x1", "min_energy": 100, "max_energy": 200}
SOME = [f"--condition={name}" for name in ("sink", "loss", "inet", "sink-50")]


def flags_of(network):
    return [f"--{name.replace('_', '-')}={value}" for name, value in network.items()]


CONTEST = ["campaign", "contest", *flags_of(SMALL), "--networks=2"]


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture(scope="module")
def ideal(tmp_path_factory):
    """Its folder and warnings, with only the mock peer."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base  # one for all workers
    folder, warnings = shared / "contest", shared / "contest-warnings"
    with (shared / "contest-lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not warnings.exists():
            done = cli_here(*CONTEST, *SOME, "--peer=mock", "--out", folder)
            succeeded(done)
            succeeded(cli_here("report", folder))
            warnings.write_text(done.stderr)
    return folder, warnings.read_text()


def test_all_meet_the_same_networks_which_none_was_tuned_on():
    contest = contest_of({}, 25, None)
    seeds = {}
    for entry in contest.manifest.entries:
        seeds.setdefault((entry.entrant, entry.condition), []).append(contest.work[entry.run].seed)
    assert len(seeds) == 26 * 7 + 20 + 2 * 6
    for (_, condition), its_seeds in seeds.items():
        assert its_seeds == list(range(5 if condition == "inet" else 25))
    assert min(TUNING_SEEDS) > 25


def test_a_condition_without_its_simulator_is_skipped_with_a_message(ideal):
    folder, warnings = ideal
    assert "skipping loss" in warnings
    assert "skipping inet" in warnings
    conditions = {row["condition"] for row in rows(folder / "runs.csv")}
    assert conditions == {"sink", "sink-50"}
    assert "lacks results: 64 of loss" in (folder / "report" / "contest.md").read_text()


def test_the_table_says_what_run_plan_and_bound_say(ideal, run):
    assert_table_agrees(ideal[0], SMALL, run)


@pytest.mark.slow
def test_so_it_does_for_a_larger_network_under_every_condition_of_the_mock_peer(run, tmp_path):
    command = ["campaign", "contest", *flags_of(LARGE), "--networks=2", "--peer=mock", "--jobs=1"]
    done = cli_here(*command, "--out", tmp_path)
    succeeded(done)
    assert "skipping loss and loss-cc2420" in done.stderr
    conditions = {row["condition"] for row in rows(tmp_path / "runs.csv")}
    assert conditions == {"ideal", "sink", "failures", "unannounced", "sink-50"}
    succeeded(cli_here("report", tmp_path))
    assert_table_agrees(tmp_path, LARGE, run)


def assert_table_agrees(folder, network, run):
    table = {(r["entrant"], r["condition"]): r for r in rows(folder / "report" / "contest.csv")}
    found = table["dilco", "sink-50"]
    whole = {name: value for name, value in network.items() if name != "subregions"}
    lifetimes, plan_shares, bound_shares = [], [], []
    for seed in (0, 1):
        lifetime = run(protocol="dilco", seed=seed, sink="centre", **network).lifetime(50)
        plan = peco_bridge.plan(target_coverage=50, seed=seed, sink="centre", **whole)
        bound = json_here("bound", *flags_of(whole), f"--seed={seed}")
        lifetimes.append(lifetime)
        plan_shares.append(100 * lifetime / plan.lifetime)
        bound_shares.append(100 * lifetime / bound["bound"]["50"])
    assert float(found["lifetime"]) == fmean(lifetimes) > 5
    assert float(found["plan_share_pct"]) == pytest.approx(fmean(plan_shares))
    assert float(found["bound_share_pct"]) == pytest.approx(fmean(bound_shares))
    assert all(0 <= float(row["bound_share_pct"]) <= 100 for row in table.values())


def test_shards_resume_it_to_the_same_tables(ideal, tmp_path):
    out = shutil.copytree(ideal[0], tmp_path / "out")
    lost = sorted(out.glob("runs/*gaf.json"))
    for path in [*lost, out / "runs.csv"]:
        path.unlink()
    command = [*CONTEST, *SOME, "--peer=mock", "--jobs=1", "--out", out]
    assert sum(json_here(*command, f"--shard={i}/2")["ran"] for i in (2, 1)) == len(lost) == 4
    assert (out / "runs.csv").read_text() == (ideal[0] / "runs.csv").read_text()
    assert_refused(cli_here(*command, "--nodes=25"), "nodes 14 there, 25 here")
    assert_refused(cli_here("campaign", "paper", "--out", out), "choose another")
    manifest = out / "contest.json"
    manifest.write_text(manifest.read_text().replace('"networks": 2', '"networks": null'))
    assert_refused(cli_here("report", out), "contest.json is damaged at networks")


@pytest.mark.slow
def test_the_real_channels_run_where_their_simulators_are(inet, tmp_path):
    outcome = json_here(*CONTEST, "--networks=1", "--protocol=gaf", "--out", tmp_path)
    assert outcome["finished"] == outcome["total"] == 2 * 7
    channels = {(r.scenario.channel, r.peer) for r in peco_bridge.load(tmp_path)}
    assert channels == {("ideal", "mock"), ("csma", "omnetpp"), ("inet", "omnetpp")}


def test_the_page_has_a_row_for_each_entrant_and_marks_the_best(ideal, browser):
    browser.get((ideal[0] / "report" / "index.html").as_uri())
    assert len(browser.find_elements(By.CSS_SELECTOR, "#lifetime tr")) == 1 + 32 + 2
    best = browser.find_elements(By.CSS_SELECTOR, "#lifetime td:nth-child(2) strong")[0].text
    table = rows(ideal[0] / "report" / "contest.csv")
    longest = max(float(row["lifetime"]) for row in table if row["condition"] == "sink")
    assert best.startswith(f"{longest:.1f} ± ")
    assert browser.execute_script("return document.images[0].naturalWidth") > 0


def test_a_users_protocol_runs_beside_the_rivals_whose_runs_are_reused(ideal, tmp_path):
    out = shutil.copytree(ideal[0], tmp_path / "out")
    mine = ["--protocol=gaf_program:Gaf", "--condition=sink", "--peer=mock", "--out", out]
    assert json_here(*CONTEST, *mine)["ran"] == 2
    succeeded(cli_here("report", out, "--baseline=gaf", "--tables", tmp_path))
    differences = {(r["protocol"], r["condition"]): r for r in rows(tmp_path / "differences.csv")}
    assert float(differences["peco-plan", "sink"]["mean"]) > 0
    table = {(r["entrant"], r["condition"]): r for r in rows(out / "report" / "contest.csv")}
    assert table["gaf_program:Gaf", "sink"]["lifetime"] == table["gaf", "sink"]["lifetime"]
    assert ("dilco", "sink-50") in table


def test_stopping_at_the_last_chance_loses_no_period_that_holds(run, peer):
    values = SMALL | {
        "protocol": "gaf",
        "failure_rate": 0.2,
        "down_periods": 3,
        "failure_time": "after",
    }
    whole = run(peer, **values)
    stopped = run(peer, **values, stop_below=95, stop_at="last-chance")
    assert whole.lifetime_at_target < whole.periods_held == stopped.periods_held
    assert len(stopped.periods) < len(whole.periods)


def test_the_lead_at_equal_coverage_is_read_off_the_curve():
    def scored(lifetime, coverage_pct):
        return {0: Score(lifetime, coverage_pct, None, None, None, 0, False, lifetime, 0, 0)}

    results = {"dilco": (40, 99), "dilco-tuned": (50, 98), "peco-plan": (100, 95)}
    results |= {"peco-plan@99": (60, 99), "peco-coop": (80, 96)}
    scores = {(name, "sink"): scored(*result) for name, result in results.items()}
    plan, coop = leads_of(Standings(list(results), {"sink": 95}, scores, {}, {}, 0, 0, []))
    assert (plan.rival, plan.lifetime, plan.at_equal_coverage) == ("dilco-tuned", 2, 1.4)
    assert (coop.lifetime, coop.at_equal_coverage) == (1.6, None)


def test_measured_links_are_a_condition_of_their_own(tmp_path):
    (links := tmp_path / "links.csv").write_text("0,1,1\n1,0,1\n")
    contest = contest_of({"links": str(links), "sink": "node:0"}, 1, None)
    with_links = {e.condition for e in contest.manifest.entries if contest.work[e.run].links}
    assert with_links == {"links"}


def test_a_contest_with_measured_links_has_a_report(tmp_path):
    (links := tmp_path / "links.csv").write_text("0,1,1\n1,0,1\n")
    site = ["--links", links, "--sink=node:0", "--nodes=14", "--periods=1", "--protocol=gaf"]
    chosen = ["--condition=ideal", "--networks=1", "--peer=mock", "--out", tmp_path / "out"]
    succeeded(cli_here("campaign", "contest", *site, *chosen))
    page = peco_bridge.report(tmp_path / "out").page.read_text()
    assert "whatever their names say: nodes 14; periods 1; protocol gaf." in page
