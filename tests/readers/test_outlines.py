"""Outlines and targets, in the plane of the nodes."""

import json

import numpy as np
import pytest
import shapely
from pydantic import TypeAdapter

from peco_bridge import InputError, limits
from peco_bridge.readers.deployment_file import digest_of, read_node_table, read_targets
from peco_bridge.readers.outline_file import read_outline
from peco_bridge.readers.plane import Plane
from readers import writers
from readers.writers import collection, feature, saved, zipped
from support import DATA, ROOT

SITES = ROOT.parent / "shared" / "data" / "sites"
DEGREES = DATA / "inputs" / "degrees.csv"
RECTANGLE = shapely.box(0, 0, 50, 25)
YARD = shapely.box(690000, 5334000, 690050, 5334025) - shapely.box(690010, 5334010, 690020, 5334020)
NODES = [("a", 690010.5, 5334020.25), ("b", 690014.5, 5334022.75)]

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def unpacked(folder, parts):
    for name, content in parts.items():
        saved(folder, content, name.replace("_", "."))
    return folder / "site.shp"


@pytest.mark.parametrize("kind", writers.OUTLINES)
def test_an_outline_lies_where_the_nodes_in_degrees_do(tmp_path, kind):
    nodes = read_node_table(saved(tmp_path, writers.as_kml(NODES)))
    outline, plane = read_outline(saved(tmp_path, writers.OUTLINES[kind](YARD)), nodes.plane)
    assert plane == nodes.plane
    assert outline.area == pytest.approx(1150, rel=1e-3)
    distances_m = shapely.distance(outline.boundary, shapely.points(nodes.positions))
    assert distances_m == pytest.approx([0.25, 2.25], rel=1e-3)


def test_without_nodes_the_plane_is_chosen_as_for_them(tmp_path):
    path = saved(tmp_path, writers.kml_outline(YARD))
    outline, plane = read_outline(path, None)
    assert (plane.own_system, outline.bounds[:2]) == ("EPSG:4326", pytest.approx((0, 0), abs=1e-3))
    assert read_outline(path, None, "EPSG:32632")[0].bounds == pytest.approx(YARD.bounds, abs=1e-5)
    outline, plane = read_outline(unpacked(tmp_path, writers.outline_parts(YARD)), None)
    assert (outline.equals(YARD), plane) == (True, Plane("EPSG:32632", "EPSG:32632"))


@pytest.mark.parametrize("plane", [Plane(), None])
def test_a_rectangle_in_plain_metres(tmp_path, plane):
    expected = (shapely.MultiPolygon([RECTANGLE]), Plane())
    assert read_outline(saved(tmp_path, RECTANGLE.wkt), plane) == expected
    assert read_outline(saved(tmp_path, f'WKT,name\n"{RECTANGLE.wkt}",yard'), plane) == expected
    with pytest.warns(UserWarning, match="read as metres"):
        assert read_outline(saved(tmp_path, shapely.to_geojson(RECTANGLE)), plane) == expected


def test_wkt_that_looks_like_degrees_is_read_so_with_a_warning(tmp_path):
    path = saved(tmp_path, shapely.box(11.5, 48.1, 11.501, 48.101).wkt)
    with pytest.warns(UserWarning, match="longitude, latitude.*SRID=4326"):
        assert read_outline(path, None)[0].area == pytest.approx(74.48 * 111.19, rel=1e-3)


def test_polygons_in_nested_collections_are_united(tmp_path):
    boxes = [shapely.box(690000 + x, 5334000, 690020 + x, 5334010) for x in (0, 10, 50)]
    inner = shapely.GeometryCollection([boxes[0], shapely.GeometryCollection(boxes[1:2])])
    parts = [collection([feature(inner.__geo_interface__)]), feature(boxes[2].__geo_interface__)]
    outline, _ = read_outline(saved(tmp_path, json.dumps(collection(parts, 32632))), None)
    assert sorted(part.area for part in outline.geoms) == [200, 300]


def test_a_shapefiles_rings_are_nested_whichever_way_they_wind(tmp_path):
    def area_of(*spans):
        rings = [shapely.box(69e4 + a, 5334e3 + a, 69e4 + b, 5334e3 + b).exterior for a, b in spans]
        shape = {"type": "Polygon", "coordinates": [list(ring.coords) for ring in rings]}
        parts = writers.shapefile_parts([("name", "C", 9)], [(shape, ["site"])])
        return read_outline(unpacked(tmp_path, parts), None)[0].area

    assert area_of((4, 6), (2, 8), (0, 10), (20, 21)) == 100 - 36 + 4 + 1
    with pytest.raises(InputError, match="two rings cross each other at"):
        area_of((0, 10), (5, 15))


def test_a_ring_may_touch_itself_around_a_hole(tmp_path):
    path = saved(tmp_path, "POLYGON ((0 0, 5 0, 3 4, 7 4, 5 0, 10 0, 10 10, 0 10, 0 0))")
    assert read_outline(path, None)[0].area == 92


