"""The header's list of earlier networks and results."""

from sbmviz.live.results.earlier_work import Entry
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.controls.choices import Form
from sbmviz.views.session import Session
from sbmviz.views.widgets import restyle, select

_NARROW = """
:host(.inline) .bk-input.bk-input { width: 136px; max-width: none; height: 26px; min-height: 0; font-size: 13px; }
label { position: absolute; clip-path: inset(50%); }
"""


class EarlierWorkList(Form):
    """It shows once there is something to go back to, and always rests on its heading."""

    def __init__(self, session: Session) -> None:
        self.layout = restyle(select("Earlier work", [0], inline=True, visible=False, align="center"), _NARROW)
        super().__init__(session, work=self.layout)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (self.layout.value, *self._entries())

    def adapt(self) -> None:
        entries = self._entries()
        options = {f"Earlier work ({len(entries)})": 0} | {entry.title: entry.number for entry in entries}
        self.layout.param.update(options=options, visible=bool(entries))

    def read(self, name: str) -> int:
        return 0

    def write(self, name: str, value: int) -> None:
        for entry in self._entries():
            if entry.number == value:
                self.session.go_back_to(entry.work)

    def _entries(self) -> list[Entry]:
        entries = sorted(self.session.earlier.entries.values(), key=lambda entry: -entry.number)
        return [entry for entry in entries if not self.session.in_use(entry.work)]
