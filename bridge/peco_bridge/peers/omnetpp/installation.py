"""Find OMNeT++."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from peco_bridge.errors import PecoError
from peco_bridge.files import text_if_any
from peco_bridge.peers.omnetpp.toolchain import version_numbers
from peco_bridge.system import native

MOCK_HINT = "The ideal channel also runs with --peer mock"
INSTALL_HINT = (
    "install OMNeT++ 6 by its installation guide (https://omnetpp.org), then set OMNETPP_ROOT, "
    "put its bin folder on the PATH, or keep it in ~/omnetpp-6*"
)
NED_PATH_VARIABLES = ("NEDPATH", "OMNETPP_NED_PATH")


@dataclass(frozen=True)
class Omnetpp:
    root: Path

    @property
    def version(self) -> str:
        return text_if_any(self.root / "Version").strip().removeprefix("omnetpp-") or "unknown"

    def environment(self) -> dict[str, str]:
        """Ours, with what OMNeT++'s setenv script adds."""
        path = os.pathsep.join([str(self.root / "bin"), os.environ.get("PATH", os.defpath)])
        return os.environ | {"PATH": path}

    def own_environment(self) -> dict[str, str]:
        """Without the NED settings of the user's other models, which would join ours."""
        foreign = (*NED_PATH_VARIABLES, "OMNETPP_NED_PACKAGE_EXCLUSIONS")
        return {name: value for name, value in self.environment().items() if name not in foreign}


def find_omnetpp() -> Omnetpp | None:
    """At OMNETPP_ROOT, then on the PATH, then the newest built one in ~/omnetpp-6*."""
    if not native.RUNS_OMNETPP:
        return None
    if root := os.environ.get("OMNETPP_ROOT"):
        if not _is_built(Path(root)):
            raise PecoError(f"OMNETPP_ROOT is {root}, which has no bin/opp_run; {INSTALL_HINT}")
        return Omnetpp(Path(root).resolve())
    if executable := shutil.which("opp_run"):
        found = Omnetpp(Path(executable).resolve().parents[1])
        if not found.version.startswith(("4.", "5.")):
            return found
    built = [folder for folder in Path.home().glob("omnetpp-6*") if _is_built(folder)]
    newest = max(built, key=lambda folder: version_numbers(folder.name), default=None)
    return Omnetpp(newest.resolve()) if newest else None


def require_omnetpp() -> Omnetpp:
    if found := find_omnetpp():
        return found
    cause = f"OMNeT++ was not found; {INSTALL_HINT}"
    if not native.RUNS_OMNETPP:
        remedy = "install peco-bridge and OMNeT++ under WSL"
        cause = f"the OMNeT++ peer does not run on Windows itself; {remedy}"
    raise PecoError(f"{cause}. {MOCK_HINT}")


def _is_built(root: Path) -> bool:
    return (root / "bin" / "opp_run").is_file()
