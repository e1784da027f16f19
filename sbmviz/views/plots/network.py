"""The run's network, and the lists that choose its partition, its colours and its layout."""

from typing import Any

import numpy as np

from sbm_engine.layout.discs import group_layout
from sbmviz.colours.palette import PALETTE
from sbmviz.live.drawing.scene import NodeColours
from sbmviz.live.running.agreement import attribute_groups
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.pictures.parts.encoding import VisualEncoding
from sbmviz.pictures.parts.plot_data import has_groups
from sbmviz.views.controls.choices import Form
from sbmviz.views.plots.network_picture import NetworkFrame, NetworkPicture
from sbmviz.views.plots.pins import PinChoice, PinMarks
from sbmviz.views.session import Session
from sbmviz.views.widgets import figures, restyle, select, theme

TAP_PIXELS = 12
KEY_CLASSES = 13
# Panel tells options apart by their text, and no attribute's number is negative.
BY_GROUP, BY_MODULE = -1, -2
INFERRED = {"Group": BY_GROUP, "Module": BY_MODULE}
_NARROWER = ":host(.inline) .bk-input.bk-input { max-width: 86px; }"


class NetworkTools(Form):
    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            shown=select("Show", [0], inline=True),
            colour=restyle(select("Colour", INFERRED, inline=True), _NARROWER),
            by_group=select("Layout", {"Force": False, "Groups": True}, inline=True),
        )
        self.by_group = self.by_module = False
        # Whether the picture is the one whose colours and layout can be chosen.
        self.of_nodes = True

    def watched(self, snapshot: Snapshot) -> tuple:
        return (
            *super().watched(snapshot),
            snapshot.network,
            self.of_nodes,
            snapshot.answered,
            self.session.runner.running,
        )

    def adapt(self) -> None:
        chains, titles = self.session.settings.chains, list(self.session.network.attributes)
        live = self.session.runner.running
        names = [f"chain {index + 1}" for index in range(chains)] if chains > 1 else ["sample"]
        samples = {f"Live {name}" if live else name.capitalize(): index for index, name in enumerate(names)}
        self.widgets["shown"].options = samples | {"Best so far" if live else "Answer": "best"}
        colours = INFERRED | {f"“{title}”": index for index, title in enumerate(titles)}
        self.widgets["colour"].param.update(options=colours, visible=self.of_nodes)
        self.widgets["by_group"].visible = self.of_nodes

    def read(self, name: str) -> Any:
        session = self.session
        if name == "colour" and session.colour_by is not None:
            return list(session.network.attributes).index(session.colour_by)
        colour = BY_MODULE if self.by_module else BY_GROUP
        shown = "best" if session.snapshot.answered else session.settings.shown
        return {"shown": shown, "colour": colour, "by_group": self.by_group}[name]

    def write(self, name: str, value: Any) -> None:
        if name == "colour":
            self.by_module = value == BY_MODULE
            self.session.configure(reference=dict(enumerate(self.session.network.attributes)).get(value))
        elif name == "by_group":
            self.by_group = value
        elif value == "best" and not self.session.runner.running:
            self.session.pause()
        else:
            self.session.configure(shown=value)


