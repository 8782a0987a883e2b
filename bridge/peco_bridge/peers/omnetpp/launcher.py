"""Run any command beside a private service."""

import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from peco_bridge.errors import InputError
from peco_bridge.files import text_if_any
from peco_bridge.peers.omnetpp.build import built_inet_radio, built_model
from peco_bridge.peers.omnetpp.inet import require_inet
from peco_bridge.peers.omnetpp.ini_files import ini_text_of, sets_option, uses_inet
from peco_bridge.peers.omnetpp.installation import NED_PATH_VARIABLES, find_omnetpp, require_omnetpp
from peco_bridge.protocols import PROTOCOLS
from peco_bridge.schedulers import registry
from peco_bridge.service.envelope import KEYS_VARIABLE
from peco_bridge.service.keys import variables_for
from peco_bridge.service.local import local_service
from peco_bridge.service.process import child, describe_exit
from peco_bridge.system import native, usable_cores

_PROGRAMS_VARIABLE = "PECO_BRIDGE_PROGRAMS"  # contract/ProtocolTable.cc reads it
_SIMULATORS = ("opp_run", "opp_run_release")
_FOLDERS_SEARCHED = 5000  # more than a simulation has; a home folder may take minutes


def launch_beside_service(
    command: list[str], workers: int | None, schedulers: Sequence[str]
) -> int:
    """The command's exit status, as a shell gives it. Its output is its own: nothing is added."""
    names = [Path(word).name for word in command]
    uses_omnetpp = names[0] in (*_SIMULATORS, "opp_runall")
    omnetpp = require_omnetpp() if uses_omnetpp else find_omnetpp()
    environment = omnetpp.environment() if omnetpp else dict(os.environ)
    environment.pop(KEYS_VARIABLE, None)
    environment[_PROGRAMS_VARIABLE] = "".join(f"{name} " for name in _programs_among(schedulers))
    simulator = next((i for i, name in enumerate(names) if name in _SIMULATORS), None)
    ini_text = ini_text_of(command) if uses_omnetpp else ""
    uses_our_model = uses_omnetpp and not _loads_a_library(command, ini_text)
    if omnetpp and uses_our_model and simulator is not None:
        # opp_runall does not quote its arguments, so paths travel in the environment.
        model = built_model(omnetpp)
        if working_folder_is_wanted(command[simulator:], ini_text):
            _prepend(environment, "OMNETPP_NED_PATH", Path())
        _prepend(environment, "OMNETPP_NED_PATH", model.ned_folder)
        loading = ["-l", _findable(model.library, environment)]
        if uses_inet(command[simulator:], ini_text):
            radio = built_inet_radio(omnetpp, require_inet())
            for folder in radio.ned_folders:
                _prepend(environment, "OMNETPP_NED_PATH", folder)
            loading += ["-l", _findable(radio.library, environment)]
            loading += [f"-x{package}" for package in radio.unbuilt_packages]
        command = [*command[: simulator + 1], *loading, *command[simulator + 1 :]]
    with local_service(workers or usable_cores(), schedulers) as endpoint:
        environment |= {name: value for name, value in variables_for(endpoint).items() if value}
        with child(command, env=environment) as process:
            status = native.exit_status_of(process)  # the user's command sets this wait's length
    if status != 0:
        print(f"peco-bridge: {names[0]} {describe_exit(status)}", file=sys.stderr)
    return status if status >= 0 else 128 - status


def _programs_among(schedulers: Sequence[str]) -> Iterator[str]:
    """The node programs that the service will offer."""
    yield from (name for name, row in PROTOCOLS.items() if row.program)
    for name in (*schedulers, *registry.installed()):
        with suppress(InputError):  # the service says why
            if registry.is_program(registry.load_any(name)):
                yield name


def _loads_a_library(command: list[str], ini_text: str) -> bool:
    """Then it is the user's own model, or an exported copy, which ours would collide with."""
    on_the_line = any(word.startswith(("-l", "--load-libs")) for word in command)
    return on_the_line or sets_option(ini_text, "load-libs")


def _findable(library: Path, environment: dict[str, str]) -> str:
    """What -l takes: the bare name, where the environment can carry the library's folder."""
    if native.LIBRARY_PATH_VARIABLE is None:
        return str(library)
    _prepend(environment, native.LIBRARY_PATH_VARIABLE, library.parent)
    return library.name


def _prepend(environment: dict[str, str], name: str, folder: Path) -> None:
    environment[name] = os.pathsep.join(filter(None, [str(folder), environment.get(name)]))


def working_folder_is_wanted(command: list[str], ini_text: str) -> bool:
    """Whether opp_run alone would load NED files from here, and can do so beside the model's.

    OMNeT++ loads the working folder only while no NED path is given at all, so naming the model's
    folder would hide it.
    """
    if (
        any(word.startswith(("-n", "--ned-path")) for word in command)
        or any(os.environ.get(name) for name in NED_PATH_VARIABLES)
        or sets_option(ini_text, "ned-path")
    ):
        return False
    files = _ned_files()
    root_package = _package(Path("package.ned"))
    for file in files:
        package = _package(file)
        if package != [*root_package, *file.parent.parts]:
            fault = f"the package of {file} does not match its folder"
        elif package == ["peco", "world"]:
            fault = f"{file.parent} belongs to a copy of the model"
        else:
            continue
        # A checkout or a home folder holds other projects' files, which nobody meant to load.
        if files[0].parent == Path():
            warnings.warn(f"the NED files in this folder are not loaded: {fault}", stacklevel=2)
        return False
    return bool(files)


def _ned_files() -> list[Path]:
    """Those that OMNeT++ would load, the working folder's own first."""
    found = []
    for folder, folders, names in islice(os.walk(os.curdir, followlinks=True), _FOLDERS_SEARCHED):
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [Path(folder, n) for n in names if n.endswith(".ned") and not n.startswith(".")]
    return found


def _package(file: Path) -> list[str]:
    declared = re.search(r"^\s*package\s+([\w.-]+)\s*;", text_if_any(file), re.MULTILINE)
    return declared[1].split(".") if declared else []
