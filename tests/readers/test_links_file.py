import gzip
import warnings
from pathlib import Path

import pytest

from peco_bridge.errors import InputError
from peco_bridge.readers.links_file import read_links
from support import ROOT

IDS = ("a", "b", "c")
LINKS = {("a", "b"): 0.9, ("b", "a"): 0.5, ("b", "c"): 1.0}
REAL = ROOT.parent / "shared" / "data" / "links"
SPELLINGS = {
    "header": "sender,receiver,delivery\na,b,0.9\nb,a,0.5\nb,c,1\n",
    "no header": "a b 0.9\nb a .5\nb c 1\nc a 0\n",
    "per cent": "a\tb\t90\nb\ta\t50\nb\tc\t100\n",
    "signs": "from;to;PRR\na;b;90 %\nb;a;50%\nb;c;100%\n",
    "decimal commas": "src;dst;pdr\na;b;0,9\nb;a;0,5\nb;c;1\n",
    "other columns": ",rssi,dst,src,PDR (%)\n0,-70,b,a,90\n1,-80,a,b,50\n2,-60,c,b,100\n",
    "channels": "src,dst,ch11,ch12\na,b,80,100\nb,a,0,100\nb,c,,100\n",
    "repeats": "# a survey\na,b,1\na,b,0.8\nb,a,0.5\nb,c,1\n",
    "matrix": ",a,b,c\na,,0.9,0\nb,0.5,1,1\nc,0,0,\n",
    "matrix with a corner": "src\\dst,c,b,a\nb,100,-,50\na,0,90,-\n",
    "R's matrix": '"a" "b" "c"\n"a" 0 0.9 0\n"b" 0.5 0 1\n"c" 0 0 0\n',
    "bare matrix": "0 0.9 0\n0.5 0 1\n0 0 0\n",
    "K7": '{"channels": [11, 12]}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n'
    "t,a,b,11,-70,0.8,100\nu,a,b,11,-70,1.0,100\nt,b,a,11,-80,1.0,100\nt,b,c,11,-60,1,100\n"
    "u,b,c,12,-60,1,100\nu,c,,12,,,100\n",
}


def read(tmp_path, content, ids=IDS):
    path = tmp_path / "links"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return by_pair(path, ids)


def by_pair(path: Path, ids):
    return {(ids[a], ids[b]): share for a, b, share in zip(*read_links(path, ids), strict=True)}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SPELLINGS)
def test_each_spelling_gives_the_same_links(tmp_path, name):
    text = SPELLINGS[name]
    for content in (
        text,
        gzip.compress(text.encode()),
        text.replace("\n", "\r\n").encode("utf-16"),
    ):
        assert read(tmp_path, content) == pytest.approx(LINKS)


def test_numbers_as_ids_are_told_from_a_matrix(tmp_path):
    ids = ("0", "1", "2")
    assert read(tmp_path, "0,1,1\n1,2,1\n2,0,1\n", ids).keys() == {
        ("0", "1"),
        ("1", "2"),
        ("2", "0"),
    }
    assert len(read(tmp_path, "0,1,1\n1,0,1\n1,1,0\n", ids)) == 6
    assert read(tmp_path, ",0,1,2\n0,0,1,0\n1,0,0,1\n2,0,0,0\n", ids).keys() == {
        ("0", "1"),
        ("1", "2"),
    }


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a,b,1\nb,ghost,1\nb,c,1\n", "line 2: no node of the deployment has the id 'ghost'"),
        ("a,b,0.9\nb,a,1.7\nb,c,0.4\n", "line 2: a delivery must be from 0 to 1, not 1.7"),
        ("a,b,90\nb,a,150\nb,c,40\n", "line 2: a delivery must be from 0 to 100, not 150"),
        ("a,b,-0.2\nb,c,1\n", "line 1: a delivery must be from 0 to 1, not -0.2"),
        ("src,dst,pdr\na,b,good\n", "line 2: the delivery is 'good'"),
        ("src,dst,pdr\na,b\n", "line 2: the delivery is missing"),
        ("src,dst,pdr\na,b,0,9\n", "line 2: 4 values where 3"),
        ("src,dst,loss\na,b,0.1\n", "no column is a delivery ratio"),
        ("a,b,0.9,100\nb,c,0.9,100\n", "cannot tell which columns"),
        ("", "no link"),
        (gzip.compress(b"a,b,1\n")[:-6], "damaged gzip"),
        (gzip.compress(bytes(33 << 20), 1), "unpacks to over the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_is_named(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


def test_what_is_left_out_is_named(tmp_path):
    with pytest.warns(UserWarning, match="1 ids that the deployment lacks are left out: 'd'"):
        assert read(tmp_path, SPELLINGS["header"] + "d,a,1\nd,b,1\nd,c,1\n") == LINKS
    with pytest.warns(UserWarning, match="1 of the nodes have no link: 'c'"):
        read(tmp_path, "a,b,1\n")


@pytest.mark.skipif(not REAL.is_dir(), reason="the testbed's files are not here")
def test_grenobles_files():
    lines = (REAL / "mercator-grenoble-nodes.csv").read_text().splitlines()[1:]
    with pytest.warns(UserWarning, match="1,228 rows have a delivery over 100"):
        links = by_pair(
            REAL / "mercator-grenoble-pdr.csv.gz", tuple(x.split(",")[0] for x in lines)
        )
    assert len(links) == 24_574
    assert links["m3-299", "m3-230"] == pytest.approx(4.6 / 16)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert 0 < by_pair(REAL / "grenoble-head.k7", tuple(map(str, range(50))))["0", "18"] <= 1
