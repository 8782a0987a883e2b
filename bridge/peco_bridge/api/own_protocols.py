"""Classes and functions as a campaign's protocols: their names, and the code that a folder ran."""

import json
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from peco_bridge.api.code_digest import code_digest
from peco_bridge.campaigns.campaign import RUNS
from peco_bridge.errors import InputError
from peco_bridge.files import write_atomically
from peco_bridge.records.run import read_record
from peco_bridge.records.stored import FORMAT, read_stored
from peco_bridge.schedulers import registry

_FILE = "protocols.json"


@dataclass(frozen=True)
class _Stored:
    digests: dict[str, str]


class OwnProtocols(ExitStack):
    """Each has its name for as long as this is open."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._path = folder / _FILE
        self._digests: dict[str, str] = {}

    def plain(self, value: Any) -> Any:
        """A value as a campaign's file would give it, with a name for each class or function."""
        if isinstance(value, str | PathLike):
            return fspath(value)
        if isinstance(value, Mapping):
            return {key: self.plain(each) for key, each in value.items()}
        if callable(value):
            name, digest = self.enter_context(registry.given(value)), code_digest(value)
            if self._digests.setdefault(name, digest) != digest:
                raise InputError(f"two protocols are called {name}; give each its own __name__")
            return name
        if hasattr(value, "tolist"):  # NumPy's arrays and numbers
            return self.plain(value.tolist())
        return list(map(self.plain, value)) if isinstance(value, Iterable) else value

    def require_unchanged(self) -> None:
        """Resuming after a cell was edited would pass the old code's results off as the new's."""
        stored = self._stored()
        changed = {name for name, now in self._digests.items() if stored.get(name, now) != now}
        for path in self._path.parent.glob(f"{RUNS}/*.json") if changed else ():
            if (name := read_record(path).scenario.protocol) in changed:
                raise InputError(
                    f"{self._path.parent} holds runs of {name}, whose code or data has changed "
                    "since; choose another folder, or remove this one"
                )

    def note(self) -> None:
        """Say in the folder which code its runs are of."""
        stored = self._stored()
        if (digests := stored | self._digests) != stored:
            write_atomically(self._path, json.dumps({"format": FORMAT, "digests": digests}) + "\n")

    def _stored(self) -> dict[str, str]:
        exists = self._path.is_file()
        return read_stored(self._path, _Stored, "a list of protocols").digests if exists else {}
