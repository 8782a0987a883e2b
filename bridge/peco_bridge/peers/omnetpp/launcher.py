"""Run any command beside a private service."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from peco_bridge.peers.omnetpp.build import built_model
from peco_bridge.peers.omnetpp.installation import find_omnetpp, require_omnetpp
from peco_bridge.service.envelope import ENDPOINT_VARIABLE, KEYS_VARIABLE
from peco_bridge.service.local import local_service
from peco_bridge.service.process import child, describe_exit, usable_cores

_SIMULATORS = ("opp_run", "opp_run_release")


def launch_beside_service(
    command: list[str], workers: int | None, schedulers: Sequence[str]
) -> int:
    """The command's exit status, as a shell gives it. Its output is its own: nothing is added."""
    names = [Path(word).name for word in command]
    uses_omnetpp = names[0] in (*_SIMULATORS, "opp_runall")
    omnetpp = require_omnetpp() if uses_omnetpp else find_omnetpp()
    environment = omnetpp.environment() if omnetpp else dict(os.environ)
    environment.pop(KEYS_VARIABLE, None)
    simulator = next((i for i, name in enumerate(names) if name in _SIMULATORS), None)
    if omnetpp and uses_omnetpp and simulator is not None and not _loads_a_library(command):
        # opp_runall does not quote its arguments, so paths travel in the environment.
        model = built_model(omnetpp)
        command = [*command[: simulator + 1], "-l", model.library.name, *command[simulator + 1 :]]
        _prepend(environment, "LD_LIBRARY_PATH", model.library.parent)
        _prepend(environment, "OMNETPP_NED_PATH", model.ned_folder)
    with (
        local_service(workers or usable_cores(), schedulers) as endpoint,
        child(command, env=environment | {ENDPOINT_VARIABLE: endpoint}) as process,
    ):
        status = process.wait()  # the user's own command sets the length of this wait
    if status != 0:
        print(f"peco-bridge: {names[0]} {describe_exit(status)}", file=sys.stderr)
    return status if status >= 0 else 128 - status


def _loads_a_library(command: list[str]) -> bool:
    """Then it is the user's own model, or an exported copy, which ours would collide with."""
    if any(word.startswith(("-l", "--load-libs")) for word in command):
        return True
    ini_files = [Path(word) for word in command if word.endswith(".ini")] or [Path("omnetpp.ini")]
    texts = [path.read_bytes() for path in ini_files if path.is_file()]
    return any(re.search(rb"^\s*load-libs\s*=", text, re.MULTILINE) for text in texts)


def _prepend(environment: dict[str, str], name: str, folder: Path) -> None:
    environment[name] = os.pathsep.join(filter(None, [str(folder), environment.get(name)]))
