"""What macOS does in another way than Linux, in processes that are told they are on it."""

import sys

from support.commands import Family, eventually, execute, started, succeeded

AS_MACOS = "import sys; sys.platform = 'darwin'; from peco_bridge.system import native\n"


def test_a_child_ends_when_its_parent_is_killed():
    family = Family()
    code = AS_MACOS + "import time; native.die_with_parent(); print(flush=True); time.sleep(300)"
    with started(
        ["sh", "-c", '"$@" & wait', "-", sys.executable, "-c", code], family.env
    ) as parent:
        assert parent.stdout.readline() == "\n"
        parent.kill()
        eventually(lambda: not family.members(), 15)


def test_inet_is_found_by_its_dylib(tmp_path):
    (tmp_path / "src").mkdir()
    (tmp_path / "src" / "libINET.dylib").touch()
    code = AS_MACOS + "sys.platform = 'linux'; from peco_bridge.peers.omnetpp.inet import find_inet"
    command = [sys.executable, "-c", f"{code}; print(find_inet().library.name)"]
    assert succeeded(execute(command, {"INET_ROOT": str(tmp_path)})) == "libINET.dylib\n"
