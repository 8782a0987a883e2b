"""Build the model once for each set of sources and libraries, in the user's cache folder."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from peco_bridge.errors import PecoError
from peco_bridge.files import last_lines, writable_folder
from peco_bridge.peers.omnetpp.installation import Omnetpp
from peco_bridge.peers.omnetpp.project import source_files, write_files
from peco_bridge.peers.omnetpp.toolchain import check_toolchain, library_identity
from peco_bridge.service.process import child, describe_exit, usable_cores

_BUILD_LIMIT_S = 1200.0


@dataclass(frozen=True)
class Model:
    folder: Path

    @property
    def library(self) -> Path:
        """As `opp_run -l` takes it: without "lib" and the suffix."""
        return self.folder / "out" / "peco"

    @property
    def ned_folder(self) -> Path:
        return self.folder / "src"


def cache_folder() -> Path:
    return (
        Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "peco-bridge"
    )


def built_model(omnetpp: Omnetpp) -> Model:
    """Safe when several runs start at once: one builds, and the others wait for it."""
    files = source_files()
    identity = repr((files, omnetpp.root, omnetpp.version, library_identity()))
    folder = cache_folder() / f"model-{hashlib.sha256(identity.encode()).hexdigest()[:16]}"
    finished = folder / "built"
    if not finished.exists():
        with _locked(writable_folder(folder.parent) / f"{folder.name}.lock"):
            if not finished.exists():
                _build(omnetpp, files, folder)
                finished.touch()
    return Model(folder)


def _build(omnetpp: Omnetpp, files: dict[str, bytes], folder: Path) -> None:
    if missing := [f"{c.name} ({c.remedy})" for c in check_toolchain() if c.found is None]:
        raise PecoError(
            f"the OMNeT++ model cannot be built without {', '.join(missing)}. "
            "The ideal channel also runs with --peer mock"
        )
    print(
        f"Building the model for OMNeT++ {omnetpp.version}, once ...", file=sys.stderr, flush=True
    )
    shutil.rmtree(folder, ignore_errors=True)  # what an interrupted build left
    write_files(files, folder)
    log = folder / "build.log"
    command = ["make", f"-j{min(usable_cores(), 16)}", "MODE=release", "OUT=out", "PROTO=proto"]
    environment = omnetpp.environment() | {"MAKEFLAGS": ""}
    with (
        log.open("wb") as output,
        child(command, cwd=folder, env=environment, stdout=output, stderr=output) as make,
    ):
        try:
            status = make.wait(_BUILD_LIMIT_S)
        except subprocess.TimeoutExpired:
            raise PecoError(f"the build took over {_BUILD_LIMIT_S:g} s; see {log}") from None
    if status != 0:
        raise PecoError(
            f"the model's build {describe_exit(status)}. {log} ends:\n{last_lines(log)}"
        )


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    deadline = time.monotonic() + _BUILD_LIMIT_S + 60
    with path.open("w") as file:
        while True:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() > deadline:
                    raise PecoError(f"another build has held {path} for too long") from None
                time.sleep(0.2)
        yield
