"""Keep the user's NED files in sight when the model's folder joins the NED path.

OMNeT++ loads the working folder only while no NED path is given at all, so naming the model's
folder would hide it.
"""

import os
import re
import warnings
from itertools import islice
from pathlib import Path

from peco_bridge.files import text_if_any
from peco_bridge.peers.omnetpp.ini_files import sets_option
from peco_bridge.peers.omnetpp.installation import NED_PATH_VARIABLES

_FOLDERS_SEARCHED = 5000  # more than a simulation has; a home folder may take minutes


def working_folder_is_wanted(command: list[str], ini_text: str) -> bool:
    """Whether opp_run alone would load NED files from here, and can do so beside the model's."""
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
