"""A short notebook in a real kernel. The example notebooks are among the long tests."""

from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook


def test_a_cell_shows_its_progress_the_answer_and_a_figure(tmp_path):
    run = 'record = peco_bridge.run(protocol="gaf", nodes=40, field="20x10", peer="mock")'
    codes = [f"import peco_bridge\n{run}", "record", 'peco_bridge.plot(record, "map")']
    book = new_notebook(cells=list(map(new_code_cell, codes)))
    NotebookClient(book, resources={"metadata": {"path": tmp_path}}).execute()
    (progress,), (answer,), (figure,) = (cell.outputs for cell in book.cells)
    assert progress.output_type == "display_data"  # and no stream, which would show as an error
    assert "GAF keeps 95 % of the field covered" in answer.data["text/html"]
    assert "image/png" in figure.data
