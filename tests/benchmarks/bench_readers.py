"""How each reader's time and memory grow with its file, and what oversized files cost.

An oversized file is read in a process of its own, whose address space is capped at 1 GiB. Times are
processor seconds. With tests/ on the PYTHONPATH, pass `growth` or `oversized`, and optionally words
from the names of the cases.
"""

import gc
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

ROWS = (1_000, 10_000)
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
    "GeoJSON, 200,000 points": lambda: writers.as_geojson(nodes(200_000)),
    "KML, 200,000 points": lambda: writers.as_kml(nodes(200_000)),
    "shapefile, 200,000 points": lambda: writers.as_shapefile(nodes(200_000)),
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


def read(path, name):
    """Seconds, and the outcome."""
    warnings.simplefilter("ignore")
    start, outcome = time.process_time(), "read"
    try:
        read_outline(path, None) if name.endswith("outline") else read_node_table(path)
    except InputError as error:
        outcome = str(error).removeprefix(str(path))[2:70]
    return time.process_time() - start, outcome


def traced_bytes(path, name):
    tracemalloc.start()
    read(path, name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth(folder, is_wanted):
    cases = {name: (write, nodes) for name, write in writers.NODES.items()}
    cases |= {f"{name} outline": (write, disc) for name, write in writers.OUTLINES.items()}
    for name in filter(is_wanted, cases):
        write, make = cases[name]
        few, many = (writers.saved(folder, write(make(count)), str(count)) for count in ROWS)
        _, outcome = read(many, name)
        gc.collect()
        gc.freeze()  # the collector should not go through what the benchmark itself holds
        # Ten small reads beside each large one meet the same load from other programs.
        turns = [
            (sum(read(few, name)[0] for _ in range(10)), read(many, name)[0]) for _ in range(5)
        ]
        times = np.median([10 * large / small for small, large in turns])
        memory = traced_bytes(many, name) / traced_bytes(few, name)
        ratios = f"{times:4.1f} × the time, {memory:4.1f} × the memory"
        print(f"{name:18} {min(t for _, t in turns):5.2f} s; {ratios}; {outcome}", flush=True)


def read_under_the_cap(path, name):
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    seconds, outcome = read(path, name)
    peak_kib = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    return f"{name:40} {seconds:4.1f} s, {peak_kib >> 10:3} MiB; {outcome}"


def oversized(folder, is_wanted):
    for name in filter(is_wanted, OVERSIZED):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            path = writers.saved(folder, OVERSIZED[name]())
            print(pool.apply(read_under_the_cap, (path, name)), flush=True)


if __name__ == "__main__":
    parts = {"growth": growth, "oversized": oversized}
    words = [word for word in sys.argv[1:] if word not in parts]
    for part in [part for part in parts if part in sys.argv] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[part](Path(folder), lambda name: not words or any(w in name for w in words))
