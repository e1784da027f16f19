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
from sbmviz.views.widgets import Text, Tiles, button, card, theme

_INVITATION = (
    "Tick some models or methods, and press Compare. Each is fitted to the network in the background, "
    "and their groups appear here side by side."
)


class CompareTab(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.picker, self.gallery = Picker(session, self.toggle), Gallery(session, self.explore)
        self.results = Results()
        self.children = [self.picker, self.gallery]
        self._job: Job | None = None
        self._empty = card(
            "Which model suits this network?", Text(_INVITATION, kind="overlay", styles={"padding": "0 25%"})
        )
        self._full = theme.column(self.results.layout, self.gallery.layout)
        self.layout = theme.row(self.picker.layout, self._empty, self._full)

    @property
    def comparison(self) -> Comparison | None:
        """The last comparison, as long as its network is the one in use."""
        comparison = self.session.store.get("comparison")
        return comparison if comparison is not None and comparison.network is self.session.network else None

    @property
    def running(self) -> bool:
        return self._job in self.session.jobs

    def toggle(self) -> None:
        if self._job is not None and self.running:
            self._job.cancel()
        elif (comparison := self.picker.comparison()).entries:
            self.session.store["comparison"] = comparison
            self._job = self.session.background(lambda job: self._compare(comparison, job), lambda _: None, "Comparing")

    def explore(self, place: int) -> None:
        """Go on from one of the fits in the main tab."""
        comparison = self.comparison
        if comparison is not None and (fit := comparison.entries[place].fit) is not None:
            reference = self.session.colour_by
            self.session.open(fit, n_groups=comparison.n_groups, criterion=comparison.criterion, reference=reference)
            self.session.tab = "explore"

    def watched(self, snapshot: Snapshot) -> tuple:
        comparison = self.comparison
        return (comparison, self.running, comparison and (comparison.entries, comparison.at_work))

    def draw(self, snapshot: Snapshot) -> None:
        self.gallery.comparison = comparison = self.comparison
        self.picker.busy = self.running
        self._empty.visible, self._full.visible = comparison is None, comparison is not None
        if comparison is not None:
            self.results.show(comparison, running=self.running)

    def _compare(self, comparison: Comparison, job: Job) -> None:
        # Even while this tab is hidden, a change of network makes the rest of the work pointless.
        def progress(fraction: float | None, text: str) -> None:
            if self.session.network is not comparison.network:
                job.cancel()
            job.progress(fraction, text)

        comparison.run(progress)


class Gallery(View):
    """The fits side by side, on one layout and in matching colours. Pictures are made when needed, and reused."""

    def __init__(self, session: Session, explore: Callable[[int], Any]) -> None:
        super().__init__(session)
        self.comparison: Comparison | None = None
        self.pictures: list[NetworkPicture] = []
        self._headers: list[tuple[Text, Any]] = []
        self._explore = explore
        self._tiles = Tiles()
        self.layout = self._tiles.layout

    def watched(self, snapshot: Snapshot) -> tuple:
        return (self.comparison, self.comparison and self.comparison.entries)

    def draw(self, snapshot: Snapshot) -> None:
        if self.comparison is None:
            self.children = []
            return
        entries = self.comparison.entries
        while len(self.pictures) < len(entries):
            self._add_picture()
        for letter, entry, picture, (title, explore) in zip(
            LETTERS, entries, self.pictures, self._headers, strict=False
        ):
            title.value, explore.visible = f"{letter} · {entry.title}", entry.fit is not None
            picture.paint(self.comparison.network, entry.groups, table=entry.colours)
        self.children = [*self.pictures[: len(entries)]]
        self._tiles.arrange([picture.layout for picture in self.pictures], len(entries))

    def _add_picture(self) -> None:
        title = Text(
            kind="heading", stylesheets=["div { white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }"]
        )
        explore = button("Explore", partial(self._explore, len(self.pictures)), css_classes=["quiet"])
        explore.stylesheets += [theme.css(flex="none")]
        picture = NetworkPicture(self.session, title, tools=[explore])
        picture.layout[0].stylesheets += [theme.css(flex_wrap="nowrap")]
        self._headers.append((title, explore))
        self.pictures.append(picture)
