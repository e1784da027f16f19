"""The dashboard as an object, for notebooks and for pages of one's own."""

import os
import sys
from collections.abc import Mapping
from typing import Any, Unpack
from weakref import WeakSet

import panel as pn

from sbmviz import datasets
from sbmviz.formats.sources import as_network
from sbmviz.inference.partitioned import Partitioned
from sbmviz.inference.result import Fit
from sbmviz.live.intake.origins import note_loaded
from sbmviz.network import Network
from sbmviz.options import ExploreOptions, checked, checks, spelled_out
from sbmviz.results import loading
from sbmviz.results.base import Result
from sbmviz.typing import NetworkLike
from sbmviz.views.base import View
from sbmviz.views.controls.choices import bundled
from sbmviz.views.session import Session
from sbmviz.views.shell.frames import LiveBox
from sbmviz.views.shell.hosts import guard_sessions
from sbmviz.views.shell.notebook import prepare_notebook
from sbmviz.views.shell.run_bar import RunButtons, StatusView
from sbmviz.views.shell.screen import Screen
from sbmviz.views.tabs.explore import EXPLORE_VIEWS
from sbmviz.views.widgets import theme

VIEWS = EXPLORE_VIEWS | {"buttons": (RunButtons, 32), "status": (StatusView, 32)}
WIDTHS = {"controls": 280, "buttons": 264}


class Explorer(pn.viewable.Viewer):
    """A live run. `explore` returns one, and `servable()` makes it a page.

    Parameters
    ----------
    source : Network, Fit or Chain
        What the run begins from.
    options : mapping
        The controls' first values, as `explore` takes them.

    Examples
    --------
    >>> import sbmviz
    >>> app = sbmviz.explore("karate", seed=0)
    >>> app.close()
    """

    def __init__(self, source: Network | Result, options: Mapping[str, Any]) -> None:
        super().__init__()
        self._session = Session.first(source, options)
        self._boxes: WeakSet[LiveBox] = WeakSet()
        document = pn.state.curdoc
        if document is not None and document.session_context is not None:
            guard_sessions()
            document.on_session_destroyed(lambda _: self._session.close())

    def __panel__(self) -> pn.viewable.Viewable:
        return self._live(Screen(self._session), sizing_mode="stretch_width")

    def view(self, name: str, *, height: int | None = None) -> pn.viewable.Viewable:
        """One view on its own, following the same run. Call it again for each place that should show it.

        Parameters
        ----------
        name : str
            Such as "network", "matrix", "entropy", "controls" or "buttons". An unknown name raises an error that
            lists them all.
        height : int, optional
            In pixels.

        Examples
        --------
        >>> import sbmviz
        >>> app = sbmviz.explore("karate", seed=0)
        >>> matrix = app.view("matrix", height=480)
        >>> app.close()
        """
        make, usual_height = VIEWS[checks.one_of("view", name, VIEWS)]
        width = {"width": WIDTHS[name]} if name in WIDTHS else {"sizing_mode": "stretch_width"}
        return self._live(make(self._session), height=height or usual_height, margin=theme.GAP // 2, **width)

    def _live(self, view: View, **size: Any) -> LiveBox:
        self._boxes.add(box := LiveBox(view, **size))
        if self._session.closed:
            box.close()
        return box

    def start(self) -> None:
        """Run in the background, and return at once.

        Examples
        --------
        >>> import sbmviz
        >>> app = sbmviz.explore("karate", seed=0)
        >>> app.start()
        >>> app.close()
        """
        self._session.start()

    def pause(self) -> None:
        """Hold the run, so that `start` can go on with it.

        Examples
        --------
        >>> import sbmviz
        >>> app = sbmviz.explore("karate", seed=0)
        >>> app.start()
        >>> app.pause()
        >>> app.close()
        """
        self._session.pause()

    @spelled_out
    def configure(self, **changes: Unpack[ExploreOptions]) -> None:
        """Change settings, as the controls do.

        Those left out keep their values, and a bad value changes nothing.

        Parameters
        ----------
        **changes
            The keys of `ExploreOptions`.

        Examples
        --------
        >>> import sbmviz
        >>> app = sbmviz.explore("karate", seed=0)
        >>> app.configure(beta=2.0, split=0)
        >>> app.close()
        """
        self._session.runner.configure(**changes)

    def result(self) -> Fit:
        """The best partition so far. If the first search is under way, this waits for its first round.

        Examples
        --------
        >>> import sbmviz
        >>> app = sbmviz.explore("karate", seed=0)
        >>> app.start()
        >>> len(app.result().labels)
        34
        >>> app.close()
        """
        runner = self._session.runner
        while (best := runner.best()) is None:
            if runner.wait(timeout=0.05) and runner.snapshot.best is None:
                raise ValueError(runner.snapshot.error or "Nothing has run yet. Press Run, or call start().")
        return best

    def answer(self) -> Partitioned:
        """Pause, and give what the page then shows and downloads: a `Fit`, or with several chains a `Posterior`.

        Examples
        --------
        >>> import sbmviz
        >>> app = sbmviz.explore("karate", seed=0)
        >>> app.start()
        >>> len(app.answer().to_frame())
        34
        >>> app.close()
        """
        best, runner = self.result(), self._session.runner
        runner.pause()
        runner.wait()
        return runner.snapshot.answer or best

    def close(self) -> None:
        """End the run and remove its views, which frees their memory. `result()` still answers.

        Examples
        --------
        >>> import sbmviz
        >>> app = sbmviz.explore("karate", seed=0)
        >>> app.close()
        """
        self._session.close()
        while self._boxes:
            self._boxes.pop().close()


@spelled_out
def explore(network: "NetworkLike | Result | None" = None, **options: Unpack[ExploreOptions]) -> Explorer:
    """The live dashboard, for a notebook cell or a page of one's own.

    Parameters
    ----------
    network : NetworkLike or any result, optional
        A network, the name of a bundled one, or the path of a .sbm file. Sampling starts from the groups of a
        fit, and goes on with a copy of a chain. By default, the football network.
    **options
        The keys of `ExploreOptions`, which are the dashboard's controls, such as `model`, `covariates` and `beta`.

    Returns
    -------
    Explorer
        It shows itself as the last line of a cell, and waits for Run or `start()`.

    Examples
    --------
    >>> import sbmviz
    >>> app = sbmviz.explore(sbmviz.datasets.load("football"), model="nested-dc", seed=0)
    >>> app.start()
    >>> best = app.result()
    >>> app.close()
    """
    explorer = Explorer(as_source(network), checked(ExploreOptions, options))
    if "ipykernel" in sys.modules and pn.state.curdoc is None:
        prepare_notebook()
    return explorer


def as_source(source: NetworkLike | Result | None) -> Network | Result:
    """Whatever a run can begin from."""
    if source is None:
        return bundled("football")
    if isinstance(source, str | os.PathLike):
        if source in datasets.NAMES and not os.path.exists(source):
            return bundled(str(source))
        if os.fspath(source).lower().endswith(".sbm"):
            note_loaded(result := loading.load(source), os.fspath(source))
            return result
    return source if isinstance(source, Result) else as_network(source)
