"""A contest's folder: contest.json lists its entries, runs/ and plans/ hold their results."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TypeVar

import pydantic

from peco_bridge.errors import InputError
from peco_bridge.files import read_text, writable_folder, write_atomically
from peco_bridge.scenario.deployment_file import digest_of
from peco_bridge.scenario.loading import as_json, make_scenario
from peco_bridge.study.contest_plan import PLANS, Contest, Entry
from peco_bridge.study.folder import MANIFEST as CAMPAIGN_MANIFEST
from peco_bridge.study.folder import RUNS, other_results, other_settings, results_in
from peco_bridge.version import __version__

T = TypeVar("T")

FORMAT = 1
MANIFEST = "contest.json"


@dataclass(frozen=True)
class Manifest:
    peer: str  # of the ideal channel
    networks: int
    fixed: dict[str, Any]
    parameters: dict[str, dict[str, dict[str, Any]]]  # by condition, then by entrant
    entries: list[Entry]


@dataclass(frozen=True)
class BestPlan:
    """The length of `plan`'s answer. If it had none, the lifetime is None and `note` says why."""

    lifetime: int | None
    note: str | None = None

    def save(self, path: Path) -> None:
        write_atomically(path, json.dumps(vars(self)) + "\n")


class ContestFolder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def record_path(self, name: str) -> Path:
        return self.path / f"{name}.json"

    def manifest(self) -> Manifest | None:
        path = self.path / MANIFEST
        return _read(path, Manifest) if path.is_file() else None

    def best_plan(self, name: str) -> BestPlan | None:
        path = self.record_path(name)
        return _read(path, BestPlan) if path.is_file() else None

    def check(self, contest: Contest, peer: str) -> None:
        """Refuse a folder that is neither free nor this contest's. More networks may be added."""
        taken = results_in(self.path, CAMPAIGN_MANIFEST, f"{PLANS}/*")
        stored = self.manifest()  # read last, as another shard may just have begun
        if stored is None:
            if taken:
                raise other_results(self.path, taken[0])
            return
        there = stored.fixed | {"peer": stored.peer}
        here = _comparable(contest.fixed) | {"peer": peer}
        if contest.networks < stored.networks:
            there["networks"], here["networks"] = stored.networks, contest.networks
        for name in there | here:
            if there.get(name) != here.get(name):
                old, new = (values.get(name, "not set") for values in (there, here))
                raise other_settings(self.path, f"{name} {old} there, {new} here")

    def claim(self, contest: Contest, peer: str) -> None:
        self.check(contest, peer)
        fixed = _comparable(contest.fixed)
        manifest = Manifest(peer, contest.networks, fixed, contest.parameters, contest.entries)
        document = {"format": FORMAT, "package_version": __version__, **asdict(manifest)}
        write_atomically(writable_folder(self.path) / MANIFEST, json.dumps(document))
        for name in (RUNS, PLANS):
            writable_folder(self.path / name)


def _comparable(fixed: dict[str, Any]) -> dict[str, Any]:
    """Each value in one spelling. A deployment file may move, but not change."""
    settled = as_json(make_scenario(fixed))
    if settled["deployment"]:
        settled["deployment"] = digest_of(Path(settled["deployment"]))
    return {name: settled[name] for name in fixed}


def _read(path: Path, kind: type[T]) -> T:
    try:
        document: Any = json.loads(read_text(path))
        if document.get("format", FORMAT) != FORMAT:
            raise InputError(f"{path} has format {document['format']!r}; upgrade peco-bridge")
        return pydantic.TypeAdapter(kind).validate_python(document)
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{path} is damaged at {place}: {first['msg']}") from None
    except (json.JSONDecodeError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
