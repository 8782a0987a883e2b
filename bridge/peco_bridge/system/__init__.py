"""All that differs between operating systems. `posix` and `windows` offer the same names."""

import os
import sys

if sys.platform == "win32":
    from peco_bridge.system import windows as native
else:
    from peco_bridge.system import posix as native

__all__ = ["native", "usable_cores"]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
