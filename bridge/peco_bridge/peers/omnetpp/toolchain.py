"""The tools and libraries that building the model needs, and how to get them on this machine."""

import os
import platform
import re
import shutil
import subprocess
from dataclasses import dataclass
from typing import NamedTuple

_OLDEST_PROTOC = [12, 0]  # 3.12 brought proto3's optional fields
_OLDEST_CPPZMQ = [4, 7]  # it brought zmq::sockopt
_CPPZMQ_INSIDE_LIBZMQ = {"focal", "jammy", "bullseye"}  # and the systems built on these


@dataclass(frozen=True)
class Check:
    name: str
    found: str | None  # a version or a place
    remedy: str


class _Package(NamedTuple):
    apt: str
    conda: str
    nix: str


_PACKAGES = {
    "C++ compiler": _Package("g++", "cxx-compiler", "gcc"),
    "make": _Package("make", "make", "gnumake"),
    "pkg-config": _Package("pkg-config", "pkg-config", "pkg-config"),
    "libzmq": _Package("libzmq3-dev", "zeromq", "zeromq"),
    "cppzmq": _Package("cppzmq-dev", "cppzmq", "cppzmq"),
    "protobuf library": _Package("libprotobuf-dev", "libprotobuf", "protobuf"),
    "protoc": _Package("protobuf-compiler", "libprotobuf", "protobuf"),
}


def library_versions() -> list[str | None]:
    return [_first_line("pkg-config", "--modversion", name) for name in ("libzmq", "protobuf")]


def library_identity() -> list[str | None]:
    """A model built against other libraries than these must be built again."""
    return [*library_versions(), _first_line("pkg-config", "--libs-only-L", "libzmq", "protobuf")]


def check_toolchain() -> list[Check]:
    protoc = _first_line("protoc", "--version")
    libzmq, library = library_versions()
    compiler = next(filter(shutil.which, ("g++", "clang++")), "c++")
    found = {
        "C++ compiler": _first_line(compiler, "--version"),
        "make": _first_line("make", "--version"),
        "pkg-config": _first_line("pkg-config", "--version"),
        "libzmq": libzmq,
        "cppzmq": _cppzmq_version(compiler),
        "protobuf library": library,
        "protoc": protoc,
    }
    checks = {name: Check(name, version, _remedy(name)) for name, version in found.items()}
    if protoc and _release(protoc) < _OLDEST_PROTOC:
        checks["protoc"] = _too_old("protoc", protoc, "3.12")
    if (cppzmq := found["cppzmq"]) and version_numbers(cppzmq) < _OLDEST_CPPZMQ:
        checks["cppzmq"] = _too_old("cppzmq", cppzmq, "4.7")
    if not (protoc and library):
        return list(checks.values())
    # The same release is numbered 3.21.12 by one and 21.12 by the other, or 27.1 and 27.1.0.
    same = _release(protoc) == _release(library)
    remedy = f"put the protoc of protobuf {library} first on the PATH, not {protoc}"
    if os.environ.get("CONDA_PREFIX"):
        remedy += f", or take both from conda: {_from_conda('libprotobuf pkg-config')}"
    return [*checks.values(), Check("protoc matches its library", "yes" if same else None, remedy)]


def _remedy(name: str) -> str:
    package = _PACKAGES[name]
    if os.environ.get("OPP_ENV_VERSION"):  # its Nix shell sees none of the system's libraries
        return f"start opp_env with --add-extra-nix-packages {package.nix}"
    system = _system_names()
    ways = []
    if system & {"debian", "ubuntu"}:
        bundled = name == "cppzmq" and system & _CPPZMQ_INSIDE_LIBZMQ
        ways.append(f"apt install {_PACKAGES['libzmq'].apt if bundled else package.apt}")
    else:
        ways.append(f"install your system's package for {name} (Debian's is {package.apt})")
    if os.environ.get("CONDA_PREFIX"):
        ways.append(_from_conda(package.conda))
    return ", or ".join(ways)


def _too_old(name: str, version: str, oldest: str) -> Check:
    newer = _from_conda(_PACKAGES[name].conda)
    return Check(name, None, f"{version} is older than {oldest}; get a newer one, as by {newer}")


def _from_conda(packages: str) -> str:
    return f"conda install -c conda-forge {packages}"


def _system_names() -> set[str]:
    """This system, its release, and the systems that it is built on."""
    try:
        about = platform.freedesktop_os_release()
    except OSError:
        return set()
    keys = ("ID", "ID_LIKE", "VERSION_CODENAME", "UBUNTU_CODENAME")
    return {word for key in keys for word in about.get(key, "").split()}


def _cppzmq_version(compiler: str) -> str | None:
    flags = (_first_line("pkg-config", "--cflags", "libzmq") or "").split()
    macros = _output(compiler, *flags, "-E", "-dM", "-xc++", "-include", "zmq.hpp", os.devnull)
    if macros is None:
        return None
    parts = dict(re.findall(r"#define CPPZMQ_VERSION_(\w+) (\d+)", macros))
    return ".".join(parts.get(part, "0") for part in ("MAJOR", "MINOR", "PATCH"))


def version_numbers(version: str) -> list[int]:
    return [int(n) for n in re.findall(r"\d+", version)]


def _release(version: str) -> list[int]:
    numbers = version_numbers(version)
    return (numbers[1:] if numbers[:1] < [20] else numbers)[:2]


def _first_line(*command: str) -> str | None:
    text = _output(*command)
    return None if text is None else text.partition("\n")[0].strip()


def _output(*command: str) -> str | None:
    try:
        done = subprocess.run(command, capture_output=True, timeout=60, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    return done.stdout.decode(errors="replace")
