"""Run what the contest still lacks, as far as this machine's simulators allow."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from peco_bridge.errors import InputError, PecoError
from peco_bridge.peers.simulate import choose_peer, own_schedulers, prepare_all
from peco_bridge.planning.clock import Clock
from peco_bridge.scenario.deployment import Deployment, deploy
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.scenario.record import RunRecord, read_record
from peco_bridge.service.process import usable_cores
from peco_bridge.study.campaign import Outcome, build_for, check_finished, save_each, share_of
from peco_bridge.study.contest_folder import BestPlan, ContestFolder
from peco_bridge.study.contest_plan import PLANS, Contest
from peco_bridge.study.entrants import TUNING_SEEDS
from peco_bridge.study.executors import attempt, run_here, run_on_dask
from peco_bridge.study.tables import write_tables

_PLAN_LIMIT_S = 600.0  # as for the command `plan`


def run_contest(
    contest: Contest,
    asked_peer: str | None,
    out: Path,
    jobs: int | None,
    shard: tuple[int, int],
    dask: str | None,
    progress: Callable[[int, int, float], None],
) -> Outcome:
    """As `run_campaign`, but `Outcome.peer` is the ideal channel's; the others need OMNeT++."""
    folder, runs = ContestFolder(out), contest.runs
    stored, asked_peer = folder.manifest(), (asked_peer or "auto").lower()
    peer = asked_peer if asked_peer != "auto" else stored.peer if stored else "mock"
    peer = choose_peer(peer, Scenario())
    folder.check(contest, peer)
    schedulers = [n for p in {s.protocol for s in runs.values()} for n in own_schedulers(p)]
    checked = _finished(folder, runs, peer)
    prepare_all(runs.values())
    if any(entry.seed in TUNING_SEEDS for entry in contest.entries):
        warnings.warn("the rivals were tuned on some of these seeds", stacklevel=2)
    folder.claim(contest, peer)

    ours = share_of(list(contest.work), shard)
    lacking = [name for name in ours if not folder.record_path(name).exists()]
    missing = _possible(contest, lacking, asked_peer)
    failed: dict[str, str] = {}
    if missing:
        channels = {contest.work[name].channel for name in missing}
        if not dask and (peer == "omnetpp" or channels != {"ideal"}):
            build_for(channels)
        tasks = ((n, _Job(n.startswith(PLANS), deploy(contest.work[n]))) for n in missing)
        if dask:
            results = run_on_dask(tasks, peer, dask, _perform)
        else:
            jobs = min(jobs or usable_cores(), len(missing))
            results = run_here(tasks, peer, jobs, schedulers, _perform)
        total = len(ours) - len(lacking) + len(missing)
        failed = save_each(results, folder, len(missing), total, progress)
    checked |= _finished(folder, {n: s for n, s in runs.items() if n not in checked}, peer)
    entries = [entry for entry in contest.entries if entry.run in checked]
    records = ((Path(e.run).name, read_record(folder.record_path(e.run))) for e in entries)
    labels = {"entrant": [e.entrant for e in entries], "condition": [e.condition for e in entries]}
    write_tables(out, records, contest.varied, labels)
    ran = sum(name in runs and name not in failed for name in missing)
    return Outcome(peer, len(runs), len(checked), ran, failed)


def _peer_for(scenario: Scenario, ideal_peer: str) -> str:
    return ideal_peer if scenario.channel == "ideal" else "omnetpp"


def _finished(folder: ContestFolder, runs: dict[str, Scenario], ideal_peer: str) -> set[str]:
    finished: set[str] = set()
    for peer in ("mock", "omnetpp"):
        its_runs = {name: s for name, s in runs.items() if _peer_for(s, ideal_peer) == peer}
        finished |= check_finished(folder, its_runs, peer)
    return finished


def _possible(contest: Contest, names: list[str], asked_peer: str) -> list[str]:
    """Those for which there is a simulator. A warning names the conditions of the others."""
    for channel in ("csma", "inet"):
        needy = {name for name in names if contest.work[name].channel == channel}
        try:
            if needy:
                choose_peer(asked_peer, Scenario(channel=channel))
        except PecoError as error:
            conditions = dict.fromkeys(e.condition for e in contest.entries if e.run in needy)
            warnings.warn(
                f"skipping {' and '.join(conditions)} ({len(needy)} runs) until the campaign is "
                f"resumed with the simulator for them: {error}",
                stacklevel=2,
            )
            names = [name for name in names if name not in needy]
    return names


class _Job(NamedTuple):
    is_plan: bool
    deployment: Deployment


def _perform(job: _Job, ideal_peer: str, endpoint: str | None) -> RunRecord | BestPlan | str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # each was given once, before the first run
        if not job.is_plan:
            return attempt(job.deployment, _peer_for(job.deployment.scenario, ideal_peer), endpoint)
        from peco_bridge.study.life_plan import plan_life

        try:
            deploy(job.deployment.scenario)  # a Dask worker may lack the deployment's file
        except InputError as error:
            return str(error)
        try:
            plan = plan_life(job.deployment.scenario, None, 1.0, Clock(_PLAN_LIMIT_S))
        except InputError as error:
            return BestPlan(None, str(error))
        except Exception as error:
            return repr(error)
        return BestPlan(plan.lifetime, plan.stopped)
