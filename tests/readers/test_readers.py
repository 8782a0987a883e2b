"""Each format gives the same three nodes, and what is doubtful in it gets a message."""

import hashlib
import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from peco_bridge import InputError, limits
from peco_bridge.readers.deployment_file import digest_of, read_node_table
from support import DATA, ROOT

INPUTS = DATA / "inputs"
INTEL_LAB = ROOT.parent / "shared" / "data" / "deployments" / "intel-lab.txt"
THREE = [[10.5, 20.25], [14.5, 22.75], [30.25, 5.5]]
NUMBERED, FROM_1, LETTERS = ("0", "1", "2"), ("1", "2", "3"), ("a", "b", "c")

strictly = pytest.mark.filterwarnings("error")


def each(template, joint="\n"):
    """The template for each node, in which {k} counts from 0, {n} from 1 and {a} from a."""
    return joint.join(
        template.format(k=k, n=k + 1, a=LETTERS[k], x=x, y=y) for k, (x, y) in enumerate(THREE)
    )


def book(**sheets):
    workbook = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def read_content(content, name="nodes"):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_node_table(folder / name)

    return read_content


INET = each("*.host[{k}].mobility.initialX = {x}m\n*.host[{k}].mobility.initialY = {y}m") + "\n"
CASTALIA = each("SN.node[{k}].xCoor = {x}\nSN.node[{k}].yCoor = {y}") + "\n"
OURS = each("*.node[{k}].x = {x}m\n*.node[{k}].y = {y}m") + "\n"
NS = each("$node_({k}) set X_ {x}\n$node_({k}) set Y_ {y}\n$node_({k}) set Z_ 0.0") + "\n"
TSP = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n" + each(" {n} {x} {y}")
TRACE = each("now=+0ns node={k} pos={x}:{y}:0 vel=0:0:0")
ANIMATION = "<anim>" + each('<node id="{k}" locX="{x}" locY="{y}"/>')
MOTES = "<?xml version='1.0'?><simconf><simulation>" + each(
    "<mote><interface_config>Position<x>{x}</x><y>{y}</y><z>0</z></interface_config>"
    "<interface_config>MoteID<id>{n}</id></interface_config></mote>"
)
OBJECTS = each('{{"id": "{a}", "x": {x}, "y": {y}}}', ",")
SHEET = [["id", "x", "y"], *([name, *xy] for name, xy in zip(LETTERS, THREE, strict=True))]


@pytest.mark.parametrize(
    "name",
    [
        *["pandas-index.csv", "r-table.txt", "inet.ini", "yard.csc", "cooja-positions.dat"],
        *["yard.ns_movements", "yard.tsp", "testbed.json"],
    ],
)
@strictly
def test_the_sample_files(name):
    assert read_node_table(INPUTS / name).positions.tolist() == THREE


def test_utm_is_taken_as_it_is():
    assert (read_node_table(INPUTS / "utm.csv").positions - (690000, 5334000)).tolist() == THREE


