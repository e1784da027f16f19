"""A view of the chains' records."""

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import BackgroundView
from sbmviz.views.session import Session
from sbmviz.views.tabs.posterior.analysis import Findings

# The strength of the nodes that a picture is not about.
UNLIT = 0.25


class RecordsView(BackgroundView):
    """Its cost follows the number of samples rather than the network, so it is always prepared on a thread."""

    share = 0.1
    inline_size = 0

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.records, self.session.runner.running)


class FindingsView(RecordsView):
    """A view of what the chains say together. A new run empties it at once, through `show(None)`."""

    pace = 1.0

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.findings: Findings | None = None
        self._run = session.snapshot.run

    def watched(self, snapshot: Snapshot) -> tuple:
        return (*super().watched(snapshot), snapshot.network)

    def refresh(self) -> bool:
        replaced = self._run != self.session.snapshot.run
        if replaced:
            self._run = self.session.snapshot.run
            self.show(None)
        return super().refresh() or replaced

    def keep(self, findings: Findings | None) -> None:
        """Keep what is shown, for the downloads."""
        self.findings = findings
        self.session.store["posterior"] = findings and findings.posterior
