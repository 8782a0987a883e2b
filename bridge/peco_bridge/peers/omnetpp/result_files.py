"""OMNeT++'s result files, as text or SQLite. Either kind may hold several runs."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

Vector = list[tuple[float, float]]  # time in seconds, and value

_SQLITE = b"SQLite format 3\0"
_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|\S+')


@dataclass
class RecordedRun:
    """What a scalar file holds of one run. Modules are named below the network, which is ""."""

    name: str
    attributes: dict[str, str] = field(default_factory=dict)
    config: list[tuple[str, str]] = field(default_factory=list)  # the first match counts
    parameters: dict[str, str] = field(default_factory=dict)  # the network's own
    scalars: dict[str, dict[str, float]] = field(default_factory=dict)  # by module

    @property
    def network(self) -> str:
        return self.attributes.get("network", "PecoNetwork").rpartition(".")[2]

    def option(self, key: str) -> str | None:
        return next((value for name, value in self.config if name == key), None)

    def add_parameter(self, module: str, name: str, value: str) -> None:
        if "." not in module:
            self.parameters[name] = value

    def add_scalar(self, module: str, name: str, value: float) -> None:
        self.scalars.setdefault(module.partition(".")[2], {})[name] = value


def is_result_file(path: Path) -> bool:
    head = _head(path) if path.is_file() else b""
    return head.startswith(_SQLITE) or bool(re.match(rb"version \d+\s+run ", head))


def holds_scalars(path: Path) -> bool:
    try:
        return any(run.scalars for run in read_runs(path))
    except ValueError:  # some other database
        return False


def read_runs(path: Path) -> Iterator[RecordedRun]:
    """A vector file gives its runs' attributes and config, and nothing else."""
    return _sqlite_runs(path) if _head(path).startswith(_SQLITE) else _text_runs(path)


def read_vectors(path: Path, run_name: str, module: str) -> dict[str, Vector]:
    """One module's vectors in one run. OMNeT++ may leave out one that has no values."""
    read = _sqlite_vectors if _head(path).startswith(_SQLITE) else _text_vectors
    return {name.removesuffix(":vector"): v for name, v in read(path, run_name, module).items()}


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(32)


def _lines(path: Path) -> Iterator[str]:
    # An ini file's descriptions are copied in, whatever their encoding.
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        yield from (line.strip() for line in file)


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    words = _WORD.findall(line)
    return [re.sub(r"\\(.)", r"\1", word[1:-1]) if word[0] == '"' else word for word in words]


def _text_runs(path: Path) -> Iterator[RecordedRun]:
    run = None
    for line in _lines(path):
        if line.startswith("run "):
            if run:
                yield run
            run = RecordedRun(_words(line)[1])
        elif run and line.startswith("attr "):  # the run's own come before those of its results
            _, name, *value = _words(line)
            run.attributes.setdefault(name, " ".join(value))
        elif run and line.startswith("config "):
            _, name, *value = _words(line)
            run.config.append((name, " ".join(value)))
        elif run and line.startswith("par "):
            _, module, name, text = _words(line)
            run.add_parameter(module, name, text)
        elif run and line.startswith("scalar "):
            _, module, name, text = _words(line)
            run.add_scalar(module, name, float(text))
    if run:
        yield run


def _text_vectors(path: Path, run_name: str, module: str) -> dict[str, Vector]:
    by_name: dict[str, Vector] = {}
    by_number: dict[str, Vector] = {}
    ours = False
    for line in _lines(path):
        if line.startswith("run "):
            ours = _words(line)[1] == run_name
        elif ours and line.startswith("vector "):
            _, number, owner, name, *_ = _words(line)
            if owner.partition(".")[2] == module:
                by_number[number] = by_name[name] = []
        elif ours and (words := line.split()) and words[0] in by_number:
            _, *_, time_s, value = words  # the event's number may stand between
            by_number[words[0]].append((float(time_s), float(value)))
    return by_name


@contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            database.text_factory = lambda data: data.decode(errors="replace")
            yield database
    except sqlite3.Error as error:
        raise ValueError(str(error)) from None


def _sqlite_runs(path: Path) -> Iterator[RecordedRun]:
    with _database(path) as database:

        def rows(columns: str, table: str, number: int) -> sqlite3.Cursor:
            query = f"SELECT {columns} FROM {table} WHERE runId = ? ORDER BY rowid"
            return database.execute(query, [number])

        for number, name in database.execute("SELECT runId, runName FROM run").fetchall():
            run = RecordedRun(name, dict(rows("attrName, attrValue", "runAttr", number)))
            run.config += rows("configKey, configValue", "runConfig", number)
            for row in rows("moduleName, paramName, paramValue", "parameter", number):
                run.add_parameter(*row)
            for row in rows("moduleName, scalarName, scalarValue", "scalar", number):
                if row[2] is not None:  # SQLite stores NaN as NULL
                    run.add_scalar(*row)
            yield run


def _sqlite_vectors(path: Path, run_name: str, module: str) -> dict[str, Vector]:
    query = """
        SELECT vectorName, simtimeRaw, simtimeExp, value
        FROM vectorData JOIN vector USING (vectorId) JOIN run USING (runId)
        WHERE runName = ? AND substr(moduleName, instr(moduleName, '.') + 1) = ?
            AND value IS NOT NULL
        ORDER BY vectorData.rowid"""
    by_name: dict[str, Vector] = {}
    with _database(path) as database:
        for name, ticks, exponent, value in database.execute(query, [run_name, module]):
            by_name.setdefault(name, []).append((ticks / 10**-exponent, value))
    return by_name
