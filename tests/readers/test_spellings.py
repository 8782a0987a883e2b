"""Repeated rows, units, and the names, cells and shapes that people really use."""

import hashlib
import io
import json
import re
import shlex
import warnings

import numpy as np
import openpyxl
import pytest

from peco_bridge import InputError, limits
from peco_bridge.readers.deployment_file import digest_of, read_node_table
from readers import writers
from readers.writers import saved
from support import DATA

THREE = [[10.5, 20.25], [14.5, 22.75], [30.25, 5.5]]
PLACES = [[11.5001, 48.1001], [11.5006, 48.1004], [11.5002, 48.1008]]
ABC, NUMBERED = ("a", "b", "c"), ("0", "1", "2")


def sample(name):
    return (DATA / "inputs" / name).read_text()


def table(header, row, points=THREE):
    rows = (row.format(a=ABC[k], k=k, x=x, y=y) for k, (x, y) in enumerate(points))
    return "\n".join([header, *rows])


def objects(item):
    return json.dumps({"result": [item(a, *place) for a, place in zip(ABC, PLACES, strict=True)]})


def log(header, row):
    return "\n".join([header, *(table("", row.replace("{t}", t)) for t in "12")])


@pytest.fixture
def read(tmp_path):
    def read_content(content, warning=None, **options):
        """It must warn as given, and not otherwise."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            nodes = read_node_table(saved(tmp_path, content), **options)
        matches = [bool(re.search(warning or "", str(w.message))) for w in caught]
        assert matches == ([True] if warning else [])
        return nodes

    return read_content


def own(nodes):
    return nodes.plane.in_own_coordinates(nodes.positions) if nodes.projection else nodes.positions


ORDER = "read as latitude, longitude"
READ = [
    (sample("own-id-column.csv"), ("p-07", "p-09", "p-12"), PLACES, None),
    (sample("one-cell.csv"), ("L1", "L2", "L3"), PLACES, ORDER),
    (sample("prefixed-axes.csv"), ABC, THREE, None),
    (sample("nested-deep.json"), ABC, PLACES, None),
    (sample("line-break-in-cell.csv"), ABC, THREE, None),
    (sample("units-row.csv"), ABC, THREE, None),
    (sample("other-network.ini"), NUMBERED, THREE, None),
    (sample("log-of-readings.csv"), ("north", "south"), THREE[:2], "4 rows are read as 2 nodes"),
    (sample("repeated.geojson"), ("a", "b"), PLACES[:2], "'a' in feature 1 and feature 3"),
    *((table(f"{n},x,y", "{a},{x},{y}"), ABC, THREE, None) for n in ("Nest_id", "sensor_index")),
    (table("Site,TrapID,x,y", "yard,{a},{x},{y}"), ABC, THREE, None),
    (table("Hive,x,y", "{a},{x},{y}"), ABC, THREE, "'Hive' is read as the id"),
    (table("id,POINT_X,POINT_Y,acc_x,acc_y", "{a},{x},{y},0,0"), ABC, THREE, None),
    (table("id;siteLat;siteLon", "{a};{y};{x}", PLACES), ABC, PLACES, None),
    (table("id,lat,lon", "{a},{y}° N,{x}°E", PLACES), ABC, PLACES, None),
    (table("id,lat,lon\n,degrees_north,degrees_east", "{a},{y},{x}", PLACES), ABC, PLACES, None),
    (table("id,GPS", "{a},{y} {x}", PLACES), ABC, PLACES, ORDER),
    (table("id;Lon/Lat", "{a};({x}, {y})", PLACES), ABC, PLACES, None),
    (table("id,where", '{a},"{y}° N, {x}° E"', PLACES), ABC, PLACES, None),
    (table("", '{a},"{y}, {x}"', PLACES), ABC, PLACES, ORDER),
    (table("WKT,id", "POINT ({x} {y}),{a}", PLACES), ABC, PLACES, "read as longitude, latitude"),
    (table("id,geom", "{a},SRID=4326;POINT({x} {y})", PLACES), ABC, PLACES, None),
    (table("id,position", '{a},"[{x}, {y}]"'), ABC, THREE, "read as x, y in metres"),
    (table("id,x,y", "{a},{x} m,{y}m"), ABC, THREE, None),
    (table('id,"x\n(m)","y\n(m)",note', '{a},{x},{y},"1 ""a""\n\n# b"'), ABC, THREE, None),
    (table("id,note,x,y", '{a},5" pipe,{x},{y}'), ABC, THREE, None),
    *((table(top, "{x} {y}"), NUMBERED, THREE, None) for top in ("# positions x y", "Positions")),
    (log("time,id,x,y", "{t},{a},{x},{y}"), ABC, THREE, "6 rows are read as 3 nodes"),
    (log("Date,Logger,x,y,T", "2024-01-0{t},{a},{x},{y},9"), ABC, THREE, "read as 3 nodes"),
    (
        objects(lambda a, x, y: {"devEUI": a, "gps": {"fix": {"lat": y, "lng": x}}}),
        *(ABC, PLACES, None),
    ),
    (
        objects(lambda a, x, y: {"id": a, "at": {"type": "Point", "coordinates": [x, y]}}),
        *(ABC, PLACES, None),
    ),
    (json.dumps({"fields": ["lon", "lat"], "data": PLACES}), NUMBERED, PLACES, None),
    (
        '{"devices": {'
        + table("", '"{a}": {{"now": {{"at": {{"x": {x}, "y": {y}}}}}}},')[:-1]
        + "}}",
        *(ABC, THREE, None),
    ),
    (objects(lambda a, x, y: {"id": a, "location": f"{y},{x}"}), ABC, PLACES, ORDER),
]


@pytest.mark.parametrize(("content", "ids", "points", "warning"), READ, ids=range(len(READ)))
def test_each_kind_of_file(read, content, ids, points, warning):
    nodes = read(content, warning)
    assert nodes.ids == ids
    assert own(nodes) == pytest.approx(np.array(points), rel=0, abs=1e-9)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("id,x,y\na,1,2\nb,1,2", None),
        ("x,y,z\n1,2,0\n1,2,3", None),
        ("x,y,serial\n1,2,a\n1,2,b", None),
        ("x,y\n1,2\n1,2", r"1 of 2 rows repeat a spot \(line 3 repeats line 2\)"),
        ("id,x,y,station,day\n1,1,2,a,1\n2,1,2,a,2", "pass --columns id=station"),
    ],
)
def test_different_nodes_may_share_a_spot(read, content, warning):
    assert read(content, warning).positions.tolist() == [[1, 2], [1, 2]]


def workbook_in_per_cent():
    book = openpyxl.load_workbook(
        io.BytesIO(writers.as_workbook([(1, 2, 0.97)], ("x", "y", "battery")))
    )
    book.active["C2"].number_format = "0%"
    book.save(file := io.BytesIO())
    return file.getvalue()


BATTERIES = [
    (sample("battery-percent.csv"), [970, 880, 1000], "--battery 1000J"),
    (sample("battery-mah.csv"), [25920, 12960, 25920], "--voltage 3.6"),
    ("x,y,Capacity [Ah]\n1,2,2.4", [25920], "--voltage"),
    ("x,y,Battery level (%),Battery (V)\n1,2,50,3.3", [500], "--battery"),
    ('[{"x": 1, "y": 2, "batteryPercent": 50}]', [500], "--battery"),
    ("x,y,battery\n1,2,97 %\n3,4,", [970, 1000], "--battery"),
    ("x,y,battery\nm,m,mAh\n1,2,2400", [25920], "--voltage"),
    ("x,y,battery\n-,,mAh\n1,2,2400", [25920], "--voltage"),
    ("x,y,% battery\n1,2,50", [500], "--battery"),
    ("x,y,energy\n1,2,600\n3,4,NA", [600, 1000], "missing for node '1'"),
    (workbook_in_per_cent(), [970], "--battery"),
]


@pytest.mark.parametrize(("content", "energy_j", "ask"), BATTERIES, ids=range(len(BATTERIES)))
def test_batteries_in_their_owners_units(read, tmp_path, content, energy_j, ask):
    assert read(content, battery_j=1000, voltage_v=3).energy_j.tolist() == energy_j
    with pytest.raises(InputError, match=ask):
        read(content)
    assert digest_of(saved(tmp_path, content))


def test_a_voltage_is_no_energy(read):
    nodes = read("id,x,y,battery_voltage,crop\na,1,2,3.3,oat")
    assert (nodes.energy_j, nodes.unused_columns) == (None, ("battery_voltage", "crop"))
    assert read("x,y,battery\n1,2,3.3 V").energy_j is None
    read("x,y,battery\n1,2,3.3", "looks like volts")


def test_the_flag_in_a_warning_says_what_was_meant(read):
    read(sample("battery-bare.csv"), "read as joules, but looks like per cent.*energy=battery:%")
    nodes = read(sample("battery-bare.csv"), columns="energy=battery:%", battery_j=1000)
    assert nodes.energy_j.tolist() == [970, 880, 1000]
    grid = "\n".join(f"S{k};{51 + k // 9 * 0.4:g};{3 + k % 9 * 0.4:g}" for k in range(81))
    for content in (sample("degrees-whole.csv"), grid):
        read(content, "look like degrees.*--columns lat=2,lon=3")
    nodes = read(sample("degrees-whole.csv"), columns="lat=2,lon=3")
    assert (nodes.ids[1], own(nodes)[1]) == ("S1", pytest.approx([3.4, 51]))


@pytest.mark.parametrize(
    "content",
    [
        table("id,across,up", "{a},{x},{y}"),
        table("Plot;Rechtswert;Hochwert;crop", "{a};{x};{y};oat"),
        table("id,start x,start y,end x,end y", "{a},{x},{y},0,0"),
        table("id,x (px),y (px)", "{a},{x},{y}"),
        table("", "{a},{x},{y},5"),
        table("day,x,y", "{k},{x},{y}"),
        log("x,y,celsius", "{x},{y},{t}"),
        log("x,y,station", "{x},{y},{a}"),
        log("id,x,y,energy", "{a},{x},{y},{t}00"),
    ],
    ids=range(9),
)
@pytest.mark.filterwarnings("ignore")
def test_a_refusal_shows_a_flag_that_reads_the_file(tmp_path, content):
    with pytest.raises(InputError, match="--columns") as error:
        read_node_table(saved(tmp_path, content))
    flag = shlex.split(re.findall(r"--columns ('.*?'|\S+)", str(error.value))[0])[0]
    assert read_node_table(saved(tmp_path, content), columns=flag).positions[:3].tolist() == THREE


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (table("Plot,E,N,x,y,batt", "{a},{x},{y},0,0,50"), "id=Plot,x=E,y=N,energy=batt:%"),
        (table("A survey\nno,up,on,b", "{a},{y},{x},50"), "id=1, x=3:m, y=2:m, energy=4:%"),
        (table("", "{a} {x} {y} 0.5"), "x=2,y=3,energy=4:kJ"),
        (table("id,spot,b (kJ)", "{a},{x} {y},0.5"), "xy=spot,energy=b (kJ)"),
        (
            "[" + table("", '{{"n": "{a}", "p": {{"u": {x}, "v": {y}}}, "b": 500}},')[:-1] + "]",
            "id=n,x=p.u,y=v,energy=b:J",
        ),
        (table("", '{{"id": "{a}", "x": {x}, "y": {y}, "now": {{"b": 50}}}}'), "energy=now.b:%"),
    ],
    ids=range(6),
)
def test_columns_by_name_or_position(read, content, columns):
    nodes = read(content, columns=columns, battery_j=1000)
    assert (nodes.ids, nodes.positions.tolist(), nodes.energy_j.tolist()) == (ABC, THREE, [500] * 3)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("x=E,y=N", "x=E,y=N names no column; the columns are 'id', 'x', 'y'"),
        ("energy=batt", "energy=batt names no column"),
        ("x=x", "give x and y"),
        ("x=2,y=2", "one column two meanings"),
        ("x=x:px,y=y", "x must be in m"),
        ("enrgy=3", "did you mean 'energy'"),
        ("id,x,y", "write it as in"),
    ],
)
def test_a_wrong_columns_flag(read, columns, message):
    with pytest.raises(InputError, match=message):
        read(table("id,x,y", "{a},{x},{y}"), columns=columns)


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("x,y\n#DIV/0!,2\n3,4", None, "line 2: x is '#DIV/0!'"),
        ("id,geometry\na,lost\nb,POINT (1 2)", None, "line 2: this is neither"),
        ("id,on,up\na,lost,lost\nb,1,2", "x=2,y=3", "line 2: this is neither"),
        ("a,n/a,n/a\nb,1,2", "x=2,y=3", "line 1: this is neither"),
    ],
)
def test_a_faulty_node_does_not_pass_for_a_comment_or_header(read, content, columns, message):
    with pytest.raises(InputError, match=message):
        read(content, columns=columns)


def test_other_guesses_are_announced(read):
    read("x,y,station,day\n1,2,n,1\n30,2,s,1\n1.1,2,n,2\n30.1,2,s,2", "rows at several times")
    read("a;51;3\nb;53.5;7\nc;50.2;5.5", "look like degrees")
    read("x;y\n9.000;200", "the point in '9.000' is read as decimal")
    level = '[{"x": 1, "y": 2, "batteryLevel": 50, "SOC (%)": 2}]'
    assert read(level, "is read as per cent", battery_j=1000).energy_j.tolist() == [500]


def test_lines_keep_their_numbers_after_a_cell_of_several(read):
    with pytest.raises(InputError, match="line 5: x is 'far'"):
        read('id,note,x,y\na,"1\n2\n3",1,2\nb,,far,4')
    read('id,x,y,note\na,1,2,"\nb,3,4,"', "line 2: a quoted cell goes on")


def test_a_workbooks_digest_stays_as_campaigns_hold_it(tmp_path):
    path = saved(tmp_path, writers.as_workbook([(7, 1.5, 2, 600)], ("id", "x", "y", "energy")))
    content = "(('7',), [[[1.5, 2.0]], [600.0], None])"
    assert digest_of(path) == hashlib.sha256(content.encode()).hexdigest()
    unnamed = (writers.as_workbook([("a", 1, y)], ("id", "on", "up")) for y in (2, 3))
    assert len({digest_of(saved(tmp_path, content)) for content in unnamed}) == 2


@pytest.mark.parametrize(
    ("limit", "content", "message"),
    [
        ("JSON_CONTAINERS", "[" + "[]," * 100, "lists and objects"),
        ("JSON_VALUES", "[[" + "1," * 101, "values"),
        ("XML_ELEMENTS", "<anim>" + "<a/>" * 100, "XML elements"),
        ("XML_ATTRIBUTES", "<anim " + "a='1' " * 101, "XML attributes"),
        ("WORKBOOK_ELEMENTS", writers.as_workbook(THREE * 30, ("x", "y")), "cells and other"),
        ("TABLE_CELLS", "x,y" + ",a" * 9 + "\n1,2" * 10, "cells"),
    ],
    ids=range(6),
)
def test_each_limit_holds(read, monkeypatch, limit, content, message):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(InputError, match=f"too many {message}"):
        read(content)


def test_configs_that_differ_in_nothing_that_is_read_are_worked_out_once(read):
    text = "*.h[0..999].mobility.initialX = 1m\n**.initialY = 1m\n"
    assert len(read(text + "".join(f"[Config C{k}]\na = {k}\n" for k in range(400))).ids) == 1000
