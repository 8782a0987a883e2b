"""A campaign's folder: its manifest says what it holds, and runs/ and plans/ hold the results."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from peco_bridge.campaigns.campaign import Campaign, Manifest, OtherSettingsError
from peco_bridge.errors import InputError
from peco_bridge.files import writable_folder, write_atomically
from peco_bridge.records.changes import changes_since
from peco_bridge.records.run import read_record
from peco_bridge.records.stored import FORMAT, read_stored
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.version import __version__
from peco_bridge.wording import first_few

Kind = TypeVar("Kind", bound=Manifest)

_RESULTS = ("campaign.json", "contest.json", "run*.json", "runs.csv", "periods.csv")
_NAMES_SHOWN = 3  # in a message about many runs


@dataclass(frozen=True)
class BestPlan:
    """The length of `plan`'s answer. If it had none, the lifetime is None and `note` says why."""

    lifetime: int | None
    note: str | None = None

    def save(self, path: Path) -> None:
        write_atomically(path, json.dumps(vars(self)) + "\n")


class CampaignFolder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def path_of(self, name: str) -> Path:
        return self.path / f"{name}.json"

    def manifest(self, kind: type[Kind]) -> Kind | None:
        path = self.path / kind.FILE
        return read_stored(path, kind, "a campaign's manifest") if path.is_file() else None

    def best_plan(self, name: str) -> BestPlan | None:
        path = self.path_of(name)
        return read_stored(path, BestPlan, "a best plan", format=FORMAT) if path.is_file() else None

    def admit(self, campaign: Campaign) -> Campaign:
        """The campaign as it goes on here, if the folder is free or its own. Writes nothing."""
        patterns = (*_RESULTS, *(f"{folder}/*" for folder in campaign.folders))
        taken = [file for pattern in patterns for file in self.path.glob(pattern)]
        stored = self.manifest(type(campaign.manifest))  # read last: a shard may just have begun
        if stored is None and taken:
            raise InputError(f"{self.path} holds other results ({taken[0].name}); choose another")
        if stored is None:
            return campaign
        try:
            if stored.peer != campaign.manifest.peer:
                raise OtherSettingsError(f"peer {stored.peer} there, {campaign.manifest.peer} here")
            return campaign.resuming(stored)
        except OtherSettingsError as difference:
            raise InputError(
                f"{self.path} holds a campaign with other settings ({difference}); "
                "choose another folder, or resume with the same settings"
            ) from None

    def claim(self, campaign: Campaign) -> None:
        """Start the folder for a campaign that it has admitted, or note that this has grown."""
        self.admit(campaign)  # another campaign may have got here since
        manifest = campaign.manifest
        stored = self.manifest(type(manifest))
        if stored is None or campaign.outgrows(stored):
            document = {"format": FORMAT, "package_version": __version__, **asdict(manifest)}
            text = json.dumps(document, indent=1)
            write_atomically(writable_folder(self.path) / manifest.FILE, text)
            self.admit(campaign)  # or at the same moment
        for folder in campaign.folders:
            writable_folder(self.path / folder)

    def finished(self, runs: dict[str, Scenario], ideal_peer: str) -> set[str]:
        """The finished ones among some runs. Each must be what this release would compute."""
        finished = [name for name in runs if self.path_of(name).exists()]
        outdated: dict[str, list[str]] = {}
        for name in finished:
            path = self.path_of(name)
            record, now = read_record(path), deploy(runs[name])
            # A run that was stopped at its first miss gives the same lifetime.
            moved: dict[str, Any] = record.scenario.files | {"stop_at": record.scenario.stop_at}
            expected = replace(now.scenario, **moved)
            if changes := changes_since(record, now):
                outdated[path.name] = changes
            elif (record.scenario, record.peer) != (expected, peer_for(expected, ideal_peer)):
                cause = f"{path} was run with other settings than its campaign's"
                raise InputError(f"{cause}; move it away")
        if outdated:
            causes = dict.fromkeys(cause for changes in outdated.values() for cause in changes)
            names = first_few(outdated, _NAMES_SHOWN)
            raise InputError(
                f"this release would compute {len(outdated)} of the finished runs in {self.path} "
                f"differently ({names}): {'; '.join(causes)}. Choose another folder, or move those "
                "runs away to have them run again. report still reads the folder as it is"
            )
        return set(finished)


def peer_for(scenario: Scenario, ideal_peer: str) -> str:
    return ideal_peer if scenario.channel == "ideal" else "omnetpp"
