"""Find the runs that a file or folder holds."""

from collections.abc import Iterator
from pathlib import Path

from peco_bridge.errors import InputError
from peco_bridge.peers.omnetpp.results import read_results
from peco_bridge.scenario.record import FILE_NAME, RunRecord, read_record
from peco_bridge.study.folder import RUNS


def load_records(path: Path) -> Iterator[RunRecord]:
    """From a record or .sca file, or from a folder of runs, of a campaign or of .sca files."""
    if not path.exists():
        raise InputError(f"cannot read {path}: No such file or directory")
    files = [path]
    if path.is_dir():
        patterns = (FILE_NAME, f"*/{FILE_NAME}", f"{RUNS}/*.json", "*.sca", "results/*.sca")
        files = sorted({file for pattern in patterns for file in path.glob(pattern)})
    if not files:
        raise InputError(f"{path} holds no {FILE_NAME}, no campaign's runs and no .sca files")
    for file in files:
        yield read_results(file) if file.suffix == ".sca" else read_record(file)
