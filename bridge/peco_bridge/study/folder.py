"""A campaign's folder: campaign.json says what it holds, and runs/ has one record for each run."""

import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pydantic

from peco_bridge.errors import InputError
from peco_bridge.files import read_text, writable_folder, write_atomically
from peco_bridge.scenario.deployment_file import digest_of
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

    def claim(self, plan: Plan) -> None:
        """Start the folder for a plan, unless it has been started."""
        if self._stored is None:
            manifest = writable_folder(self.path) / MANIFEST
            if not manifest.exists():
                document = {"format": FORMAT, "package_version": __version__, **vars(plan)}
                digests = {"deployments": _digests(plan.runs().values())}
                write_atomically(manifest, json.dumps(document | digests, indent=1))
            self._stored = _read_manifest(manifest)
            self.run_names(plan)  # another plan may have got here first
        writable_folder(self.path / RUNS)

    def run_names(self, plan: Plan) -> list[str]:
        """Checks that the folder is free or this plan's, and writes nothing."""
        runs = plan.runs()
        if self._stored is None:
            taken = results_in(self.path)
            if not (self.path / MANIFEST).exists():
                if taken:
                    raise other_results(self.path, taken[0])
                return list(runs)
            self._stored = _read_manifest(self.path / MANIFEST)  # another shard has just begun
        digests = _digests(runs.values())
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
            raise other_settings(self.path, difference)
        return list(stored_runs)


def results_in(folder: Path, *more_patterns: str) -> list[Path]:
    patterns = (*more_patterns, "run*.json", f"{RUNS}/*", "runs.csv", "periods.csv")
    return [file for pattern in patterns for file in folder.glob(pattern)]


def other_results(folder: Path, example: Path) -> InputError:
    return InputError(f"{folder} holds other results ({example.name}); choose another")


def other_settings(folder: Path, difference: str) -> InputError:
    return InputError(
        f"{folder} holds a campaign with other settings ({difference}); "
        "choose another folder, or resume with the same settings"
    )


def _digests(scenarios: Iterable[Scenario]) -> dict[str, str]:
    paths = {scenario.deployment for scenario in scenarios if scenario.deployment}
    return {path: digest_of(Path(path)) for path in sorted(paths)}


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
