"""Numba's cache saves time, and no state of it changes an answer or ends a run."""

import ast
import inspect
import resource
import shutil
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
WITH_SHARED_KERNELS = """
import math
from peco_bridge.compiled import entry_kernel
from peco_bridge.geometry.discs import reach_of
from peco_bridge.solver.annealing import allowed_rise

@entry_kernel
def both():
    return allowed_rise(reach_of(1.0), 1 / math.e)

print(both())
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


@pytest.mark.parametrize(
    ("shared", "old", "new"),
    [
        ("solver/annealing.py", "-temperature", "-2*temperature"),
        ("geometry/field.py", "1e-9", "1"),
    ],
)
def test_a_change_in_a_shared_module_is_compiled_in(tmp_path, shared, old, new):
    copy = tmp_path / "peco_bridge"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "loop.py").write_text(WITH_SHARED_KERNELS)
    before = float(succeeded(execute([sys.executable, tmp_path / "loop.py"])))
    (copy / shared).write_text((copy / shared).read_text().replace(old, new))
    after = float(succeeded(execute([sys.executable, tmp_path / "loop.py"])))
    assert (before, after) == pytest.approx((1, 2))


@pytest.mark.parametrize("place", ["chosen", "home"])
def test_the_files_are_found_wherever_numba_puts_them(tmp_path, place):
    (tmp_path / "__pycache__").touch()  # so that Numba cannot write beside the source
    (tmp_path / "loop.py").write_text(WITH_SHARED_KERNELS + "print(*both.cache_files())")
    chosen = str(tmp_path / "chosen") if place == "chosen" else ""
    env = {"NUMBA_CACHE_DIR": chosen, "XDG_CACHE_HOME": str(tmp_path / "home")}
    _, *found = succeeded(execute([sys.executable, tmp_path / "loop.py"], env)).split()
    assert len(found) == 2
    assert found == sorted(map(str, (tmp_path / place).rglob("*.nb[ic]")))


def test_the_checksum_covers_each_file_that_a_kernel_takes_a_name_from():
    kernel_cache.import_kernels()
    needed = set()
    for entry in compiled.ENTRY_KERNELS:
        seen = set()
        follow(Path(inspect.getfile(entry.function)), entry.__name__, seen)
        files = {path for path, _ in seen} - {PACKAGE / "arrays.py"}  # which only names types
        assert files <= set(entry.sources), entry.__name__
        needed |= {path.name for path in files}
    assert {"tuning.py", "field.py", "schedule_state.py", "annealing.py", "discs.py"} <= needed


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
