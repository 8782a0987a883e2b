"""Many runs, and their report."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, Unpack

from peco_bridge import defaults
from peco_bridge.api.keywords import RunKeywords
from peco_bridge.api.own_protocols import OwnProtocols
from peco_bridge.api.progress import notebook_line, of_a_campaign, status_line
from peco_bridge.api.signatures import with_keywords
from peco_bridge.campaigns.campaign import Campaign
from peco_bridge.campaigns.contest import contest_of
from peco_bridge.campaigns.folder import CampaignFolder
from peco_bridge.campaigns.running import Outcome, run_campaign
from peco_bridge.campaigns.sweep import read_sweep, sweep_of
from peco_bridge.errors import InputError, PecoError
from peco_bridge.records.run import read_record
from peco_bridge.records.tables import Frame, frame_of, run_columns
from peco_bridge.scenario.loading import canonical, read_scenario_file
from peco_bridge.schedulers import registry
from peco_bridge.service.process import ONE_THREAD

if TYPE_CHECKING:
    from peco_bridge.reports.report import Report


@dataclass(frozen=True, repr=False)
class CampaignResults:
    """What `campaign` gives. It stands for its folder, so `report`, `plot` and `load` take it.

    Attributes:
        folder: Where the runs and their tables are.
        total: The number of runs in the campaign.
        finished: How many of them the folder holds.
        ran: How many of them this call did.

    Examples:
        >>> sweep = {"protocol": ["gaf", "desk"]}
        >>> results = peco_bridge.campaign(sweep, out="mine", networks=2, periods=3, peer="mock")
        >>> list(results.run_table()["protocol"])
        ['gaf', 'desk', 'gaf', 'desk']
    """

    folder: Path
    total: int
    finished: int
    ran: int
    _campaign: Campaign

    def __fspath__(self) -> str:
        return fspath(self.folder)

    def __repr__(self) -> str:
        counts = f"total={self.total}, finished={self.finished}, ran={self.ran}"
        return f"CampaignResults(folder={fspath(self)!r}, {counts})"

    def run_table(self) -> Frame:
        """A row for each finished run, with the columns of runs.csv."""
        paths = list(map(CampaignFolder(self.folder).path_of, self._campaign.rows))
        kept = [row for row, path in enumerate(paths) if path.exists()]
        labels = {name: [values[k] for k in kept] for name, values in self._campaign.labels.items()}
        records = ((paths[k].stem, read_record(paths[k])) for k in kept)
        return frame_of(run_columns(records, self._campaign.varied, labels))


@with_keywords
def campaign(
    source: str | PathLike[str] | Mapping[str, Iterable[Any]],
    *,
    out: str | PathLike[str],
    networks: int | None = None,
    peer: defaults.Peer | None = None,
    jobs: int | None = None,
    conditions: Sequence[str] = (),
    scenario: str | PathLike[str] | None = None,
    **parameters: Unpack[RunKeywords],
) -> CampaignResults:
    """Simulate many runs side by side, and save each as it ends. The same call resumes them.

    Args:
        source: "paper", "contest", a campaign's file, or the values to sweep, as in
            `{"protocol": [Mine, Yours], "nodes": [100, 200]}`. A protocol may be a class or a
            function.
        out: The campaign's folder.
        networks: The number of seeds for each setting. By default the file's, or 25.
        peer: The simulator. By default the file's, or the folder's when resuming, or "auto".
        jobs: The number of runs at once. By default one for each core.
        conditions: Run only these conditions of the contest. By default all.
        scenario: A TOML file of parameters, which the keywords override.
        **parameters: As for `run`. They hold in every run, and `seed` is the first network's.

    Returns:
        The folder, with the counts of its runs.

    Raises:
        InputError: A parameter or a file is wrong, or the folder holds another campaign.
        PecoError: Some runs failed. The others are saved, and the same call tries those again.

    Examples:
        >>> sweep = {"protocol": ["gaf", "desk"]}
        >>> results = peco_bridge.campaign(sweep, out="mine", networks=2, periods=3, peer="mock")
        >>> results.finished, results.total
        (4, 4)
    """
    for name, count in (("networks", networks), ("jobs", jobs)):
        if count is not None and (type(count) is not int or count < 1):
            raise InputError(f"{name} should be a whole number from 1, not {count!r}")
    folder = Path(out)
    with OwnProtocols(folder) as own:
        fixed = read_scenario_file(Path(scenario)) if scenario else {}
        fixed |= canonical(own.plain(parameters))
        chosen = named_campaign(own.plain(source), fixed, networks, peer, conditions)
        own.require_unchanged()
        with status_line() as show, _ready_to_spawn():

            def progress(done: int, total: int, left_s: float) -> None:
                own.note()  # only now is the folder known to be this campaign's
                of_a_campaign(show)(done, total, left_s)

            outcome = run_campaign(chosen, folder, jobs, (1, 1), None, progress)
    require_no_failure(outcome)
    if stored := CampaignFolder(folder).manifest(type(chosen.manifest)):
        chosen = chosen.resuming(stored)  # whose runs may have other names there
    return CampaignResults(folder, outcome.total, outcome.finished, outcome.ran, chosen)


def report(
    source: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    tables: str | PathLike[str] | None = None,
    baseline: Any = None,
) -> "Report":
    """Make an HTML page with figures, tables and tests of the differences.

    Args:
        source: A run's or a plan's record, a campaign, or a folder of .sca and .vec files.
        out: The folder to write to. By default `report`, in the source's folder.
        tables: A folder that also gets each table, as CSV and as LaTeX.
        baseline: The protocol to test the others against, as a name, class or function; or in a
            sweep of one protocol a value, as in "loss=0". By default all pairs of up to five.

    Returns:
        The report, with the paths of what was written.

    Examples:
        >>> peco_bridge.run(protocol="gaf", periods=3, peer="mock").save("run.json")
        >>> peco_bridge.report("run.json", out="first").page.name
        'index.html'
    """
    from peco_bridge.reports.report import write_report

    if not isinstance(source, str | PathLike):
        raise InputError(f"report reads a file or a folder, so save {source!r:.60} first")
    path = Path(source)
    folder = Path(out) if out else (path if path.is_dir() else path.parent) / "report"
    with registry.given(baseline or "") as name, notebook_line():
        return write_report(path, folder, Path(tables) if tables else None, name or None)


def named_campaign(
    source: str | Mapping[str, Any],
    fixed: Mapping[str, Any],
    networks: int | None,
    peer: str | None,
    conditions: Sequence[str],
) -> Campaign:
    if source == "contest":
        return contest_of(fixed, networks, peer, conditions)
    if conditions:
        raise InputError("only the contest has conditions, so leave --condition out")
    if isinstance(source, str):
        return read_sweep(source, fixed, networks, peer)
    if not isinstance(source, Mapping):
        raise InputError(f"a campaign is a name, a file or a dict to sweep, not {source!r:.60}")
    return sweep_of({"scenario": fixed, "sweep": source}, "campaign", {}, networks, peer)


def require_no_failure(outcome: Outcome) -> None:
    if outcome.failed:
        causes = "\n".join(f"  {name}: {cause}" for name, cause in outcome.failed.items())
        raise PecoError(
            f"{len(outcome.failed)} runs failed; the same command tries them again\n{causes}"
        )


@contextmanager
def _ready_to_spawn() -> Iterator[None]:
    """A spawned process would first run the user's script again, and with it the campaign.

    The runners need nothing of that script, as its protocols go to the service by value. They fill
    the cores, so each gets one thread.
    """
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    added = {name: value for name, value in ONE_THREAD.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        sys.modules["__main__"] = main
        for name in added:
            os.environ.pop(name, None)
