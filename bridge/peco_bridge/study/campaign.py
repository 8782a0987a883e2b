"""Run what a plan still lacks, save each run as it ends, and gather the tables."""

import time
from collections.abc import Callable, Container, Generator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from peco_bridge.errors import InputError
from peco_bridge.peers.omnetpp.build import built_inet_radio, built_model
from peco_bridge.peers.omnetpp.inet import require_inet
from peco_bridge.peers.omnetpp.installation import require_omnetpp
from peco_bridge.peers.simulate import choose_peer, own_schedulers, prepare_all
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.scenario.record import read_record
from peco_bridge.service.process import usable_cores
from peco_bridge.study.changes import changes_since
from peco_bridge.study.executors import Result, run_here, run_on_dask
from peco_bridge.study.folder import CampaignFolder
from peco_bridge.study.plan import Plan
from peco_bridge.study.tables import write_tables


class Folder(Protocol):
    path: Path

    def record_path(self, name: str) -> Path: ...


@dataclass(frozen=True)
class Outcome:
    peer: str
    total: int
    finished: int
    ran: int
    failed: dict[str, str]


def run_campaign(
    plan: Plan,
    out: Path,
    jobs: int | None,
    shard: tuple[int, int],
    dask: str | None,
    progress: Callable[[int, int, float], None],
) -> Outcome:
    """`progress` gets the runs done, the runs in this shard, and the seconds left."""
    folder = CampaignFolder(out)
    scenarios = list(plan.runs().values())
    hardest = max(scenarios, key=lambda scenario: ("ideal", "csma", "inet").index(scenario.channel))
    wanted = plan.peer if str(plan.peer or "auto").lower() != "auto" else folder.peer
    peer = choose_peer(wanted or "auto", hardest)
    schedulers = [name for p in {s.protocol for s in scenarios} for name in own_schedulers(p)]
    plan = replace(plan, peer=peer)
    runs = dict(zip(folder.run_names(plan), scenarios, strict=True))
    checked = check_finished(folder, runs, peer)
    prepare_all(scenarios)
    folder.claim(plan)

    ours = share_of(list(runs), shard)
    missing = [name for name in ours if name not in checked]
    failed: dict[str, str] = {}
    if missing:
        if peer == "omnetpp" and not dask:
            build_for({hardest.channel})
        tasks = ((name, deploy(runs[name])) for name in missing)
        jobs = min(jobs or usable_cores(), len(missing))
        results = (
            run_on_dask(tasks, peer, dask) if dask else run_here(tasks, peer, jobs, schedulers)
        )
        failed = save_each(results, folder, len(missing), len(ours), progress)
    # Another shard, or a Dask worker, may have run another release meanwhile.
    checked |= check_finished(folder, {n: runs[n] for n in runs if n not in checked}, peer)
    finished = [name for name in runs if name in checked]
    write_tables(out, ((n, read_record(folder.record_path(n))) for n in finished), plan.swept)
    return Outcome(peer, len(runs), len(finished), len(missing) - len(failed), failed)


def share_of(names: list[str], shard: tuple[int, int]) -> list[str]:
    """Neighbours in the plan differ in cost, so they are dealt out with a shift in each round."""
    index, shards = shard
    return [name for k, name in enumerate(names) if (k + k // shards) % shards == index - 1]


def build_for(channels: Container[str]) -> None:
    """Build OMNeT++'s model once, before the runs that would all wait for it."""
    built_model(require_omnetpp())
    if "inet" in channels:
        built_inet_radio(require_omnetpp(), require_inet())


def save_each(
    results: Generator[Result, None, None],
    folder: Folder,
    missing: int,
    total: int,
    progress: Callable[[int, int, float], None],
) -> dict[str, str]:
    """Returns why each of the failed ones failed."""
    failed, started = {}, time.monotonic()
    with closing(results):
        for count, (name, outcome) in enumerate(results, 1):
            if isinstance(outcome, str):
                failed[name] = outcome
            else:
                outcome.save(folder.record_path(name))
            left = missing - count
            progress(total - left, total, (time.monotonic() - started) / count * left)
    return failed


def check_finished(folder: Folder, runs: dict[str, Scenario], peer: str) -> set[str]:
    """The finished ones among some runs. Each must be what this release would compute."""
    finished = [name for name in runs if folder.record_path(name).exists()]
    outdated: dict[str, list[str]] = {}
    for name in finished:
        path = folder.record_path(name)
        record, now = read_record(path), deploy(runs[name])
        expected = replace(now.scenario, deployment=record.scenario.deployment)
        if changes := changes_since(record, now):
            outdated[path.name] = changes
        elif (record.scenario, record.peer) != (expected, peer):
            raise InputError(
                f"{path} was run with other settings than its campaign's; move it away"
            )
    if outdated:
        causes = dict.fromkeys(cause for changes in outdated.values() for cause in changes)
        names = ", ".join(list(outdated)[:3]) + ", ..." * (len(outdated) > 3)
        raise InputError(
            f"this release would compute {len(outdated)} of the finished runs in {folder.path} "
            f"differently ({names}): {'; '.join(causes)}. Choose another folder, or move those "
            "runs away to have them run again. report still reads the folder as it is"
        )
    return set(finished)
