"""The Learn tab: a row of lessons, and the one that is open. Lessons leave the dashboard's own run alone."""

from collections.abc import Callable
from typing import Any

from sbm_engine.compiling import USUAL_WAIT, is_compiled
from sbmviz.lessons.catalog import LESSONS
from sbmviz.lessons.exhibits import Adjacency, Chart, Ledger, Matrix, Picture
from sbmviz.lessons.lesson import Frame
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.tabs.learn.card import Card, sized
from sbmviz.views.tabs.learn.guide import Guide
from sbmviz.views.tabs.learn.pictures import AdjacencyCard, ChartCard, PictureCard
from sbmviz.views.tabs.learn.player import Player
from sbmviz.views.tabs.learn.tables import LedgerCard, MatrixCard
from sbmviz.views.widgets import tab_bar, theme

_PILLS = """
:host > div, div[role] { height: auto; width: 100%; flex-wrap: wrap; gap: 6px; }
div[role] button {
  flex: 1 1 auto; padding: 6px; border: 1px solid var(--line); border-radius: 16px; background: var(--card);
  color: var(--ink); font-size: 13.5px; white-space: nowrap;
}
div[role] button:hover { border-color: var(--accent); }
div[role] button[aria-selected="true"] { background: var(--accent); color: var(--on-accent); }
div[role] button:focus-visible { outline-offset: 1px; border-radius: 16px; }
"""
CARDS: dict[type, type[Card]] = {
    Picture: PictureCard,
    Chart: ChartCard,
    Adjacency: AdjacencyCard,
    Matrix: MatrixCard,
    Ledger: LedgerCard,
}
# A network needs more room than a chart or a table.
PICTURE_SHARE = 1.45
_COMPILING = f"Compiling the engine. The first launch takes {USUAL_WAIT}."


class LearnTab(View):
    standalone = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        first = next(iter(LESSONS))
        name = session.query.get("lesson", first)
        if name not in LESSONS:
            session.notify(f"There is no lesson called “{name[:80]}”, so here is the first.", error=True)
            name = first
        titles = {key: lesson.short_title for key, lesson in LESSONS.items()}
        self.lessons = tab_bar(titles, name, _PILLS, theme.css(flex="none"), sizing_mode="stretch_width")
        self._page = theme.row()
        self.layout = theme.column(self.lessons, self._page)
        self._open(name)
        self.lessons.param.watch(self._chosen, "value")
        session.on_close(lambda: self.player.leave())

    @property
    def _players(self) -> dict[str, Player]:
        """Each lesson that was opened stays as it was left."""
        return self.session.store.setdefault("lessons", {})

    def watched(self, snapshot: Snapshot) -> tuple:
        # After a reload, the lessons of the earlier page arrive late.
        if self._players.get(name := self.player.lesson.name) is not self.player:
            self.player.leave()
            self._open(name)
        player = self.player
        player.poll()
        return (self.stage, player.frame, player.behind, player.running, is_compiled(player.lesson.needs_extensions))

    def draw(self, snapshot: Snapshot) -> None:
        player = self.player
        self.guide.follow()
        if player.frame is not None:
            self.stage.show(player.frame)
        if player.behind:
            compiling = player.lesson.needs_engine and not is_compiled(player.lesson.needs_extensions)
            self.stage.finding.value = _COMPILING if compiling else "Setting up the lesson…"

    def _chosen(self, event: Any) -> None:
        if event.new in LESSONS:
            self.player.leave()
            self._open(event.new)

    def _open(self, name: str) -> None:
        players = self._players
        if name not in players:
            players[name] = Player(LESSONS[name])
        elif players[name].behind:
            players[name].restart()
        self.player = players[name]
        self.guide, self.stage = Guide(self.player), Stage(self.player.redraw)
        self.guide.follow()
        self._page.objects = [self.guide.layout, self.stage.layout]
        self.session.link(lesson=name)


class Stage:
    """The first frame decides the cards, and later ones redraw them."""

    def __init__(self, redraw: Callable[[], None]) -> None:
        self._redraw = redraw
        self.cards: list[Card] = []
        box = {"background": "var(--card)", "border": "1px solid var(--accent)", "border_radius": "10px"}
        self.finding = sized("", 16, padding="4px 14px", min_height="54px", align_content="center", **box)
        self._area = theme.column()
        self.layout = theme.column(self._area, self.finding)

    def show(self, frame: Frame) -> None:
        exhibits = [exhibit for lane in frame.lanes for exhibit in lane]
        first = not self.cards
        if first:
            self.cards = [CARDS[type(exhibit)](self._redraw) for exhibit in exhibits]
        for card, exhibit in zip(self.cards, exhibits, strict=True):
            card.show(exhibit)
        if first:
            outer, inner = (theme.row, theme.column) if frame.upright else (theme.column, theme.row)
            cards = iter(self.cards)
            lanes = [
                inner(*(next(cards).layout for _ in lane), grow=PICTURE_SHARE if isinstance(lane[0], Picture) else 1)
                for lane in frame.lanes
            ]
            self._area.objects = [outer(*lanes)]
        self.finding.value = frame.finding
