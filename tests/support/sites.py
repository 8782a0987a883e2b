"""Small sites, and the comparison of two peers' runs."""

import json
from dataclasses import replace

import pytest

from support import ROOT

ORCHARD = ROOT / "examples" / "orchard"
REAL_SITES = ROOT.parent / "shared" / "data" / "sites"
# An L with a hole, in a box of 30 x 20 m.
L_RINGS = [
    [(0, 0), (30, 0), (30, 9.5), (14.5, 9.5), (14.5, 20), (0, 20), (0, 0)],
    [(4, 4), (4, 9), (9.5, 8), (8, 4), (4, 4)],
]


def outline_file(folder, rings=L_RINGS):
    rings_text = ", ".join("(" + ", ".join(f"{x} {y}" for x, y in ring) + ")" for ring in rings)
    (folder / "outline.wkt").write_text(f"POLYGON ({rings_text})")
    return str(folder / "outline.wkt")


def points_file(folder, points, name="targets.csv"):
    rows = [f"t{k},{x},{y}" for k, (x, y) in enumerate(points)]
    (folder / name).write_text("\n".join(["id,x_m,y_m", *rows]))
    return str(folder / name)


def document_of(record):
    return json.loads(record.to_json())


def assert_same_run(mock, real):
    assert mock.counters == real.counters
    for ours, theirs in zip(mock.periods, real.periods, strict=True):
        assert replace(ours, energy_j={}) == replace(theirs, energy_j={})
        assert ours.energy_j == pytest.approx(theirs.energy_j, abs=1e-3)
    for ours, theirs in zip(mock.nodes, real.nodes, strict=True):
        assert ours.residual_energy_j == pytest.approx(theirs.residual_energy_j, abs=1e-3)
        blank = {"energy_j": {}, "residual_energy_j": 0}
        assert replace(ours, **blank) == replace(theirs, **blank)