SAME_NODES = [
    (",0,1,2\n" + each("{k},{n},{x},{y}"), FROM_1),
    ("Unnamed: 0,x,y\n" + each("{k},{x},{y}"), NUMBERED),
    ("      0      1\n" + each("{k}  {x}  {y}"), NUMBERED),
    ('"","V1","V2"\n' + each('"{n}",{x},{y}'), FROM_1),
    ('"V1" "V2"\n' + each('"{n}" {x} {y}'), FROM_1),
    ('"id"\t"x"\t"y"\n' + each('"{n}"\t"{a}"\t{x}\t{y}'), LETTERS),
    ("x y\n" + each("{n} {x} {y}"), FROM_1),
    (each("{n}.0 {x} {y}"), ("1.0", "2.0", "3.0")),
    ("#node time(s) x y\n" + each("{k} 0.0 {x} {y}\n{k} 9.5 {x} {y}"), NUMBERED),
    (CASTALIA + 'SN.numNodes = 3\nSN.node[*].MobilityManagerName = "NoMobilityManager"', NUMBERED),
    ("[General]\n" + "\n".join(reversed(OURS.split("\n"))), NUMBERED),
    (f"[Config A]\n{INET}[B]\nextends = A\nrepeat = 2\n[General]\n**.initialX = 1m", NUMBERED),
    (f"*.numHosts = 3\n{INET}**.mobility.initial* = uniform(0m,\n   9m)  # a [note]", NUMBERED),
    (INET.replace("[0].mobility.initialX", "[..0].**.initialX") + '**.a = "#" \\\n"b"', NUMBERED),
    ("**.host[1..1].mobility.initialY = 0.02275km\n" + INET.replace("22.75m", "1m"), NUMBERED),
    (each("**.{a}.mobility.initialX = {x}m\n**.{a}.mobility.initialY = {y}m"), LETTERS),
    (f'# setdest\n{NS}$god_ set-dist 0 1 1\n$ns_ at 2 "$node_(0) setdest 10.5 20.25 3"', NUMBERED),
    ("set ns [new Simulator]\n" + each("${a} set X_ {x}; ${a} set Y_ {y} ;# m"), LETTERS),
    (TRACE, NUMBERED),
    (ANIMATION + '<nu p="c" id="0"/></anim>', NUMBERED),
    (MOTES + "</simulation><plugin>TimeLine<mote>0</mote></plugin></simconf>", FROM_1),
    (TSP + "\nDEMAND_SECTION\n1 0\n2 4\n3 4\nEOF", FROM_1),
    (TSP.replace("2D", "3D").replace("5\n", "5 1\n") + " 1", FROM_1),
    (json.dumps(THREE), NUMBERED),
    (json.dumps(SHEET), LETTERS),
    (json.dumps(dict(zip(LETTERS, THREE, strict=True))), LETTERS),
    (json.dumps(dict(zip("xy", zip(*THREE, strict=True), strict=True))), NUMBERED),
    ('{"x": {' + each('"{a}": {x}', ",") + '}, "y": {' + each('"{a}": {y}', ",") + "}}", LETTERS),
    (json.dumps({"columns": SHEET[0], "index": [0, 1, 2], "data": SHEET[1:]}), LETTERS),
    (each('{{"name": "{a}", "position": {{"x": {x}, "y": {y}}}}}'), LETTERS),
    (
        '{"links": [[0, 1]], "nodes": [' + each('{{"pos": [{x}, {y}], "id": {n}}}', ",") + "]}",
        FROM_1,
    ),
    (
        '{"items": ['
        + each('{{"uid": " ", "network_address": "{a}", "x": "{x}", "y": "{y}"}}', ",")
        + "]}",
        LETTERS,
    ),
    (book(data=SHEET), LETTERS),
    (book(notes=[["Survey"], [1, 2]], data=[["Yard"], [], *([None, *r] for r in SHEET)]), LETTERS),
    (f'{{"area": {{"x_max": 50, "y_max": 25}}, "sensors": [{OBJECTS}]}}', LETTERS),
    (book(data=THREE), NUMBERED),
]


