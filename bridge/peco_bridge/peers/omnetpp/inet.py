"""Find a built INET, which only the channel "inet" needs."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from peco_bridge.errors import PecoError
from peco_bridge.files import text_if_any
from peco_bridge.peers.omnetpp.toolchain import version_numbers
from peco_bridge.system import native

_HINT = (
    "build INET 4.5 in release mode by its installation guide (https://inet.omnetpp.org), then set "
    "INET_ROOT, or keep it in ~/inet4* or ~/inet-4*"
)
_FEATURES = ("Ieee802154", "ApskRadio", "Power", "Queueing")


@dataclass(frozen=True)
class Inet:
    root: Path

    @property
    def library(self) -> Path:
        return self.root / "src" / f"libINET{native.LIBRARY_SUFFIX}"

    @property
    def version(self) -> str:
        header = text_if_any(self.root / "src/inet/common/INETDefs.h")
        found = re.findall(r"#define INET_(?:VERSION|PATCH_LEVEL)\s+0x(\w+)", header)
        return ".".join(str(part) for part in bytes.fromhex("".join(found))) or "unknown"

    @property
    def unbuilt_packages(self) -> list[str]:
        """The NED packages of the features that are switched off."""
        return text_if_any(self.root / ".nedexclusions").split()


def find_inet() -> Inet | None:
    """At INET_ROOT, then the newest built one in ~/inet4* and ~/inet-4*."""
    if root := os.environ.get("INET_ROOT"):
        named = Inet(Path(root).resolve())
        if not named.library.is_file():
            raise PecoError(f"INET_ROOT is {root}, which has no src/{named.library.name}; {_HINT}")
        return named
    folders = [*Path.home().glob("inet4*"), *Path.home().glob("inet-4*")]
    built = [inet for folder in folders if (inet := Inet(folder.resolve())).library.is_file()]
    return max(built, key=lambda inet: version_numbers(inet.version), default=None)


def require_inet() -> Inet:
    inet = find_inet()
    if inet is None:
        raise PecoError(f"INET was not found; {_HINT}. --channel csma needs only OMNeT++")
    built = text_if_any(inet.root / "src/inet/features.h").split()
    if missing := " ".join(name for name in _FEATURES if f"INET_WITH_{name.upper()}" not in built):
        raise PecoError(
            f"the INET in {inet.root} was built without {missing}; run `opp_featuretool enable -f "
            f"{missing}` there, and build it again"
        )
    return inet
