"""Compile the C++ test programs. Those without OMNeT++ are kept until their sources change."""

import fcntl
import functools
import hashlib
import os

import pytest

from peco_bridge.peers.omnetpp.build import cache_folder
from peco_bridge.peers.omnetpp.toolchain import check_toolchain, library_versions
from support import ROOT
from support.commands import execute, succeeded

SOURCE = ROOT / "omnetpp_model" / "src"
PROTOC = ["protoc", "--experimental_allow_proto3_optional"]  # 3.12 to 3.14 need the flag


def skip_unless(present, what):
    """CI installs everything but OMNeT++, so there a missing tool is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


@functools.cache
def probe():
    """tests/cpp/probe.cc: the C++ client as a command."""
    return compiled("probe", [ROOT / "tests/cpp/probe.cc", SOURCE / "bridge/Client.cc"], wire=True)


def compiled(name, sources, wire=False):
    for check in check_toolchain():
        skip_unless(check.found, check.name)
    inputs = [*sources, *sorted(SOURCE.rglob("*.h")), ROOT / "proto/peco.proto"]
    identity = repr(([path.read_bytes() for path in inputs], library_versions())).encode()
    folder = cache_folder() / "tests" / f"{name}-{hashlib.sha256(identity).hexdigest()[:16]}"
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / name).exists():
            command = ["c++", "-std=c++17", "-O1", "-Wall", "-Wextra", "-Werror", f"-I{SOURCE}"]
            command += ["-isystem", folder, "-o", folder / "partial", *sources]
            if wire:
                succeeded(
                    execute([*PROTOC, f"-I{ROOT}/proto", f"--cpp_out={folder}", "peco.proto"])
                )
                flags = succeeded(
                    execute(["pkg-config", "--cflags", "--libs", "libzmq", "protobuf"])
                )
                command += [folder / "peco.pb.cc", *flags.split()]
            succeeded(execute(command))
            (folder / "partial").rename(folder / name)
    return folder / name


def linked_to_model(source, folder, omnetpp, model):
    """Build a module of one's own into the folder. Gives what opp_run's -l takes."""
    includes = (omnetpp.root / "include", model.ned_folder, model.library.parent)
    command = ["c++", "-std=c++17", "-DNDEBUG", "-shared", "-fPIC", *(f"-I{f}" for f in includes)]
    command += [source, "-o", folder / "libown.so", f"-L{model.library.parent}", "-lpeco"]
    succeeded(execute([*command, f"-Wl,-rpath,{model.library.parent}"]))
    return folder / "own"
