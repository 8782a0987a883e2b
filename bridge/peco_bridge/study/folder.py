"""A campaign's folder: campaign.json says what it holds, and runs/ has one record for each run."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pydantic

from peco_bridge.errors import InputError
from peco_bridge.files import read_text, writable_folder, write_atomically
from peco_bridge.scenario.parameters import Scenario
from peco_bridge.study.plan import Plan
from peco_bridge.version import __version__

FORMAT = 1
MANIFEST = "campaign.json"
RUNS = "runs"


class CampaignFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._stored = _read_manifest(path / MANIFEST) if (path / MANIFEST).exists() else None

    @property
    def peer(self) -> str | None:
        return self._stored[0].peer if self._stored else None

    def record_path(self, name: str) -> Path:
        return self.path / RUNS / f"{name}.json"

    def claim(self, plan: Plan) -> list[str]:
        """Start the folder for a plan, or check that it is this plan's. Gives the runs' names."""
        runs = plan.runs()
        paths = {scenario.deployment for scenario in runs.values() if scenario.deployment}
        digests = {
            p: hashlib.sha256(read_text(Path(p)).encode()).hexdigest() for p in sorted(paths)
        }
        if self._stored is None:
            writable_folder(self.path)
            taken = [*self.path.glob("run*.json"), *self.path.glob(f"{RUNS}/*")]
            taken += [*self.path.glob("runs.csv"), *self.path.glob("periods.csv")]
            if taken and not (self.path / MANIFEST).exists():  # another shard may just have begun
                raise InputError(
                    f"{self.path} holds other results ({taken[0].name}); choose another"
                )
            if not (self.path / MANIFEST).exists():
                document = {"format": FORMAT, "package_version": __version__, **vars(plan)}
                text = json.dumps(document | {"deployments": digests}, indent=1)
                write_atomically(self.path / MANIFEST, text)
            self._stored = _read_manifest(self.path / MANIFEST)
        stored, stored_digests = self._stored
        stored_runs = stored.runs()
        there = (_by_content(s, stored_digests) for s in stored_runs.values())
        here = (_by_content(s, digests) for s in runs.values())
        if stored.peer != plan.peer:
            difference = f"peer {stored.peer} there, {plan.peer} here"
        elif len(stored_runs) != len(runs):
            difference = f"{len(stored_runs)} runs there, {len(runs)} here"
        else:
            difference = _difference(there, here)
        if difference:
            raise InputError(
                f"{self.path} holds a campaign with other settings ({difference}); "
                "choose another folder, or resume with the same settings"
            )
        writable_folder(self.path / RUNS)
        return list(stored_runs)


def _read_manifest(path: Path) -> tuple[Plan, dict[str, str]]:
    try:
        document: Any = json.loads(read_text(path))
        if document["format"] != FORMAT:
            raise InputError(f"{path} has format {document['format']!r}; upgrade peco-bridge")
        return pydantic.TypeAdapter(Plan).validate_python(document), dict(document["deployments"])
    except (json.JSONDecodeError, pydantic.ValidationError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged: {str(error).splitlines()[0]}") from None


def _by_content(scenario: Scenario, digests: dict[str, str]) -> Scenario:
    """A deployment file may move, but not change."""
    return replace(scenario, deployment=digests.get(scenario.deployment or ""))


def _difference(there: Iterable[Scenario], here: Iterable[Scenario]) -> str:
    for old, new in zip(there, here, strict=True):
        for name, value in vars(old).items():
            if value != getattr(new, name):
                if name == "deployment":
                    return "the deployment file differs"
                return f"{name} {value} there, {getattr(new, name)} here"
    return ""
