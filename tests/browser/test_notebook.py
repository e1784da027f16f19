"""The widget and the pictures in a real JupyterLab."""

import json
import os
import re
import secrets
import sys
from contextlib import contextmanager

import nbformat
import pytest
from playwright.sync_api import expect

from looking import MARKS
from processes import served
from sbmviz.views.server import free_port
from waiting import until

CELLS = [
    'import sbmviz\napp = sbmviz.explore(sbmviz.datasets.load("football"))\napp',
    "import time\nfor _ in range(100):\n    print(end='#')\n    time.sleep(0.02)\nprint(app.result().n_groups > 5)",
    'app.view("entropy")',
    "app.close()\nimport gc\ngc.collect()\nfrom sbmviz.views.base import View\n"
    'print("closed,", sum(issubclass(type(each), View) for each in gc.get_objects()), "views left")',
]
OFFLINE = {"@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False}}


@contextmanager
def jupyterlab(browse, tmp_path, cells):
    """Gives the page, and a function that runs a cell."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    notebook.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "live.ipynb")
    (tmp_path / "overrides.json").write_text(json.dumps(OFFLINE))
    port, token = free_port("127.0.0.1", 0), secrets.token_hex(16)
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    options = [
        f"--IdentityProvider.token={token}",
        f"--LabApp.app_settings_dir={tmp_path}",
        "--LabApp.extension_manager=readonly",
        "--LabApp.expose_app_in_browser=True",
        "--ServerApp.tornado_settings={'page_config_data': {'buildCheck': False}}",
    ]
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(tmp_path / name.lower()) for name in homes}
    with served([*command, *options], port, cwd=tmp_path, env=environment) as url:
        tab = browse(f"{url}lab/tree/live.ipynb?token={token}", size=(1600, 1700))
        page = tab.page

        def run_cell(index):
            page.locator(".jp-Notebook .jp-Cell .cm-content").nth(index).press("Control+Enter")

        expect(page.get_by_text("| Idle")).to_be_visible()
        yield tab, run_cell


def test_the_widget_streams_while_other_cells_run(browse, server_url, tmp_path):
    with jupyterlab(browse, tmp_path, CELLS) as (tab, run_cell):
        page = tab.page
        run_cell(0)
        tab.button("Run").click()
        first = until(tab.sweeps)
        until(lambda: tab.sweeps() > first)
        tab.slide("Inverse temperature", "End")
        until(lambda: "β = ∞" in page.evaluate(MARKS))

        # Changes that travel in one message with a request for a frame must not be lost.
        for key, label in [("Home", "ε = 0"), ("End", "ε = ∞")] * 3:
            tab.slide("Proposal noise", key)
            until(lambda label=label: label in page.evaluate(MARKS)[-1], timeout=20)

        run_cell(1)
        expect(page.get_by_text("#" * 100 + "True")).to_be_visible()
        run_cell(2)
        alone = "Bokeh.documents.length > 1 && [...Bokeh.documents.at(-1).all_models].find(m => m.name == 'entropy')"
        newest = f"({alone})?.data?.xs[0]?.at(-1)"
        shown = until(lambda: page.evaluate(newest))
        until(lambda: page.evaluate(newest) > shown)
        later = tab.sweeps()
        until(lambda: tab.sweeps() > later)
        run_cell(3)
        expect(page.get_by_text("closed, 0 views left")).to_be_visible()
        expect(page.get_by_text("This explorer is closed")).to_have_count(2)
        expect(tab.button("Reset")).to_be_hidden()


def test_a_widget_whose_kernel_has_died_says_so(browse, server_url, tmp_path):
    with jupyterlab(browse, tmp_path, [CELLS[0], "import os\nos._exit(1)"]) as (tab, run_cell):
        run_cell(0)
        tab.button("Run").click()
        tab.open("Posterior")
        expect(tab.page.get_by_role("tab", name="Modes")).to_be_visible()
        expect(tab.page.get_by_text("Sampling,").first).to_be_visible()
        assert "tab=" not in tab.page.url
        run_cell(1)
        expect(tab.page.get_by_text("The kernel is not answering")).to_be_visible()
        expect(tab.page.get_by_text("Sampling,").first).to_be_hidden()


def test_a_result_sums_itself_up_and_its_picture_is_drawn_again_on_zoom(browse, server_url, tmp_path):
    cells = ['import sbmviz\nfit = sbmviz.fit(sbmviz.datasets.load("celegans"), seed=0)\nfit', "fit.plot.adjacency()"]
    with jupyterlab(browse, tmp_path, cells) as (tab, run_cell):
        page = tab.page
        run_cell(0)
        expect(page.get_by_text("Best-connected members")).to_be_visible()
        run_cell(1)
        texts = "[...window.Bokeh?.documents.at(-1)?.all_models ?? []].flatMap(m => m.data?.text ?? []).length"
        few = until(lambda: page.evaluate(texts))
        page.locator(".bk-events").hover()
        page.mouse.wheel(0, -400)
        until(lambda: page.evaluate(texts) > few + 30)
        # HoloViews asks the internet for a few of Panel's stylesheets, and the picture has just worked without them.
        tab.problems[:] = [each for each in tab.problems if not re.search(r"cdn.holoviz.org/\S+\.css", each)]


@pytest.mark.parametrize("through_ipywidgets", [False, True], ids=["JupyterLab", "as in VS Code"])
def test_a_file_is_uploaded_inside_a_notebook(browse, server_url, tmp_path, through_ipywidgets):
    # With this variable, Panel sends the widget through jupyter_bokeh.
    setting = 'import os\nos.environ["VSCODE_PID"] = "1"\n' * through_ipywidgets
    cells = [setting + CELLS[0], "import panel\nprint(panel.config.comms, app.result().network.n_edges)"]
    rows = "".join(f"person {node},person {(node + step) % 300}\n" for node in range(300) for step in range(1, 11))
    (tmp_path / "mine.csv").write_text(f"source,target\n{rows}")
    with jupyterlab(browse, tmp_path, cells) as (tab, run_cell):
        run_cell(0)
        tab.open("Data")
        tab.page.get_by_label("Network file", exact=True).set_input_files(tmp_path / "mine.csv")
        until(lambda: tab.page.get_by_text("3,000").count())
        tab.open("Explore")
        expect(tab.page.get_by_text("300 nodes").first).to_be_visible()
        tab.button("Run").click()
        first = until(tab.sweeps)
        until(lambda: tab.sweeps() > first)
        tab.open("Download")
        with tab.page.expect_download() as download:
            tab.button("Node table as CSV").click()
        assert download.value.path().read_bytes().startswith(b"\xef\xbb\xbfname,group,module\n")
        run_cell(1)
        expect(tab.page.get_by_text(f"{'vscode' if through_ipywidgets else 'default'} 3000")).to_be_visible()
