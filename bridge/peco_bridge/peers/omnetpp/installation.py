"""Find OMNeT++, and the tools and libraries that building the model needs."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from peco_bridge.errors import PecoError

INSTALL_HINT = (
    "install OMNeT++ 6 by its installation guide (https://omnetpp.org), then set OMNETPP_ROOT, "
    "put its bin folder on the PATH, or keep it in ~/omnetpp-6*"
)


@dataclass(frozen=True)
class Omnetpp:
    root: Path

    @property
    def version(self) -> str:
        try:
            return (self.root / "Version").read_text().strip().removeprefix("omnetpp-")
        except OSError:
            return "unknown"

    def environment(self) -> dict[str, str]:
        """Ours, with what OMNeT++'s setenv script adds."""
        path = os.pathsep.join([str(self.root / "bin"), os.environ.get("PATH", os.defpath)])
        return os.environ | {"PATH": path}


@dataclass(frozen=True)
class Check:
    name: str
    found: str | None  # a version or a place
    remedy: str


def find_omnetpp() -> Omnetpp | None:
    """At OMNETPP_ROOT, then on the PATH, then the newest built one in ~/omnetpp-6*."""
    if root := os.environ.get("OMNETPP_ROOT"):
        if not _is_built(Path(root)):
            raise PecoError(f"OMNETPP_ROOT is {root}, which has no bin/opp_run; {INSTALL_HINT}")
        return Omnetpp(Path(root).resolve())
    if program := shutil.which("opp_run"):
        found = Omnetpp(Path(program).resolve().parents[1])
        if not found.version.startswith(("4.", "5.")):
            return found
    built = [folder for folder in Path.home().glob("omnetpp-6*") if _is_built(folder)]
    newest = max(built, key=lambda f: [int(n) for n in re.findall(r"\d+", f.name)], default=None)
    return Omnetpp(newest.resolve()) if newest else None


def require_omnetpp() -> Omnetpp:
    if found := find_omnetpp():
        return found
    raise PecoError(
        f"OMNeT++ was not found; {INSTALL_HINT}. The ideal channel also runs with --peer mock"
    )


def library_versions() -> list[str | None]:
    """A model built against other versions than these must be built again."""
    return [_first_line("pkg-config", "--modversion", name) for name in ("libzmq", "protobuf")]


def check_toolchain() -> list[Check]:
    protoc = _first_line("protoc", "--version")
    libzmq, library = library_versions()
    compiler = next(filter(shutil.which, ("g++", "clang++")), "c++")
    zmq_flags = (_first_line("pkg-config", "--cflags", "libzmq") or "").split()
    has_cppzmq = _first_line(compiler, *zmq_flags, "-M", "-xc++", "-include", "zmq.hpp", os.devnull)
    checks = [
        Check("C++ compiler", _first_line(compiler, "--version"), "apt install g++"),
        Check("make", _first_line("make", "--version"), "apt install make"),
        Check("pkg-config", _first_line("pkg-config", "--version"), "apt install pkg-config"),
        Check("libzmq", libzmq, "apt install libzmq3-dev"),
        Check("cppzmq", has_cppzmq and "zmq.hpp", "apt install cppzmq-dev"),
        Check("protobuf library", library, "apt install libprotobuf-dev"),
        Check("protoc", protoc, "apt install protobuf-compiler"),
    ]
    if protoc and library:
        # The same release is numbered 3.21.12 by one and 21.12 by the other, or 27.1 and 27.1.0.
        same = _release(protoc) == _release(library)
        remedy = f"put the protoc of protobuf {library} first on the PATH, not {protoc}"
        checks.append(Check("protoc matches its library", "yes" if same else None, remedy))
    return checks


def _release(version: str) -> list[int]:
    numbers = [int(n) for n in re.findall(r"\d+", version)]
    return (numbers[1:] if numbers[0] < 20 else numbers)[:2]


def _is_built(root: Path) -> bool:
    return (root / "bin" / "opp_run").is_file()


def _first_line(*command: str) -> str | None:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    return done.stdout.partition("\n")[0].strip()
