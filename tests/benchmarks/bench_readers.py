"""How each reader's time and memory grow with its file, and what oversized files cost.

Each file is read in a process of its own, whose address space is capped at 1 GB. Times are
processor seconds. Pass `growth` or `oversized`, and optionally words from the names of the cases.
"""

import io
import multiprocessing
import resource
import sys
import tempfile
import time
import tracemalloc
import warnings
import zipfile
from pathlib import Path

import numpy as np
import shapely

from peco_bridge import InputError
from peco_bridge.readers.deployment_file import read_node_table
from peco_bridge.readers.outline_file import read_outline
from readers import writers

ROWS = (2_000, 20_000)
CAP_BYTES = 1 << 30
NEARLY_FULL = 31 << 20
ALL_NODES = "*.h[0..199999].mobility.initialX = 1m\n**.initialY = 1m\n"


def nodes(count):
    places = np.random.default_rng(0).uniform(0, 2000, (count, 2)) + np.array([690000, 5334000])
    return [(f"n{k}", x, y) for k, (x, y) in enumerate(places.round(2).tolist())]


def disc(vertices):
    turns = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    return shapely.Polygon(
        np.column_stack([690e3 + 5e3 * np.cos(turns), 5334e3 + 5e3 * np.sin(turns)])
    )


def filled(start, item, end):
    return start + item * (NEARLY_FULL // len(item)) + end


def workbook(rows):
    """A workbook whose sheet has this XML for its rows."""
    small = zipfile.ZipFile(io.BytesIO(writers.as_workbook([])))
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as large:
        for name in small.namelist():
            large.writestr(name, small.read(name).replace(b"</row>", b"</row>" + rows.encode()))
    return saved.getvalue()


def sheet_rows(count):
    return "".join(f"<row>{f'<c><v>{k}</v></c>' * 3}</row>" for k in range(count))


OVERSIZED = {
    "workbook, 900,000 empty cells in a row": lambda: workbook(f"<row>{'<c/>' * 900_000}</row>"),
    "workbook, 7 million empty cells": lambda: workbook(f"<row>{'<c/>' * 7000}</row>" * 1000),
    "workbook, far cells": lambda: workbook('<row><c r="XFD1"><v>1</v></c></row>' * 300_000),
    "workbook, 400,000 rows": lambda: workbook(sheet_rows(400_000)),
    "workbook, 210,000 rows": lambda: workbook(sheet_rows(210_000)),
    "workbook, 140,000 rows": lambda: workbook(sheet_rows(140_000)),
    "ini, 400 equal configs": lambda: ALL_NODES + "".join(f"[C{k}]\n" for k in range(400)),
    "ini, 400 configs that differ": lambda: (
        ALL_NODES + "".join(f"[C{k}]\n**.initialY = 1m\n" for k in range(400))
    ),
    "ini, 400 wildcards": lambda: (
        "".join(f"*.g{k}*.*.initialX=1m\n" for k in range(400)) + ALL_NODES
    ),
    "ini, 31 MiB": lambda: filled("[General]\n", f"*.h[0].mobility.initialX = 1m{' ' * 40}\n", ""),
    "JSON, 31 MiB of lists": lambda: filled("[", "[],", "[]]"),
    "JSON, 31 MiB of numbers": lambda: filled("[[", "10,", "1]]"),
    "JSON, 31 MiB of nodes": lambda: filled("[", '{"id": "node", "x": 1.5, "y": 2.5},', "{}]"),
    "JSON, 31 MiB of other objects": lambda: filled("[", '{"ab": 10, "cd": 20, "ef": 300},', "{}]"),
    "JSON, 31 MiB of lines": lambda: filled("", '{"id": "a long name", "x": 1.5, "y": 2}\n', ""),
    "GeoJSON, 210,000 points": lambda: writers.as_geojson(nodes(210_000)),
    "XML, 31 MiB of elements": lambda: filled("<anim>", "<a/>", "</anim>"),
    "XML, 31 MiB of nesting": lambda: filled("<kml>", "<a>", ""),
    "XML, 31 MiB of nodes": lambda: filled(
        "<anim>", '<node id="1" locX="10" locY="2"/>', "</anim>"
    ),
    "XML, 31 MiB of motes": lambda: filled(
        "<simconf><simulation>", f"<mote a='1' b='2'>{' ' * 12}</mote>", "</simulation></simconf>"
    ),
    "CSV, 31 MiB of commas": lambda: filled("x,y\n", "1,2" + "," * 9000 + "\n", ""),
    "CSV, 31 MiB of words": lambda: filled("", "ab " * 3000 + "\n", ""),
    "CSV, 31 MiB of rows": lambda: filled("id,x,y\n", '"a long name for a node",10.5,20.25\n', ""),
    "CSV, 200,000 rows": lambda: writers.as_csv(nodes(200_000)),
    "WKT, 31 MiB outline": lambda: filled("POLYGON ((", "1 2,", "1 2))"),
    "KML, 31 MiB outline": lambda: writers.kml_outline(disc(8)).replace(
        "<coordinates>", filled("<coordinates>", "1,2 ", "")
    ),
    "GeoJSON, 490,000 vertices outline": lambda: writers.OUTLINES["geojson"](disc(490_000)),
}


def measure(path, is_outline, is_repeated):
    """Seconds, peak bytes, and the outcome."""
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    warnings.simplefilter("ignore")

    def read():
        start = time.process_time()
        try:
            read_outline(path, None) if is_outline else read_node_table(path)
        except InputError as error:
            return time.process_time() - start, str(error).removeprefix(str(path))[2:70]
        return time.process_time() - start, "read"

    seconds, outcome = min(read() for _ in range(4 if is_repeated else 1))
    if not is_repeated:
        status = Path("/proc/self/status").read_text()
        return seconds, 1024 * int(status.partition("VmHWM:")[2].split()[0]), outcome
    tracemalloc.start()
    read()
    return seconds, tracemalloc.get_traced_memory()[1], outcome


def apart(name, content, is_repeated):
    with (
        tempfile.TemporaryDirectory() as folder,
        multiprocessing.get_context("spawn").Pool(1) as pool,
    ):
        path = writers.saved(Path(folder), content)
        return pool.apply(measure, (path, name.endswith("outline"), is_repeated))


def growth(is_wanted):
    cases = {name: (write, nodes) for name, write in writers.NODES.items()}
    cases |= {f"{name} outline": (write, disc) for name, write in writers.OUTLINES.items()}
    for name in filter(is_wanted, cases):
        write, make = cases[name]
        few, many = (apart(name, write(make(count)), True) for count in ROWS)
        ratios = f"{many[0] / few[0]:4.1f} × the time, {many[1] / few[1]:4.1f} × the memory"
        print(f"{name:18} {many[0]:5.2f} s, {many[1] >> 20:3} MiB; {ratios}; {many[2]}", flush=True)


def oversized(is_wanted):
    for name in filter(is_wanted, OVERSIZED):
        seconds, peak, outcome = apart(name, OVERSIZED[name](), False)
        print(f"{name:40} {seconds:4.1f} s, {peak >> 20:3} MiB; {outcome}", flush=True)


if __name__ == "__main__":
    parts = {"growth": growth, "oversized": oversized}
    words = [word for word in sys.argv[1:] if word not in parts]
    for part in [part for part in parts if part in sys.argv] or parts:
        parts[part](lambda name: not words or any(word in name for word in words))
