"""A view of the chains' records."""

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import BackgroundView
from sbmviz.views.session import Session

# The strength of the nodes that a picture is not about.
UNLIT = 0.25


class RecordsView(BackgroundView):
    """Its cost follows the number of samples rather than the network, so it is always prepared on a thread."""

    share = 0.1
    inline_size = 0

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.posterior, self.session.runner.running)


class FindingsView(RecordsView):
    """A view of what the chains say together. A new run empties it at once, through `show(None)`."""

    pace = 1.0

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._run = session.snapshot.run

    def watched(self, snapshot: Snapshot) -> tuple:
        return (*super().watched(snapshot), snapshot.network, snapshot.partition)

    def refresh(self) -> bool:
        replaced = self._run != self.session.snapshot.run
        if replaced:
            self._run = self.session.snapshot.run
            self.show(None)
        return super().refresh() or replaced