REFUSED = [
    ("POLYGON ((0 0, 50 0, 50 25, 0 25))", "open: it starts at (0, 0) and ends at (0, 25)"),
    ("POLYGON ((0 0, 50 25, 50 0, 0 25, 0 0))", "crosses itself or another at (25, 12.5)"),
    ("POLYGON ((0 0, 9 0, 9 9, 0 0), (20 20, 21 20, 21 21, 20 20))", "hole lies outside"),
    ("POLYGON ((0 0, 9 0, 0 0))", "three corners"),
    ("POLYGON ((0 0, 9 0, 9 nan, 0 0))", "not a number"),
    ("POLYGON ((0 0, 9 0, 9 9, 0 0)", "the end of the file"),
    ("LINESTRING (0 0, 9 0, 9 9, 0 0)", "no polygon in it; close its lines"),
    ("x,y\n0,0\n9,0\n9,9", "no polygon"),
    (writers.as_geojson(NODES), "no polygon"),
    (writers.kml_outline(YARD), "in degrees, but the nodes are in metres"),
    (shapely.to_geojson(shapely.box(11.5, 48.1, 11.51, 48.11)), "in degrees, but the nodes"),
    (zipped(**writers.outline_parts(YARD) | {"site_prj": ""}), "put its .prj file beside it"),
    (zipped(**writers.outline_parts(YARD) | {"site_shp": b"\0\0\x27\x0a"}), "damaged"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[text for _, text in REFUSED])
def test_a_bad_outline_gets_one_line(tmp_path, content, message):
    with pytest.raises(InputError, match=r"\A.*site\.dat.*\Z") as error:
        read_outline(saved(tmp_path, content, "site.dat"), Plane())
    assert message in str(error.value)


@pytest.mark.parametrize("kind", writers.OUTLINES)
def test_the_limit_on_vertices(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(limits, "OUTLINE_VERTICES", 9)
    with pytest.raises(InputError, match="too many vertices"):
        read_outline(saved(tmp_path, writers.OUTLINES[kind](YARD)), None)


def test_attributes_are_columns(tmp_path):
    fields = [("Plot_ID", "C", 9), ("batt_pct", "N", 5, 1), ("crop", "C", 9)]
    records = [({"type": "Point", "coordinates": xy}, [n, 50, "oat"]) for n, *xy in NODES]
    data = '<ExtendedData><Data name="batt_pct"><value>50</value></Data><SchemaData>'
    data += '<SimpleData name="crop">oat</SimpleData></SchemaData></ExtendedData><Point>'
    marked = saved(tmp_path, writers.as_kml(NODES).replace("<Point>", data))
    for path in (unpacked(tmp_path, writers.shapefile_parts(fields, records)), marked):
        nodes = read_node_table(path, battery_j=800)
        assert (nodes.ids, nodes.unused_columns) == (("a", "b"), ("crop",))
        assert nodes.energy_j.tolist() == [400, 400]


def test_a_shapefiles_digest_covers_its_siblings(tmp_path):
    parts = writers.outline_parts(YARD)
    before = digest_of(unpacked(tmp_path, parts))
    assert digest_of(saved(tmp_path, zipped(**parts))) == before
    for name, (old, new) in {"site_prj": (b"9.0", b"15.0"), "site_dbf": (b"site", b"yard")}.items():
        changed = parts | {name: parts[name].replace(old, new)}
        assert digest_of(unpacked(tmp_path, changed)) != before


@pytest.mark.parametrize(
    ("content", "own_system", "first"),
    [
        ("lat,lon\n48.1,11.5\n48.11,11.52", "EPSG:4326", (11.5, 48.1)),
        (writers.as_geojson(NODES), "EPSG:32632", NODES[0][1:]),
        (writers.as_geojson([("a", 1280000, 6123000)], 3857), "EPSG:3857", (1280000, 6123000)),
        ("x_ft,y_cm\n10,20\n30,40", None, (10, 20)),
    ],
    ids=range(4),
)
def test_a_stored_plane_leads_back_to_the_files_coordinates(tmp_path, content, own_system, first):
    nodes, stored = read_node_table(saved(tmp_path, content)), TypeAdapter(Plane)
    plane = stored.validate_json(stored.dump_json(nodes.plane))
    assert plane.own_system == own_system
    assert plane.in_own_coordinates(nodes.positions)[0] == pytest.approx(first, rel=1e-10)


@pytest.mark.parametrize("of_nodes", [writers.as_kml, writers.as_geojson])
@pytest.mark.parametrize("of_targets", [writers.as_kml, writers.as_geojson, writers.as_shapefile])
def test_targets_in_any_system_come_into_the_nodes_plane(tmp_path, of_nodes, of_targets):
    nodes = read_node_table(saved(tmp_path, of_nodes(NODES)))
    targets = read_targets(saved(tmp_path, of_targets(NODES[1:])), nodes.plane)
    assert targets.positions == pytest.approx(nodes.positions[1:], rel=0, abs=1e-5)


def test_targets_need_no_batteries_or_ranges(tmp_path):
    path = saved(tmp_path, "id,x_m,y_m,battery (%),energy,range (px)\nwell,1,2,full,,?")
    for plane in (Plane(), read_node_table(DEGREES).plane):
        assert read_targets(path, plane).positions.tolist() == [[1, 2]]


def test_targets_whose_plane_is_in_doubt(tmp_path):
    with pytest.raises(InputError, match="name the columns lat and lon"):
        read_targets(saved(tmp_path, "x,y\n1,2"), read_node_table(DEGREES).plane)
    with pytest.raises(InputError, match="the nodes are in metres"):
        read_targets(DEGREES, Plane())
    with pytest.warns(UserWarning, match="taken to be in this file's, EPSG:32632"):
        read_targets(saved(tmp_path, writers.as_geojson(NODES)), Plane())
    with pytest.warns(UserWarning, match="read as metres, though"):
        read_targets(saved(tmp_path, "x,y\n1,2"), Plane(x_unit_m=0.01, y_unit_m=0.01))


@pytest.mark.skipif(not SITES.exists(), reason="the real sites are absent")
def test_a_real_farm_holds_its_nodes():
    nodes = read_node_table(SITES / "cook-east-points.geojson")
    outline, _ = read_outline(SITES / "cook-east-boundary.geojson", nodes.plane)
    assert outline.area == pytest.approx(375_243, abs=1)
    assert np.mean(shapely.contains_xy(outline, *nodes.positions.T)) > 0.99
