"""Find the runs that a file or folder holds."""

from collections.abc import Iterator
from pathlib import Path

from peco_bridge.campaigns.campaign import RUNS
from peco_bridge.errors import InputError
from peco_bridge.peers.omnetpp.result_files import holds_scalars, is_result_file
from peco_bridge.peers.omnetpp.results import read_all_results
from peco_bridge.records.run import FILE_NAME, RunRecord, read_record


def load_records(path: Path) -> Iterator[RunRecord]:
    """From a record or .sca file, or from a folder of runs, of a campaign or of .sca files."""
    if not path.exists():
        raise InputError(f"cannot read {path}: No such file or directory")
    for file in _files_in(path) if path.is_dir() else [path]:
        if file.suffix == ".vec" and file.with_suffix(".sca").exists():
            yield from read_all_results(file.with_suffix(".sca"))
        elif file.suffix == ".sca" or is_result_file(file):
            yield from read_all_results(file)
        else:
            yield read_record(file)


def _files_in(folder: Path) -> list[Path]:
    patterns = (FILE_NAME, f"*/{FILE_NAME}", f"{RUNS}/*.json", "*.sca", "results/*.sca")
    files = {file for pattern in patterns for file in folder.glob(pattern)}
    # macOS leaves a ._NAME beside each file that it copies.
    if found := sorted(file for file in files if not file.name.startswith("._")):
        return found
    # An ini file may call its results anything. Without scalars, the vectors' file says why.
    others = sorted(filter(is_result_file, [*folder.glob("*"), *folder.glob("results/*")]))
    if found := [file for file in others if holds_scalars(file)] or others[:1]:
        return found
    raise InputError(f"{folder} holds no {FILE_NAME}, no campaign's runs and no .sca files")
