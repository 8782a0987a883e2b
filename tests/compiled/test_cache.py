"""Numba's cache saves time, and no state of it changes an answer or ends a run."""

import ast
import inspect
import resource
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import peco_bridge
from peco_bridge import PecoError, compiled
from peco_bridge.peers import kernel_cache
from support.commands import execute, succeeded

PACKAGE = Path(peco_bridge.__file__).parent
SOURCE = """
from step_of_loop import STEP

def advance(counts):
    counts[0] += STEP
    if counts[0] < 0:
        raise OSError("the kernel's own")
    return counts[0]
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives a kernel as a new process would have it, and notes each time that one compiles."""
    (tmp_path / "step_of_loop.py").write_text("STEP = 2")
    (tmp_path / "loop.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(compiled, "_to_notify", [])
    monkeypatch.setattr(kernel_cache, "import_kernels", lambda: None)
    entries = []
    for module in (compiled, kernel_cache):
        monkeypatch.setattr(module, "ENTRY_KERNELS", entries)

    def load():
        for name in ("loop", "step_of_loop"):
            monkeypatch.delitem(sys.modules, name, raising=False)
        entries.clear()
        return compiled.entry_kernel(import_module("loop").advance)

    return load


def outcome(kernel):
    """Its answer, which also shows that it ran once, and whether it had to be compiled."""
    notices = []
    compiled.before_compiling(lambda: notices.append(True))
    return kernel(np.zeros(1, np.int64)), bool(notices)


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_cut_off_file_is_reported_and_mended(fresh, suffix, share):
    kernel = fresh()
    assert outcome(kernel) == (2, True)
    (path,) = (path for path in kernel.cache_files() if path.suffix == suffix)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(PecoError, match=f"1 of its files cannot be read, such as {path}"):
        kernel_cache.check_kernel_cache()
    assert outcome(fresh()) == (2, True)
    assert outcome(fresh()) == (2, False)
    assert kernel_cache.check_kernel_cache().startswith("1 of 1 kernels are compiled")


def test_an_index_that_can_be_neither_read_nor_removed(fresh):
    outcome(kernel := fresh())
    index = kernel.cache_files()[-1]
    index.unlink()
    index.mkdir()  # this stops root too, which permissions would not
    assert outcome(fresh()) == (2, True)


@pytest.mark.parametrize("room_bytes", [0, 4000], ids=["for nothing", "for the index"])
def test_a_full_disk_is_reported_and_ends_no_run(fresh, room_bytes):
    kernel, limits = fresh(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, limits[1]))
    try:
        answer = outcome(kernel)
        with pytest.raises(PecoError, match=r"cannot be written .*NUMBA_CACHE_DIR"):
            kernel_cache.check_kernel_cache()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (answer, kernel.cache_files()) == ((2, True), [])


def test_a_kernels_own_error_is_not_tried_again(fresh):
    counts = np.array([-9])
    with pytest.raises(OSError, match="the kernel's own"):
        fresh()(counts)
    assert counts.tolist() == [-7]


def test_a_changed_constant_in_another_file_is_compiled_in(fresh, tmp_path):
    assert outcome(fresh()) == (2, True)
    (tmp_path / "step_of_loop.py").write_text("STEP = 3")
    assert outcome(fresh()) == (3, True)


def test_the_checksum_covers_each_file_that_a_kernel_takes_a_name_from():
    kernel_cache.import_kernels()
    needed = set()
    for entry in compiled.ENTRY_KERNELS:
        seen = set()
        follow(Path(inspect.getfile(entry.function)), entry.__name__, seen)
        files = {path for path, _ in seen} - {PACKAGE / "arrays.py"}  # which only names types
        assert files <= set(entry.sources), entry.__name__
        needed |= {path.name for path in files}
    assert {"tuning.py", "field.py", "schedule_state.py"} <= needed


def follow(path, name, seen):
    """Note a top-level name of a file, and all names that its definition rests on."""
    if (path, name) in seen:
        return
    seen.add((path, name))
    for statement in statements_of(path):
        if isinstance(statement, ast.ImportFrom) and statement.module.startswith("peco_bridge"):
            origin = import_module(statement.module)
            for alias in (a for a in statement.names if (a.asname or a.name) == name):
                taken = getattr(origin, alias.name)
                home = taken if inspect.ismodule(taken) else origin
                follow(Path(home.__file__), alias.name, seen)
        elif name in names_defined_by(statement):
            for node in ast.walk(statement):
                if isinstance(node, ast.Name):
                    follow(path, node.id, seen)


@cache
def statements_of(path):
    return ast.parse(path.read_text()).body


def names_defined_by(statement):
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return {node.id for node in names if isinstance(node.ctx, ast.Store)}


def test_asking_for_notice_does_not_load_numba():
    code = "import sys, peco_bridge.compiled as c; c.before_compiling(print); print(*sys.modules)"
    assert "numba" not in succeeded(execute([sys.executable, "-c", code])).split()