@pytest.mark.parametrize(("content", "ids"), SAME_NODES, ids=range(len(SAME_NODES)))
@strictly
def test_other_ways_to_write_them(read, content, ids):
    nodes = read(content)
    assert (nodes.ids, nodes.positions.tolist()) == (ids, THREE)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ((INPUTS / "pandas-columns.csv").read_text(), "pandas' column numbers"),
        (each("{n}{n} {x} {y}"), "read as the id"),
        (f"[General]\ninclude ../Parameters/Castalia.ini\n{CASTALIA}", "which is missing"),
        (f"{INET}**.initialX = uniform(0m, 9m)", "would place further nodes"),
        (f"*.numHosts = 3\n{INET}*.host[3].mobility.initialX = 1m", "later positions are left out"),
        (f"[Config A]\n{INET}[Config B]\n**.initialX = uniform(0m, 9m)", "those of config A"),
        (INET.replace("host[2]", "sink"), "read as sensors: host, sink"),
        (f"*.sensingRange = 9m\n{OURS}", "give sensingRange as flags"),
        (TSP.replace("EUC_2D", "ATT"), "of the type ATT"),
        (book(targets=SHEET[:2], Nodes=SHEET), "'Nodes' is read, and not 'targets'"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "workbook",
)
def test_a_guess_is_announced(read, content, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read(content).positions.tolist() == THREE


def zipped(name, content):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return saved.getvalue()


REFUSED = [
    ((INPUTS / "xyz.txt").read_text(), "Name the columns"),
    (each("{x} {y} {n}"), "line 1: are the columns id, x, y, or x, y and a height or range?"),
    ("10 20 5\n14 22 5\n30 7 5", "Name the columns"),
    ("0 0 1\n0 5 2\n5 0 3", "Is this column x?"),
    ("0,1\n10,20\n14,22", "line 1: is this a node, or the column numbers"),
    ("Survey\nsep=,\n0,1\n10,20\n14,22", "line 3: is this a node"),
    ('{"type": "GeometryCollection", "geometries": [{"type": "point"}]}', "not a type"),
    ("0,1,2\n" + each("{x},{y},0.0"), "Name the columns"),
    ("x y\n" + each("{x} {y} 0"), "3 values where 2"),
    ("0 0 1 5\n1 0 2 5", "4 values, and no header"),
    ("id,easting,northing,zone\na,690000,5334000,32U\nb,290000,5334000,33U", "line 3: UTM zone"),
    ("id,lat,lon\na,48°06',11°30'", "use decimal degrees"),
    ("id,lat,lon\na,148,11", "latitude must be between"),
    ("id,lat (S),lon (W)\na,48,11", "degrees east or north"),
    ("0 0.0 1 2\n0 5.0 1 3", "line 2: node 0 has moved"),
    (f"[Config A]\n{INET}[Config B]\n{INET.replace('5.5m', '6m')}", "configs A and B"),
    (f"{INET}[Config B]\n**.initialX = uniform(0m, 9m)", "config B: line 8: the initialX"),
    (f"**.initialY = uniform(0m, 9m)\n{INET}", "line 1: the initialY of host[0] is random"),
    (INET.replace("5.5m", "${y=1,2}m"), "random or computed"),
    (INET.replace("5.5m", "5.5s"), "must be in m, km"),
    (f"*.numHosts = 4\n{INET}", "host[3]: it has no initialX"),
    (f"*.numHosts = ${{2,3}}\n{INET}", "number of nodes is not fixed"),
    (f'{INET}*.host[1].mobility.typename = "MassMobility"', 'line 7: "MassMobility" moves'),
    (INET.replace("mobility", "mobility.element[0]") + '**.mobility.typename = "Sum"', "moves"),
    (f'{CASTALIA}SN.deployment = "uniform"', "places the nodes"),
    (f"{OURS}*.node[0].range = 4m", "node[1]: it has no range"),
    (f"[Config A]\nextends = A\n{INET}", "extends itself"),
    ("[General]\ninclude nodes\n", "include each other"),
    ("[General]\n*.numNodes = 9", "sets no node's initialX"),
    (f'{NS}$ns_ at 2.0 "$node_(1) setdest 1 2 3"', "line 10: $node_(1) moves"),
    (f'{NS}$ns_ at 2.0 "$node_(1) set X_ 4"', "line 10: $node_(1) moves"),
    ("$node_($i) set X_ [expr rand()]", "computed by the script"),
    (NS.replace("set Y_ 5.5", "random-motion 0"), "y is missing"),
    (TRACE + "\nnow=+1ns node=0 pos=1:2:0 vel=0:0:0", "line 4: node 0 moves"),
    (ANIMATION + '<nu p="p" id="0" x="1" y="2"/></anim>', "node 0: it moves"),
    (MOTES + "</simulation><plugin>org.Mobility</plugin></simconf>", "Mobility plugin"),
    (MOTES, "not well-formed"),
    ('<!DOCTYPE a [<!ENTITY b "c">]><simconf>&b;</simconf>', "declares entities"),
    ('<?xml version="1.0"?><kml xmlns="k"/>', "found no Point"),
    ('<?xml version="1.0"?><gpx xmlns="k"/>', "ogr2ogr"),
    (TSP.replace(": 3", ": 4"), "DIMENSION is 4"),
    ("EDGE_WEIGHT_SECTION\n0 1 2\n1 0 3\n2 3 0", "no NODE_COORD_SECTION"),
    (f'{{"a": [{OBJECTS}], "b": [{OBJECTS}]}}', "name one 'nodes'"),
    (f'[{OBJECTS}, {{"id": "d", "x": null, "y": 1}}]', "item 4: x is missing"),
    ('{"nodes": [{"id": 0}, {"id": 1}], "links": [[0, 1]]}', "found no list of nodes"),
    ('{"a": [1, 2], "a": [3, 4]}', "'a' is repeated"),
    (json.dumps([[*xy, 0] for xy in THREE]), "x, y and a height"),
    ("[" + each('{{"network_address": {k}, "site": {k}, "x": 1, "y": 2}}', ",") + "]", "mixes"),
    (f"[{OBJECTS}", "not valid JSON"),
    ("[" * 100_000, "not valid JSON"),
    ('{"type": "Point", "coordinates": [690000, 5334000]}', "Name their system"),
    ('{"type": "Polygon", "coordinates": [[[0, 0], [0, 1], [1, 1]]]}', "found no Point"),
    (book(a=SHEET, b=SHEET), "any of the sheets 'a', 'b'"),
    (book(a=[*SHEET, ["d", "far", 1]]), "sheet 'a', row 5: x is 'far'"),
    (book(a=[*THREE, ["=A1+1", "=B1+1"]]), "a formula without a saved value"),
    (zipped("xl/workbook.xml", "<"), "the workbook is damaged"),
    (zipped("content.xml", ""), "unpack it"),
    (b"\xd0\xcf\x11\xe0\0\0", "save it as .xlsx"),
    (b"\x93NUMPY\1\0", "numpy.savetxt"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[text for _, text in REFUSED])
def test_what_could_be_misread_is_refused(read, content, message):
    with pytest.raises(InputError, match="nodes") as error:
        read(content)
    assert message in str(error.value)


@pytest.mark.parametrize("content", ["x,y\n0,1\n2,3", "# x y\n0 1\n2 3", "2,3\n0,1"])
def test_a_node_at_0_1_is_kept_where_it_cannot_be_a_header(read, content):
    assert sorted(read(content).positions.tolist()) == [[0, 1], [2, 3]]


def test_text_of_another_kind_is_named(read):
    with pytest.raises(InputError, match="bm NSFile"):
        read(each("0.0 {x} {y}"), "yard.movements")


def test_the_size_limit_holds_for_what_a_workbook_unpacks_to(read, monkeypatch):
    content = book(a=[["x", "y", "note"], [1, 2, "a" * 30_000]])
    monkeypatch.setattr(limits, "FILE_BYTES", len(content) + 20_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(content)


def test_our_own_ini_gives_ranges_and_energies(read):
    nodes = read(f"{OURS}*.node[1].range = 7m\n*.node[*].range = 400cm\n**.initialEnergy = 0.6kJ")
    assert (nodes.ranges_m.tolist(), nodes.energy_j.tolist()) == ([4, 7, 4], [600] * 3)


def test_a_run_record_gives_its_network_afresh():
    path = DATA / "format-1" / "run.json"
    stored = json.loads(path.read_text())["nodes"]
    assert read_node_table(path).energy_j.tolist() == [node["initial_energy_j"] for node in stored]


def test_a_digest_follows_includes_and_stays_as_stored_for_a_table(tmp_path):
    (tmp_path / "a.ini").write_text("[General]\ninclude b.ini\n")
    (tmp_path / "b.ini").write_text(INET)
    assert read_node_table(tmp_path / "a.ini").positions.tolist() == THREE
    before = digest_of(tmp_path / "a.ini")
    (tmp_path / "b.ini").write_text(INET.replace("5.5m", "6m"))
    assert digest_of(tmp_path / "a.ini") != before
    (tmp_path / "c.csv").write_bytes(b"1,2\r\n")
    assert digest_of(tmp_path / "c.csv") == hashlib.sha256(b"1,2\n").hexdigest()


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=200)
@given(st.sampled_from([c for c, _ in SAME_NODES]), st.data())
def test_a_damaged_file_is_read_soundly_or_refused(read, content, data):
    content = content.encode() if isinstance(content, str) else content
    start = data.draw(st.integers(0, len(content)))
    patch = data.draw(st.sampled_from([b"", b"\n", b"*", b"[]", b"{}", b"null", b"9e999", b'"']))
    try:
        nodes = read(content[:start] + patch + content[start + data.draw(st.integers(0, 12)) :])
    except InputError:
        return
    assert len(set(nodes.ids)) == len(nodes.positions) > 0
    assert np.isfinite(nodes.positions).all()


@pytest.mark.skipif(not INTEL_LAB.exists(), reason="the Intel Lab deployment is absent")
def test_a_real_deployment_gives_the_same_run_as_text_ini_and_workbook(run, peer, tmp_path):
    rows = [line.split() for line in INTEL_LAB.read_text().splitlines()]
    template = "*.host[{}].mobility.initialX = {}m\n*.host[{}].mobility.initialY = {}m\n"
    (tmp_path / "lab.ini").write_text("".join(template.format(k, x, k, y) for k, x, y in rows[1:]))
    cells = [[int(name), float(x), float(y)] for name, x, y in rows[1:]]
    (tmp_path / "lab.xlsx").write_bytes(book(lab=[rows[0], *cells]))
    expected = run(deployment=INTEL_LAB)
    for name in ("lab.ini", "lab.xlsx"):
        assert run(peer, deployment=tmp_path / name).periods == expected.periods


@pytest.mark.parametrize("part", ["workbook.xml", "styles.xml", "worksheets/sheet1.xml"])
def test_no_part_of_a_workbook_may_declare_entities(part, tmp_path):
    openpyxl.Workbook().save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(tmp_path / "nodes.xlsx", "w") as new:
        for name in old.namelist():
            start = b'<!DOCTYPE a [<!ENTITY b "c">]>' if name == f"xl/{part}" else b""
            new.writestr(name, start + old.read(name))
    with pytest.raises(InputError, match="declares entities"):
        read_node_table(tmp_path / "nodes.xlsx")
