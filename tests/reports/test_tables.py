import csv
import math
import shutil

import pytest

from peco_bridge.reports.tables.latex import escaped
from peco_bridge.reports.tables.table import Bold, Table, save_tables
from support.commands import execute, succeeded

NAMES = [
    r"\input{x} 50% & $a_b^c$ #1 ~",
    "[first]",
    "*",
    "=1+1",
    "a--b <c>|\n\n!`",
    'Łódź "é" 果園',
]
TABLE = Table(
    "mine",
    "A title",
    "A note\nof two lines & more.",
    ["Series", "Lifetime 95, % of bound"],
    [[name, Bold("≥ −1.0 ± 2.0")] for name in NAMES],
    [{"series": name, "mean": -1 / 3, "half_width": math.nan} for name in NAMES],
)


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("a_b & 5%", r"a\_b \& 5\%"),
        (r"\x{}", r"\textbackslash{}x\{\}"),
        ("[a]--b", "{[}a{]}-{}-b"),
        ("réseau", r"r\'{e}seau"),
        ("\udce9", "(U+DCE9)"),
    ],
    ids=ascii,
)
def test_text_is_escaped(text, latex):
    assert escaped(text) == latex


def test_the_csv_has_numbers_and_the_page_has_no_markup_of_the_users(tmp_path):
    path, _ = save_tables([TABLE], tmp_path / "new")
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert rows[0] == {"series": NAMES[0], "mean": "-0.3333333333", "half_width": ""}
    assert rows[3]["series"] == "'=1+1"
    assert "&lt;c&gt;" in TABLE.html()
    assert "<td><strong>≥ −1.0 ± 2.0</strong></td>" in TABLE.html()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(tmp_path):
    save_tables([TABLE], tmp_path)
    paper = (
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{mine}\end{document}"
    )
    (tmp_path / "paper.tex").write_text(paper)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"]
    assert "(1 page" in succeeded(execute(command, cwd=tmp_path, errors="replace"))
    assert b"Missing character" not in (tmp_path / "paper.log").read_bytes()