class NetworkView(NetworkPicture):
    """The run's network or its opened group, coloured by group, module or attribute. A click highlights a group."""

    def __init__(self, session: Session, tools: NetworkTools) -> None:
        super().__init__(session, None)
        self.tools, self.pin = tools, PinChoice(session)
        # The caption's line is as high with the list as without, so that a click does not move the picture.
        self.layout[-1] = theme.bar(restyle(self.caption, flex="1 1 0px"), self.pin.layout, height="32px")
        self.children = [self.pin]
        figures.on_click(self.figure, self._tapped)
        self._classes: tuple[Any, ...] = (None, None)
        self._gathered: tuple[Any, ...] = (None, None, None)

    def network(self, snapshot: Snapshot) -> Network:
        return (self.session.focus.opened(snapshot) or snapshot).network

    def encoding(self, snapshot: Snapshot) -> VisualEncoding:
        return VisualEncoding.of(snapshot.inputs).only(self._nodes(snapshot))

    def pointed(self, snapshot: Snapshot) -> int | None:
        opened, node = self.session.focus.opened(snapshot), self.session.focus.pointed(snapshot)
        return node if opened is None else opened.place_of(node)

    def _underlay(self) -> None:
        self.marks = PinMarks(self.figure)

    def watched(self, snapshot: Snapshot) -> tuple:
        best = (snapshot.best, snapshot.phase) if self.tools.by_module else (None, None)
        return (
            *super().watched(snapshot),
            snapshot.partition,
            snapshot.inputs,
            self.session.runner.running,
            snapshot.answered,
            *best,
        )

    def requested(self, snapshot: Snapshot) -> tuple:
        chosen = (self.session.colour_by, self.tools.by_module, self.tools.by_group)
        return (*super().requested(snapshot), *self.session.focus.state(snapshot), *chosen)

    def colouring(self, snapshot: Snapshot) -> NodeColours:
        network, attribute, data = snapshot.network, self.session.colour_by, self.session.focus.plot_data(snapshot)
        paint = NodeColours() if data is None else NodeColours(data.labels, data.strength, table=data.table)
        if attribute not in network.attributes:
            return self._by_modules(snapshot, paint) or paint
        if self._classes[:2] != (network, attribute):
            self._classes = (network, attribute, *attribute_groups(network, str(attribute)))
        codes = self._classes[2][self._nodes(snapshot)]
        inferred = np.full(len(codes), -1) if paint.groups is None else paint.groups
        return NodeColours(codes, paint.strength, inferred, self._classes[3])

    def _by_modules(self, snapshot: Snapshot, paint: NodeColours) -> NodeColours | None:
        """The modules, if they were chosen, or if the answer has modules but no groups."""
        chosen = self.tools.by_module
        encoding = VisualEncoding.of(snapshot.inputs)
        groups = None if snapshot.partition is None else snapshot.partition.at(self.session.level)
        if groups is None or not (chosen or (snapshot.answered and not has_groups(groups, encoding))):
            return None
        if (modules := snapshot.modules) is None or not (chosen or modules.any()):
            return None
        names = [f"module {number}" for number in range(modules.max() + 1)]
        return NodeColours(modules[self._nodes(snapshot)], paint.strength, paint.groups, names)

    def arranged(self, snapshot: Snapshot, positions: np.ndarray) -> np.ndarray:
        if not self.tools.by_group or snapshot.partition is None:
            return positions
        groups = snapshot.partition.at(self.session.level)
        if self._gathered[0] is not positions or self._gathered[1] is not groups:
            shown = groups[self._nodes(snapshot)]
            if len(shown) != len(positions):
                return positions
            self._gathered = (positions, groups, group_layout(positions, shown, self.network(snapshot).degrees))
        return self._gathered[2]

    def describe(self, frame: NetworkFrame) -> None:
        paint, snapshot = frame.paint, self.session.snapshot
        opened, level, picked, pointed = self.session.focus.state(snapshot)
        positions = frame.positions if frame.network is self.network(snapshot) else None
        self.marks.show(snapshot.inputs, positions, pointed, opened)
        if waiting := self.waiting(frame):
            self.caption.set(waiting)
        elif snapshot.partition and picked is not None and (lit := snapshot.partition.at(level) == picked).any():
            drawn = lit[self._nodes(snapshot)].sum()
            shown = f", {drawn:,} of them shown" if drawn < lit.sum() else ""
            self.caption.set(f"Group {picked} is lit: {lit.sum():,} of {len(lit):,} nodes{shown}.")
        elif paint.classes is not None and len(paint.classes) <= KEY_CLASSES:
            self.caption.set("", zip(PALETTE, (name[:24] for name in paint.classes), strict=False))
        elif paint.classes is not None:
            self.caption.set(f"{len(paint.classes):,} values. Hover over a node for its own.")
        elif pointed is not None and opened is None:
            self.caption.set("Click the node to let go.")
        elif paint.lit is not None:
            self.caption.set("Only the opened group's edges are drawn. Its neighbours are faint.")
        elif opened is not None:
            self.caption.set("Only the edges within the opened group are drawn.")
        else:
            self.caption.set("Scroll to zoom, and double-click to return. Click a node to light up its group.")

    def _nodes(self, snapshot: Snapshot) -> Any:
        """An index of the nodes that are drawn."""
        opened = self.session.focus.opened(snapshot)
        return slice(None) if opened is None else opened.nodes

    def _tapped(self, tap: Any) -> None:
        frame, snapshot = self._frame, self.session.snapshot
        if frame is None or frame.positions is None or frame.network is not self.network(snapshot):
            return
        distances = np.hypot(*(frame.positions - (tap.x, tap.y)).T)
        near = distances.min(initial=np.inf) < TAP_PIXELS * figures.viewport(self.figure).pixel
        nodes = np.arange(snapshot.network.n_nodes)[self._nodes(snapshot)]
        node = int(nodes[distances.argmin()]) if near else None
        self.session.focus.point_at(snapshot, None if node == self.pin.node else node)
