"""Finding a node by its name."""

import param
from panel.custom import JSComponent

from sbmviz.live.results.membership import nodes_named
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import BackgroundView
from sbmviz.views.session import Session
from sbmviz.views.widgets import theme

SUGGESTIONS = 8


class Finder(JSComponent):
    """`text` follows the typing, and `asked` counts the times that it was entered."""

    text = param.String()
    asked = param.Integer()
    options = param.List()

    _esm, _stylesheets = theme.script_and_style("finder")


class FindBox(BackgroundView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.layout = Finder(margin=0)
        self._answered = 0

    def size(self, snapshot: Snapshot) -> int:
        return snapshot.network.n_nodes * bool(self.layout.text)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.network,)

    def wishes(self, snapshot: Snapshot) -> tuple:
        return (self.layout.text.strip()[:200], self.layout.asked)

    def prepare(self, snapshot: Snapshot) -> tuple[Snapshot, str, int, list[int]]:
        text, asked = self.wishes(snapshot)
        return snapshot, text, asked, nodes_named(snapshot.network, text)[:SUGGESTIONS].tolist() if text else []

    def show(self, data: tuple[Snapshot, str, int, list[int]]) -> None:
        snapshot, text, asked, nodes = data
        self.layout.options = [str(name)[:200] for name in snapshot.network.names[nodes].tolist()]
        if asked != self._answered:
            self._answered = asked
            self.session.focus.find(snapshot, next(iter(nodes), None))
            if text and not nodes:
                self.session.notify(f"No node's name contains “{text}”.")
