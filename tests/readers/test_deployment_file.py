import codecs

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from peco_bridge import InputError, limits
from peco_bridge.readers.deployment_file import read_node_table

PLAIN = "id,x,y\nA1,1.5,20\nBé,3.25,4\n"
POSITIONS = [[1.5, 20], [3.25, 4]]

pytestmark = pytest.mark.filterwarnings("ignore:.*read as Windows-1252")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "my nodes.csv"

    def read_content(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_node_table(path)

    return read_content


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        codecs.BOM_UTF16_BE + PLAIN.encode("utf-16-be"),
        *(PLAIN.replace(",", delimiter) for delimiter in (";", "\t", " ", "   ", " , ", "|")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,\n", ",\n")),
        *(PLAIN.replace(",", delimiter).replace(".", ",") for delimiter in ";\t "),
        'id,x,y\n"A1","1,5","20"\n"Bé","3,25","4"',
        "Field survey 2024\n\n" + PLAIN,
        "Survey,2024,,\n" + PLAIN,
        "Nodes 12 13\n" + PLAIN,
        "Positions in x and y\n" + PLAIN,
        "# made by hand\n# x y in metres\n" + PLAIN + "# the end\n",
        "# id x y\nA1 1.5 20\nBé 3.25 4",
        "sep=;\n" + PLAIN.replace(",", ";"),
        "A1,1.5,20\nBé,3.25,4",
        "My nodes\nA1;1,5;20\nBé;3,25;4",
        "Y,Node ID,X\n20,A1,1.5\n4,Bé,3.25",
        "moteid x_location y_location\nA1 1.5 20\nBé 3.25 4",
        "name x (m) y (m)\nA1 1.5 20\nBé 3.25 4",
        "mac,x [cm],y_mm,z,note\nA1,150,20000,1,roof\nBé,325,4000,2,",
        ",id,x,y\n0,A1,1.5,20\n1,Bé,3.25,4",
        "id,x,y\nA1,+15e-1,20.\nBé,3.25,4",
    ],
)
def test_each_way_of_saving_reads_the_same(read, content):
    table = read(content)
    assert table.ids == ("A1", "Bé")
    assert table.positions == pytest.approx(np.array(POSITIONS))
    assert (table.energy_j, table.ranges_m) == (None, None)


@pytest.mark.parametrize("content", ["x,y\n1.5,20\n3.25,4", "1.5 20\n3.25 4", "1,5;20\n3,25;4"])
def test_without_ids_the_nodes_are_numbered(read, content):
    table = read(content)
    assert (table.ids, table.positions.tolist()) == (("0", "1"), POSITIONS)


def test_a_guessed_code_page_is_announced(read):
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        read(PLAIN.encode("cp1252"))


def test_a_column_that_is_named_like_an_id_is_the_id(read):
    assert read("tag,x,y\nA,1,2").ids == ("A",)


def test_ids_stay_as_typed_and_units_are_converted(read):
    table = read("id;x;y;Energy (kJ);sensing range/ft\n007;1;2;0,5;10\n7.0;3;4;1;20")
    assert table.ids == ("007", "7.0")
    assert table.energy_j.tolist() == [500, 1000]
    assert table.ranges_m == pytest.approx([3.048, 6.096])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "found no nodes"),
        ("id,x,y\n", "found no nodes"),
        (b"PK\x03\x04\x00\x00\x08\x81 a spreadsheet", "not text"),
        ("id,x,y\n1,2,3\n1,4,5", "line 3: the id '1' is repeated from line 2"),
        ("id,x,y\n1,nan,3", "line 2: x is 'nan', not a number"),
        ("id,x,y\n1,nan,nan\n2,3,4", "line 2: x is 'nan'"),
        ("1,nan,3\n2,3,4", "line 1"),
        ("1 nan 3\n2 3 4", "line 1"),
        ("id,x,y\n1,2,1e999", "line 2: y must be between"),
        ("id,x,y\n1,2", "line 2: y is missing"),
        ("id,x,y\n,2,3", "line 2: the id is missing"),
        ("id,x,y,range\n1,2,3,-5", "line 2: range must be between"),
        ("id,x,y,energy\n1,2,3,-5", "line 2: energy must be between"),
        ("id,x,y\n1,2,5,3,5", "line 2: 5 values where 3 are expected"),
        ("id x y z\n1 2 3", "line 2: 3 values where 4"),
        ("id;x;y\n1;1,234;5", "line 2: is the comma in '1,234' decimal"),
        ("id;x;y\n1;1,5;2.5", "line 2: '1,5' has a comma"),
        ("1,2,3,4\n2,3,4,5", "line 1: 4 values, and no header"),
        ("id,across,up\n1,2,3", "line 1"),
        ("1,2,3\nid,x,y\n4,5,6", "line 1: this looks like a node"),
        ("x,y\n" + "1" * 20_000, "line 2: it is longer"),
        ("id,x,y\n1,2,3\nTotal,2,3", "line 3: 'Total' looks like a summary"),
        ("id,x,y,X\n1,2,3,4", "line 1: both 'x' and 'X'"),
        ("id,x (px),y\n1,2,3", "line 1: the column 'x (px)'"),
        # Per cent is read, so the fault lies in no line: the full battery is unknown.
        ("id,x,y,battery %\n1,2,3,80", "--battery 1000J"),
        ("id,lat,x\n1,47.6,6.8", "line 1: there is a latitude, but"),
        # A column such as "tag" is read as the id. All rows decide that, so no line is named.
        ("time,x,y\n1,1,2", "is the column 'time' the id?"),
        ("id,x,y\n1,2,3\n#2,4,5", "line 3: a comment or a node?"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named_with_its_file_and_line(read, content, message):
    with pytest.raises(InputError, match=r"my nodes\.csv") as error:
        read(content)
    assert message in str(error.value)


def test_a_huge_file_is_refused_by_its_size_alone(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(1 << 40)
    with pytest.raises(InputError, match="32 MiB"):
        read_node_table(tmp_path / "huge.csv")


def test_too_many_nodes_are_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "NODES", 2)
    with pytest.raises(InputError, match="too many nodes"):
        read("1,2\n3,4\n5,6")


pieces = st.sampled_from(
    [*'0123456789,;\t \n\r".-e#', "id", "x", "y", "range", "id,x,y\n", "1,2,3\n"]
)


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=600)
@given(st.one_of(st.binary(max_size=60), st.lists(pieces, max_size=25).map("".join)))
def test_any_content_is_read_soundly_or_refused(read, content):
    try:
        table = read(content)
    except InputError:
        return
    assert len(set(table.ids)) == len(table.positions) > 0
    assert np.isfinite(table.positions).all()
