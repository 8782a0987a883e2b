"""The example notebooks run in a real kernel, and show what they promise."""

import shutil

import nbformat
import pytest
from nbclient import NotebookClient

from support import ROOT


class Client(NotebookClient):
    """It keeps the text of each update, which the next one would overwrite."""

    def process_message(self, message, cell, index):
        if message["msg_type"] == "update_display_data":
            cell.metadata.setdefault("updates", []).append(message["content"]["data"]["text/plain"])
        return super().process_message(message, cell, index)


@pytest.mark.parametrize(
    ("name", "answer", "progress", "file"),
    [
        ("compare_protocols", "Claims − GAF", ["of 18 runs done"], "claims/tables/differences.tex"),
        (
            "plan_a_site",
            "The plan keeps 95 % of the outline",
            ["planning: ", "period 1: "],
            "orchard/shifts.csv",
        ),
    ],
    ids=["researcher", "owner"],
)
@pytest.mark.slow
def test_a_notebook_runs(name, answer, progress, file, tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # idle threads spin
    book = nbformat.read(ROOT / "examples" / f"{name}.ipynb", 4)
    cells = [cell for cell in book.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    shutil.copytree(ROOT / "examples" / "orchard", tmp_path / "orchard")
    Client(book, resources={"metadata": {"path": tmp_path}}).execute()

    outputs = [output for cell in cells for output in cell.outputs]
    assert [output.text for output in outputs if output.output_type == "stream"] == []
    html = "".join(output.data.get("text/html", "") for output in outputs)
    assert answer in html
    assert 'class="dataframe"' in html
    assert any("image/png" in output.data for output in outputs)
    updates = "\n".join(text for cell in cells for text in cell.metadata.get("updates", []))
    assert all(words in updates for words in progress)
    assert (tmp_path / "results" / file).stat().st_size > 500
