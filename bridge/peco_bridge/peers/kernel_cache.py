"""Whether Numba can read and write the cache of our compiled kernels, for `doctor`."""

import pickletools
from importlib import import_module
from pathlib import Path

from peco_bridge.compiled import ENTRY_KERNELS
from peco_bridge.errors import PecoError
from peco_bridge.system import native

_ROOM_BYTES = 2 << 20  # about what all the kernels' code takes
_UNWRITABLE = (
    "so every run that plans, places or uses peco-coop may compile for 10 to 20 s; "
    "set NUMBA_CACHE_DIR to a folder that can be written"
)


def check_kernel_cache() -> str:
    """Say how full the cache is, or raise PecoError with all that is wrong. It compiles nothing."""
    import_kernels()
    folders = sorted({entry.cache_folder for entry in ENTRY_KERNELS if entry.cache_folder})
    files = [entry.cache_files() for entry in ENTRY_KERNELS]
    faults = []
    if damaged := [path for paths in files for path in paths if not _is_whole(path)]:
        faults.append(
            f"{len(damaged)} of its files cannot be read, such as {damaged[0]}; "
            "delete them, or leave that to the next run that needs them"
        )
    if not all(entry.cache_folder for entry in ENTRY_KERNELS):
        faults.append(f"no folder for it can be written, {_UNWRITABLE}")
    elif refusal := next(filter(None, map(_why_unwritable, folders)), None):
        faults.append(f"{refusal}, {_UNWRITABLE}")
    if faults:
        raise PecoError("; also, ".join(faults))
    return f"{sum(map(bool, files))} of {len(files)} kernels are compiled, as in {folders[0]}"


def import_kernels() -> None:
    """Import each module that has an entry kernel, which adds it to `ENTRY_KERNELS`."""
    package = Path(__file__).parents[1]
    for path in sorted(package.rglob("*.py")):
        if b"\n@entry_kernel" in path.read_bytes():
            import_module(".".join(path.relative_to(package.parent).with_suffix("").parts))


def _is_whole(path: Path) -> bool:
    """An index is two pickles, and a file of code is one. They are parsed, and not loaded."""
    try:
        with path.open("rb") as file:
            for _ in range(2 if path.suffix == ".nbi" else 1):
                list(pickletools.genops(file))
    except (OSError, ValueError):
        return False
    return True


def _why_unwritable(folder: Path) -> str | None:
    try:
        with native.temporary_file(folder) as file:
            file.write(bytes(_ROOM_BYTES))
    except OSError as error:
        return f"{folder} cannot be written ({error.strerror})"
    return None
