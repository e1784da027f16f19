"""The cards of a lesson, and under them what it has found."""

from collections.abc import Callable
from typing import Any

from sbmviz.lessons.exhibits import Adjacency, Chart, Ledger, Matrix, Picture
from sbmviz.lessons.lesson import Frame
from sbmviz.views.tabs.learn.card import Card, sized
from sbmviz.views.tabs.learn.charts import ChartCard
from sbmviz.views.tabs.learn.pictures import AdjacencyCard, PictureCard
from sbmviz.views.tabs.learn.tables import LedgerCard, MatrixCard
from sbmviz.views.widgets import theme

CARDS: dict[type, type[Card]] = {
    Picture: PictureCard,
    Chart: ChartCard,
    Adjacency: AdjacencyCard,
    Matrix: MatrixCard,
    Ledger: LedgerCard,
}
# A network needs more room than a chart or a table.
PICTURE_SHARE = 1.45


class Stage:
    """The first frame decides the cards, and later ones redraw them."""

    def __init__(self, request: Callable[[Any], None]) -> None:
        self._request = request
        self.cards: list[Card] = []
        box = {"background": "var(--card)", "border": "1px solid var(--accent)", "border_radius": "10px"}
        self.finding = sized("", 16, padding="4px 14px", min_height="54px", align_content="center", **box)
        self._area = theme.column()
        self.layout = theme.column(self._area, self.finding)

    def show(self, frame: Frame) -> None:
        exhibits = [exhibit for lane in frame.lanes for exhibit in lane]
        first = not self.cards
        if first:
            self.cards = [CARDS[type(exhibit)](self._request) for exhibit in exhibits]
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
