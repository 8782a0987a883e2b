"""Do what a campaign still lacks, save each result as it comes, and gather the tables."""

import time
import warnings
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

from peco_bridge.campaigns.campaign import PLANS, Campaign
from peco_bridge.campaigns.executors import Job, Results, run_here, run_on_dask
from peco_bridge.campaigns.folder import CampaignFolder, peer_for
from peco_bridge.errors import PecoError
from peco_bridge.peers.omnetpp.build import built_inet_radio, built_model
from peco_bridge.peers.omnetpp.inet import require_inet
from peco_bridge.peers.omnetpp.installation import require_omnetpp
from peco_bridge.peers.simulate import choose_peer, own_schedulers, prepare_all
from peco_bridge.records.diagnostics import diagnose, diagnostics_over
from peco_bridge.records.run import RunRecord, read_record
from peco_bridge.records.tables import write_tables
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.system import usable_cores

Progress = Callable[[int, int, float], None]  # jobs done, jobs in this shard, and seconds left


@dataclass(frozen=True)
class Outcome:
    peer: str  # of the ideal channel
    total: int
    finished: int
    ran: int
    failed: dict[str, str]


def run_campaign(
    campaign: Campaign,
    out: Path,
    processes: int | None,
    shard: tuple[int, int],
    dask: str | None,
    progress: Progress,
) -> Outcome:
    """Every fault of the input or the folder is found before anything is written."""
    folder, asked_peer = CampaignFolder(out), campaign.manifest.peer
    campaign = folder.admit(_with_peer_settled(campaign, folder))
    peer, runs = campaign.manifest.peer, campaign.runs
    schedulers = [name for p in {s.protocol for s in runs.values()} for name in own_schedulers(p)]
    finished = folder.finished(runs, peer)
    prepare_all(runs.values())
    folder.claim(campaign)

    ours = _share_of(list(campaign.work), shard)
    lacking = {name: campaign.work[name] for name in ours if not folder.path_of(name).exists()}
    due = _with_a_simulator(lacking, campaign, asked_peer)
    failed: dict[str, str] = {}
    if due:
        jobs = (Job(n, deploy(s), peer_for(s, peer), n.startswith(PLANS)) for n, s in due.items())
        if dask:
            results = run_on_dask(jobs, dask)
        else:
            _build_model_for(due, peer)
            results = run_here(jobs, min(processes or usable_cores(), len(due)), schedulers)
        failed = _save_each(results, folder, len(ours) - len(lacking), len(due), progress)

    # Another shard, or a Dask worker, may have run another release meanwhile.
    finished |= folder.finished({n: s for n, s in runs.items() if n not in finished}, peer)
    _write_tables(campaign, folder, finished)
    ran = len(due.keys() & runs.keys() - failed.keys())
    return Outcome(peer, len(runs), len(finished), ran, campaign.listed(failed))


def _with_peer_settled(campaign: Campaign, folder: CampaignFolder) -> Campaign:
    """The user's choice goes first, then the folder's, and then the campaign's own."""
    manifest = campaign.manifest
    named = manifest if manifest.peer != "auto" else folder.manifest(type(manifest))
    peer = campaign.ideal_peer(named.peer if named else None)
    return replace(campaign, manifest=replace(manifest, peer=peer))


def _share_of(names: list[str], shard: tuple[int, int]) -> list[str]:
    """Neighbours in the list differ in cost, so they are dealt out with a shift in each round."""
    index, shards = shard
    return [name for k, name in enumerate(names) if (k + k // shards) % shards == index - 1]


def _with_a_simulator(
    work: dict[str, Scenario], campaign: Campaign, asked_peer: str
) -> dict[str, Scenario]:
    """What this machine can do. A warning names the conditions of the rest."""
    for channel in sorted({s.channel for s in work.values()} - {"ideal"}):
        try:
            choose_peer(asked_peer, Scenario(channel=channel))
        except PecoError as error:
            skipped = {name for name, s in work.items() if s.channel == channel}
            is_skipped = (run in skipped for run in campaign.rows)
            conditions = dict.fromkeys(compress(campaign.labels.get("condition", ()), is_skipped))
            warnings.warn(
                f"skipping {' and '.join(conditions) or channel} ({len(skipped)} runs) until the "
                f"campaign is resumed with the simulator for them: {error}",
                stacklevel=2,
            )
            work = {name: s for name, s in work.items() if name not in skipped}
    return work


def _build_model_for(work: dict[str, Scenario], ideal_peer: str) -> None:
    """Once, before the runs that would all wait for it."""
    if any(peer_for(s, ideal_peer) == "omnetpp" for s in work.values()):
        built_model(require_omnetpp())
    if any(s.channel == "inet" for s in work.values()):
        built_inet_radio(require_omnetpp(), require_inet())


def _save_each(
    results: Results, folder: CampaignFolder, done_before: int, due: int, progress: Progress
) -> dict[str, str]:
    """Returns why each of the failed ones failed."""
    failed, diagnostics, started = {}, [], time.monotonic()
    with closing(results):
        for count, (name, outcome) in enumerate(results, 1):
            if isinstance(outcome, str):
                failed[name] = outcome
            else:
                outcome.save(folder.path_of(name))
            if isinstance(outcome, RunRecord):
                diagnostics.append((outcome.scenario.protocol, diagnose(outcome)))
            left_s = (time.monotonic() - started) / count * (due - count)
            progress(done_before + count, done_before + due, left_s)
    for message in diagnostics_over(diagnostics):
        warnings.warn(message, stacklevel=2)
    return failed


def _write_tables(campaign: Campaign, folder: CampaignFolder, finished: set[str]) -> None:
    # A contest keeps the rows of the conditions and entrants that were run before.
    earlier = {run for run in campaign.rows if run not in campaign.work}
    finished = finished | {run for run in earlier if folder.path_of(run).exists()}
    kept = [run in finished for run in campaign.rows]
    paths = map(folder.path_of, compress(campaign.rows, kept))
    labels = {name: list(compress(column, kept)) for name, column in campaign.labels.items()}
    write_tables(folder.path, ((p.stem, read_record(p)) for p in paths), campaign.varied, labels)
