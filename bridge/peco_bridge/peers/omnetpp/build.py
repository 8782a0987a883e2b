"""Build the model once for each set of sources and libraries, in the user's cache folder."""

import hashlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from peco_bridge.errors import PecoError
from peco_bridge.files import last_lines, writable_folder
from peco_bridge.peers.omnetpp.inet import Inet
from peco_bridge.peers.omnetpp.installation import MOCK_HINT, Omnetpp
from peco_bridge.peers.omnetpp.project import source_files, write_files
from peco_bridge.peers.omnetpp.toolchain import check_toolchain, library_identity
from peco_bridge.service.process import child, describe_exit
from peco_bridge.system import native, usable_cores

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


@dataclass(frozen=True)
class InetRadio:
    """The library that puts INET under the model. It brings libINET with it."""

    library: Path
    ned_folders: tuple[Path, ...]
    unbuilt_packages: list[str]


def cache_folder() -> Path:
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return caches.absolute() / "peco-bridge"


def built_model(omnetpp: Omnetpp) -> Model:
    """Safe when several runs start at once: one builds, and the others wait for it."""
    files = source_files()
    digest = _digest(files, omnetpp.root, omnetpp.version, library_identity())
    folder = cache_folder() / f"model-{digest}"
    _once(folder, folder, lambda: _build(omnetpp, files, folder))
    return Model(folder)


def built_inet_radio(omnetpp: Omnetpp, inet: Inet) -> InetRadio:
    model = built_model(omnetpp)
    name = f"inet-{_digest(inet.root, inet.library.stat().st_mtime_ns)}"
    out = model.library.with_name(name)

    def build() -> None:
        # --old-file: the model is finished, and other runs may have it loaded.
        arguments = [f"--old-file=out/libpeco{native.LIBRARY_SUFFIX}", "inet"]
        arguments += [f"INET_ROOT={inet.root}", f"INET_OUT=out/{name}"]
        _make(f"the radio for INET {inet.version}", omnetpp, model.folder, name, arguments)

    _once(model.folder, out, build)
    ned_folders = (model.folder / "inet_radio", inet.root / "src")
    return InetRadio(out / "peco_inet", ned_folders, inet.unbuilt_packages)


def _digest(*identity: object) -> str:
    return hashlib.sha256(repr(identity).encode()).hexdigest()[:16]


def _once(project: Path, out: Path, build: Callable[[], None]) -> None:
    finished = out / "built"
    if not finished.exists():
        with _locked(writable_folder(project.parent) / f"{project.name}.lock"):
            if not finished.exists():
                shutil.rmtree(out, ignore_errors=True)  # what an interrupted build left
                build()
                finished.touch()


def _build(omnetpp: Omnetpp, files: dict[str, bytes], folder: Path) -> None:
    if missing := [f"{c.name} ({c.remedy})" for c in check_toolchain() if c.found is None]:
        cause = f"the OMNeT++ model cannot be built without {', '.join(missing)}"
        raise PecoError(f"{cause}. {MOCK_HINT}")
    write_files(files, folder)
    _make(f"the model for OMNeT++ {omnetpp.version}", omnetpp, folder, "build", [])
    # The compiled header is larger than all the rest together, and only a rebuild would use it.
    (folder / "out" / "release" / "common.h.gch").unlink()


def _make(what: str, omnetpp: Omnetpp, folder: Path, log_name: str, arguments: list[str]) -> None:
    print(f"Building {what}, once ...", file=sys.stderr, flush=True)
    jobs, log = min(usable_cores(), 16), folder / f"{log_name}.log"
    command = ["make", f"-j{jobs}", "MODE=release", "OUT=out", "PROTO=proto", *arguments]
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
        ending = describe_exit(status)
        raise PecoError(f"the model's build {ending}. {log} ends:\n{last_lines(log)}")


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    deadline = time.monotonic() + _BUILD_LIMIT_S + 60
    with path.open("wb") as file:
        while not native.try_lock(file):
            if time.monotonic() > deadline:
                raise PecoError(f"another build has held {path} for too long")
            time.sleep(0.2)
        yield
