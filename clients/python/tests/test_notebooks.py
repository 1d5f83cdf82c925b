import nbclient
import nbformat
import pytest
from conftest import CLONE

FOLDER = CLONE / "clients" / "notebooks"


@pytest.mark.parametrize("name", ["magazines", "capital", "radio", "auction", "retail"])
def test_a_notebook_runs_from_data_to_figures(name):
    notebook = nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(FOLDER), timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= 2
