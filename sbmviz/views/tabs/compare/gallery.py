"""The fits side by side, on one layout and in matching colours."""

from collections.abc import Callable
from functools import partial
from string import ascii_uppercase as LETTERS
from typing import Any

from sbmviz.live.results.comparison import Comparison
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import View
from sbmviz.views.plots.network_picture import NetworkPicture
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, Tiles, button, theme


class Gallery(View):
    """Pictures are made when first needed, and then reused."""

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
