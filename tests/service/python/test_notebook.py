import nbformat
from nbclient import NotebookClient

from tests.support.shared import ROOT


def test_the_example_notebook_runs_and_shows_its_tables_and_report():
    notebook = nbformat.read(ROOT / "examples/towns.ipynb", as_version=4)
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": ROOT / "examples"}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = "".join(output.get("data", {}).get("text/html", "") for output in outputs)
    assert "27 plans, the whole front" in shown
    assert "<iframe" in shown
