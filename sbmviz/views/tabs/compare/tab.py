"""The Compare tab: its layout, the job that makes the fits, and their pictures."""

from collections.abc import Callable
from functools import partial
from string import ascii_uppercase as LETTERS
from typing import Any

from sbmviz.live.background.jobs import Job
from sbmviz.live.results.comparison import Comparison
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import View
from sbmviz.views.plots.network_picture import NetworkPicture
from sbmviz.views.session import Session
from sbmviz.views.tabs.compare.picker import Picker
from sbmviz.views.tabs.compare.results import Results
from sbmviz.views.widgets import Text, Tiles, button, card, restyle, theme

_INVITATION = (
    "Tick some models or methods, and press Compare. Each is fitted to the network in the background, "
    "and their groups appear here side by side."
)


class CompareTab(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.picker, self.results = Picker(session, self.toggle), Results()
        self._tiles = Tiles(lambda place: FitPicture(session, partial(self.explore, place)))
        self._job: Job | None = None
        self._begun: Comparison | None = None
        invitation = Text(_INVITATION, kind="overlay", styles={"padding": "0 25%"})
        self._empty = card("Which model suits this network?", invitation)
        self._full = theme.column(self.results.layout, self._tiles.layout)
        self.layout = theme.row(self.picker.layout, self._empty, self._full)

    @property
    def comparison(self) -> Comparison | None:
        """The last comparison on the network in use."""
        return self.session.earlier.latest(Comparison, self.session.network)

    @property
    def running(self) -> bool:
        return self._job in self.session.jobs and self._begun is self.comparison

    def toggle(self) -> None:
        if self._job is not None and self.running:
            self._job.cancel()
        elif (comparison := self.picker.comparison()).entries:
            self.session.keep(comparison)
            self._begun = comparison
            self._job = self.session.background(
                lambda job: comparison.run(job.progress), lambda _: None, "Comparing", lasting=True
            )

    def explore(self, place: int) -> None:
        """Go on from one of the fits in the main tab."""
        comparison = self.comparison
        if comparison is not None and (fit := comparison.entries[place].fit) is not None:
            self.session.open(fit, reference=self.session.colour_by)
            self.session.tab = "explore"

    def watched(self, snapshot: Snapshot) -> tuple:
        comparison = self.comparison
        return (comparison, self.running, comparison and (comparison.entries, comparison.at_work))

    def draw(self, snapshot: Snapshot) -> None:
        comparison, self.picker.busy = self.comparison, self.running
        self._empty.visible, self._full.visible = comparison is None, comparison is not None
        self.children = [self.picker]
        if comparison is not None:
            self.results.show(comparison, running=self.running)
            pictures = self._tiles.show(len(entries := comparison.entries))
            self.children += pictures
            for letter, entry, picture in zip(LETTERS, entries, pictures, strict=False):
                picture.title.value, picture.explore.visible = f"{letter} · {entry.title}", entry.fit is not None
                picture.paint(comparison.network, entry.groups, table=entry.colours)


class FitPicture(NetworkPicture):
    """One of the fits that stand side by side, on one layout and in matching colours."""

    def __init__(self, session: Session, explore: Callable[[], Any]) -> None:
        one_line = "div { white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }"
        self.title = Text(kind="heading", stylesheets=[one_line])
        self.explore = restyle(button("Explore", explore, quiet=True), flex="none")
        super().__init__(session, self.title, tools=[self.explore])
        restyle(self.layout[0], flex_wrap="nowrap")
