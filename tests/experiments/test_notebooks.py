import os
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient

from sbmviz.experiments import EXPERIMENTS

FOLDER = Path(__file__).resolve().parents[2] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
# What must hold once a notebook has run, checked in its own namespace.
CLAIMS = {
    "quick-start": "assert 8 <= result.n_groups <= 12 and app.result().network is net; app.close()",
    "your-own-network": "assert len(pd.read_excel(folder / 'groups.xlsx')) == 105 and 'leaning' in net.attributes",
    "small-dashboard": "assert app._session.settings.beta == 0.8 and app.result().n_groups == 4; app.close()",
    "karrer-newman-2011": "means = synthetic.data.groupby('model').nmi.mean(); assert means.idxmax().endswith('dc')",
    "peixoto-2014": "assert start.n_groups == chain.n_groups == 20",
    "peixoto-2020": "assert chain.n_groups > 5",
    "funke-becker-2019": "assert aumic(results, by='method').idxmax() == 'auto'",
}


def read(path):
    return nbformat.read(path, as_version=4)


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    """One for all notebooks, since starting it and loading the engine take longer than most of them."""
    manager = AsyncKernelManager(kernel_name="python3")
    folder = tmp_path_factory.mktemp("notebooks")
    run_sync(manager.start_kernel)(cwd=folder, env=os.environ | {"IPYTHONDIR": str(folder / "ipython")})
    yield manager
    run_sync(manager.shutdown_kernel)(now=True)


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook_runs(path, kernel):
    notebook = read(path)
    notebook.cells.insert(0, nbformat.v4.new_code_cell("%reset -f"))
    notebook.cells.append(nbformat.v4.new_code_cell(CLAIMS[path.stem]))
    client = NotebookClient(notebook, km=kernel, timeout=600)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    for cell in notebook.cells:
        if cell.cell_type == "code" and "reproduce(" in cell.source:
            # Jupyter shows an error in drawing as output, and does not fail the cell.
            page = cell.outputs[-1].data["text/html"]
            assert "<img" in page and "<table" in page


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook_is_stored_without_output(path):
    nbformat.validate(notebook := read(path))
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


def test_every_experiment_is_in_a_notebook():
    assert {path.stem for path in NOTEBOOKS} == set(CLAIMS)
    code = "".join(cell.source for path in NOTEBOOKS for cell in read(path).cells if cell.cell_type == "code")
    assert [name for name in EXPERIMENTS if f'reproduce("{name}"' not in code] == []
