"""All that differs between operating systems. `posix` and `windows` offer the same names."""

import sys

if sys.platform == "win32":
    from peco_bridge.system import windows as native
else:
    from peco_bridge.system import posix as native

__all__ = ["native"]
