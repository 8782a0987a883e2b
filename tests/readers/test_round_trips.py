"""What is written in each format is read back, and damage gives no traceback or stray node.

PECO_READER_ROUNDS makes the runs longer.
"""

import csv
import io
import os
import random
import re
import zipfile

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from peco_bridge import InputError
from peco_bridge.files import as_typed, csv_rows
from peco_bridge.readers.deployment_file import digest_of, read_node_table
from peco_bridge.readers.outline_file import read_outline
from peco_bridge.readers.plane import Plane
from readers import writers
from readers.writers import saved
from support import DATA

ROUNDS = int(os.environ.get("PECO_READER_ROUNDS", 8))
UTM = f"EPSG:{writers.UTM}"
THREE = [("a", 690010.5, 5334020.25), ("b", 690014.5, 5334022.75), ("c", 690030.25, 5334005.5)]
YARD = shapely.box(690000, 5334000, 690050, 5334025) - shapely.box(690010, 5334010, 690020, 5334020)
PATCHES = [b"", b"\n", b"*", b"[]", b"{}", b"null", b"9e999", b'"', b",", b" ", b"-", b"(", b"<"]

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.parametrize("kind", writers.NODES)
def test_nodes_come_back(tmp_path, kind):
    for rng in map(random.Random, range(ROUNDS)):
        names = rng.sample(["007", "7", "7.0", "Bé", "a b", "-1", "x", "1e3", "北", "n-2"], 9)
        nodes = [
            (name, *(round(rng.uniform(at, at + 900), rng.randint(0, 6)) for at in (69e4, 5334e3)))
            for name in names[: rng.randint(1, 9)]
        ]
        read = read_node_table(saved(tmp_path, writers.NODES[kind](nodes)), UTM)
        ids = [node[0] if kind in writers.NAMED_NODES else str(k) for k, node in enumerate(nodes)]
        assert list(read.ids) == ids
        assert read.positions == pytest.approx(np.array([n[1:] for n in nodes]), rel=0, abs=2e-6)


@pytest.mark.parametrize("kind", writers.OUTLINES)
def test_outlines_come_back(tmp_path, kind):
    for rng in map(np.random.default_rng, range(ROUNDS)):
        discs = shapely.buffer(shapely.points(rng.uniform(0, 60, (9, 2)) + THREE[0][1:]), 15, 3)
        shape = shapely.union_all(discs[:6]) - shapely.union_all(shapely.buffer(discs[6:], -9))
        outline, _ = read_outline(saved(tmp_path, writers.OUTLINES[kind](shape)), Plane(UTM, UTM))
        assert outline.is_valid
        assert (outline ^ shape).area < 1e-3


typed = st.text("=+-@'\"#%/,;|\t\n 1a.", min_size=1, max_size=5).filter(lambda t: t == t.strip())


@settings(max_examples=10 * ROUNDS)
@given(st.dictionaries(typed, st.floats(-1e8, 1e8), min_size=1, max_size=4))
def test_our_own_csv_keeps_text_as_text_and_floats_exact(tmp_path_factory, xs):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    with csv_rows(path) as add_row:
        add_row(["id", "x_m", "y_m"])
        for k, (name, x) in enumerate(xs.items()):
            add_row([name, np.float64(x), k])
    nodes = read_node_table(path)
    assert (nodes.ids, nodes.positions[:, 0].tolist()) == (tuple(xs), list(xs.values()))
    for cell, _, _ in csv.reader(io.StringIO(path.read_text())):
        assert cell[0] not in "=+-@" or float(cell) <= 0


def test_the_cells_of_our_own_csv(tmp_path):
    with csv_rows(tmp_path / "a.csv") as add_row:
        add_row([True, np.True_, None, 0.1 + 0.2, "-1.5", "-1+1", "\t=A1", [1, 2], "a;=1"])
    expected = '1,1,,0.30000000000000004,-1.5,\'-1+1,"\'\t=A1","[1, 2]","a;=1"\n'
    assert (tmp_path / "a.csv").read_text() == expected
    assert [as_typed(cell) for cell in ("'=1+1", "'t Hof", "''@a")] == ["=1+1", "'t Hof", "'@a"]


def test_a_csv_that_is_not_finished_leaves_the_old_one(tmp_path):
    def fail_halfway():
        with csv_rows(saved(tmp_path, "old")) as add_row:
            add_row(["new"])
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_halfway()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def mutated(data, rng):
    """One small change. In an archive it is mostly made inside, past the checksums."""
    if data.startswith(b"PK") and rng.random() < 0.8:
        with (
            zipfile.ZipFile(io.BytesIO(data)) as old,
            zipfile.ZipFile(new := io.BytesIO(), "w") as z,
        ):
            chosen = rng.choice(old.namelist())
            for name in old.namelist():
                z.writestr(name, mutated(old.read(name), rng) if name == chosen else old.read(name))
        return new.getvalue()
    start, patch = rng.randint(0, len(data)), rng.choice([*PATCHES, rng.randbytes(1)])
    return data[:start] + patch + data[start + rng.choice([0, 1, len(patch), rng.randint(0, 12)]) :]


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


SAMPLES = sorted(path.name for path in (DATA / "inputs").iterdir())


@pytest.mark.parametrize("name", [*SAMPLES, *writers.NODES])
def test_damaged_nodes_are_refused_or_gain_no_node(tmp_path, name):
    made = name in writers.NODES
    data = as_bytes(writers.NODES[name](THREE) if made else (DATA / "inputs" / name).read_bytes())
    # Damage may turn a log's readings into nodes, but never makes more nodes than there were rows.
    rows = 3 if made else len(re.findall(rb'"Point"', data)) or max(len(data.splitlines()), 3)
    rng = random.Random(name)
    for _ in range(ROUNDS):
        path = saved(tmp_path, content := mutated(data, rng))
        try:
            nodes = read_node_table(path, battery_j=1000, voltage_v=3)
        except InputError as error:
            message = str(error)
        else:
            message = digest_of(path)
            assert 0 < len(set(nodes.ids)) == len(nodes.positions) <= rows, content
            assert np.isfinite(nodes.positions).all(), content
        assert "\n" not in message, content


@pytest.mark.parametrize("kind", writers.OUTLINES)
def test_a_damaged_outline_is_refused_or_valid(tmp_path, kind):
    data, rng = as_bytes(writers.OUTLINES[kind](YARD)), random.Random(kind)
    for _ in range(2 * ROUNDS):
        try:
            outline, _ = read_outline(saved(tmp_path, content := mutated(data, rng)), None)
        except InputError:
            continue
        assert outline.is_valid, content
        assert outline.area > 0, content
