"""Deployments in latitude and longitude."""

import json

import numpy as np
import pyproj
import pytest

from peco_bridge import InputError
from peco_bridge.peers.simulate import prepare
from peco_bridge.readers.deployment_file import read_node_table, read_targets
from peco_bridge.scenario.deployment import deploy
from peco_bridge.scenario.loading import make_scenario
from support import DATA

INPUTS = DATA / "inputs"
DEGREES = [(11.5, 48.1), (11.52, 48.11), (11.505, 48.12)]
SURVEY = {"deployment": INPUTS / "degrees.csv", "sensing_range": 1000}

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def geojson(system=None):
    convert = pyproj.Transformer.from_crs(4326, system or 4326, always_xy=True).transform
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Point", "coordinates": [*convert(*place), 520]},
        }
        for name, place in zip("abc", DEGREES, strict=True)
    ]
    crs = {"crs": {"type": "name", "properties": {"name": system}}} if system else {}
    return json.dumps({"type": "FeatureCollection", "features": features} | crs)


def distances_m(tmp_path, content):
    (tmp_path / "nodes").write_text(content)
    first, *others = read_node_table(tmp_path / "nodes").positions
    return np.hypot(*(others - first).T)


@pytest.mark.parametrize(
    "content",
    [
        (INPUTS / "degrees.csv").read_text(),
        (INPUTS / "degrees.csv").read_text().replace(",", ";").replace(".", ","),
        "Longitude (°E),Latitude (°N)\n" + "\n".join(f"{x},{y}" for x, y in DEGREES),
        "x (deg),y (deg)\n" + "\n".join(f"{x},{y}" for x, y in DEGREES),
        "lat,lon\n-48.1,179.99\n-48.11,-179.99\n-48.12,179.995",
        json.dumps([{"lat": y, "lng": x} for x, y in DEGREES]),
        json.dumps({"type": "MultiPoint", "coordinates": DEGREES}),
        *map(geojson, [None, "urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326"]),
        *map(geojson, ["urn:ogc:def:crs:EPSG::32632", "EPSG:3857"]),
        "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n"
        "1 48.06 11.30\n2 48.066 11.312\n3 48.072 11.303",
        "".join(
            f"*.h[{k}].mobility.initialLongitude = {x}deg\n"
            f"*.h[{k}].mobility.initialLatitude = {y}deg\n"
            for k, (x, y) in enumerate(DEGREES)
        ),
    ],
    ids=range(14),
)
def test_distances_are_those_on_the_ground(tmp_path, content):
    assert distances_m(tmp_path, content) == pytest.approx([1858.7, 2254.8], rel=1e-3)


@pytest.mark.parametrize("name", ["degrees-no-header.csv", "degrees-as-xy.csv"])
def test_degrees_that_are_not_named_so_are_warned_of(name):
    with pytest.warns(UserWarning, match="look like degrees.*lat and lon"):
        read_node_table(INPUTS / name)


def test_stated_metres_are_not_doubted(tmp_path):
    assert distances_m(tmp_path, "x_m,y_m\n11.5,48.1\n11.52,48.1") == pytest.approx([0.02])


def test_a_plane_that_distorts_is_warned_of_and_one_in_degrees_refused():
    with pytest.warns(UserWarning, match="by up to 5.\\.. %"):
        read_node_table(INPUTS / "degrees.csv", "EPSG:3857")
    for projection, cause in [("EPSG:4326", "does not give metres"), ("flat", "unknown")]:
        with pytest.raises(InputError, match=cause):
            read_node_table(INPUTS / "degrees.csv", projection)


def test_the_record_holds_the_projection_and_runs_again(run):
    record = run(**SURVEY, periods=2)
    stored = json.loads(record.to_json())["scenario"]
    to_degrees = pyproj.Transformer.from_crs(stored["projection"], 4326, always_xy=True).transform
    assert np.array([to_degrees(n.x, n.y) for n in record.nodes]) == pytest.approx(
        np.array(DEGREES), abs=1e-9
    )
    assert run(**stored) == record


@pytest.mark.parametrize("sink", ["11.52,48.11", "48.11,11.52"])
def test_the_sink_and_targets_share_the_nodes_plane(sink, tmp_path):
    deployment = deploy(make_scenario(SURVEY | {"sink": sink}))
    (tmp_path / "targets.csv").write_text("lat,lon\n48.12,11.505")
    assert deployment.sink == tuple(deployment.positions[1])
    targets = read_targets(tmp_path / "targets.csv", read_node_table(SURVEY["deployment"]).plane)
    assert targets.positions.tolist() == [deployment.positions[2].tolist()]


def test_degrees_and_metres_are_not_mixed():
    with pytest.raises(InputError, match="LONGITUDE,LATITUDE"):
        deploy(make_scenario(SURVEY | {"sink": "25,12.5"}))


def test_a_large_field_runs_with_its_sensing_range_or_names_the_flag(run):
    path = INPUTS / "kilometres.csv"
    assert run(deployment=path, sensing_range=3000, periods=1).periods[0].active == ["a", "b", "c"]
    with pytest.raises(InputError, match="Set --sensing-range"):
        prepare(make_scenario({"deployment": path}))
