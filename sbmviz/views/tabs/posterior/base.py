"""A view of the chains' records."""

import sys

from sbmviz.live.background.budget import Budget
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import BackgroundView


class RecordsView(BackgroundView):
    """Its cost follows the number of samples rather than the network, so it is always prepared on a thread."""

    def size(self, snapshot: Snapshot) -> int:
        return sys.maxsize

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.records, self.session.runner.running)

    def refresh(self) -> bool:
        if not self.session.runner.running:
            self.hurry()
        return super().refresh()

    def hurry(self) -> None:
        """Prepare the next picture without the rest that leaves the processor to the chains."""
        self._budget = Budget(0.0, share=0.1)
