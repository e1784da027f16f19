"""The small choices above the network: whose partition, what colours, which layout."""

from typing import Any

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.controls.choices import Form
from sbmviz.views.session import Session
from sbmviz.views.widgets import select

# Panel tells options apart by their text, and no attribute's number is negative.
BY_GROUP, BY_MODULE = -1, -2
INFERRED = {"Group": BY_GROUP, "Module": BY_MODULE}


class NetworkTools(Form):
    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            shown=select("Show", {"Current": 0}, inline=True),
            colour=select("Colour", INFERRED, inline=True),
            by_group=select("Layout", {"Force": False, "Groups": True}, inline=True),
        )
        self.by_group = self.by_module = False
        # Whether the picture is the one whose colours and layout can be chosen.
        self.of_nodes = True

    def watched(self, snapshot: Snapshot) -> tuple:
        return (*super().watched(snapshot), snapshot.network, self.of_nodes)

    def adapt(self) -> None:
        chains, titles = self.session.settings.chains, list(self.session.network.attributes)
        current = {f"Chain {index + 1}": index for index in range(chains)} if chains > 1 else {"Current": 0}
        self.widgets["shown"].options = current | {"Best": "best"}
        colours = INFERRED | {f"“{title}”": index for index, title in enumerate(titles)}
        self.widgets["colour"].param.update(options=colours, visible=self.of_nodes)
        self.widgets["by_group"].visible = self.of_nodes

    def read(self, name: str) -> Any:
        session = self.session
        if name == "colour" and session.colour_by is not None:
            return list(session.network.attributes).index(session.colour_by)
        colour = BY_MODULE if self.by_module else BY_GROUP
        return {"shown": session.settings.shown, "colour": colour, "by_group": self.by_group}[name]

    def write(self, name: str, value: Any) -> None:
        if name == "colour":
            self.by_module = value == BY_MODULE
            self.session.colour_by = dict(enumerate(self.session.network.attributes)).get(value)
        elif name == "by_group":
            self.by_group = value
        else:
            self.session.configure(shown=value)
