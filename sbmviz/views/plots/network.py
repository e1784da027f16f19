"""The network, coloured by group."""

from typing import Any

import numpy as np
from bokeh.events import Tap

from sbm_engine.layout.grouped import group_layout
from sbmviz.live.drawing.scene import Paint
from sbmviz.live.running.agreement import attribute_groups
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.palette import PALETTE
from sbmviz.views.plots.network_picture import NetworkFrame, NetworkPicture
from sbmviz.views.plots.network_tools import NetworkTools
from sbmviz.views.plots.pins import PinChoice, PinMarks
from sbmviz.views.session import Session

UNLIT = 0.15
TAP_PIXELS = 12
KEY_CLASSES = 13


class NetworkView(NetworkPicture):
    """The run's network, in the colours of its groups or of an attribute. A click lights up a group."""

    def __init__(self, session: Session) -> None:
        self.tools = NetworkTools(session)
        super().__init__(session, tools=self.tools.widgets.values())
        self.pin = PinChoice(session)
        self.layout.append(self.pin.layout)
        self.children = [self.tools, self.pin]
        self.figure.on_event(Tap, self._tapped)
        self._classes: tuple[Any, ...] = (None, None)
        self._gathered: tuple[Any, ...] = (None, None, None)

    def network(self, snapshot: Snapshot) -> Network:
        return snapshot.network

    def _underlay(self) -> None:
        self.marks = PinMarks(self.figure)

    def watched(self, snapshot: Snapshot) -> tuple:
        session = self.session
        chosen = (session.level, session.picked, session.colour_by, self.tools.by_group and session.runner.running)
        return (
            *super().watched(snapshot),
            snapshot.partition,
            self.tools.by_group,
            snapshot.uses,
            self.pin.node,
            *chosen,
        )

    def colouring(self, snapshot: Snapshot) -> Paint:
        network, picked, attribute = snapshot.network, self.session.picked, self.session.colour_by
        groups = snapshot.partition.at(self.session.level) if snapshot.partition else None
        lit = groups == picked if groups is not None and picked is not None else np.zeros(0, bool)
        strength = np.where(lit, 1.0, UNLIT) if lit.any() else None
        if attribute not in network.attributes:
            return Paint(groups, strength)
        if self._classes[:2] != (network, attribute):
            self._classes = (network, attribute, *attribute_groups(network, str(attribute)))
        codes, names = self._classes[2:]
        return Paint(codes, strength, np.full(len(codes), -1) if groups is None else groups, names)

    def arranged(self, snapshot: Snapshot, positions: np.ndarray) -> np.ndarray:
        if not self.tools.by_group or snapshot.partition is None:
            return positions
        groups = snapshot.partition.at(self.session.level)
        if self._gathered[0] is not positions or self._gathered[1] is not groups:
            self._gathered = (positions, groups, group_layout(positions, groups, snapshot.network.degrees))
        return self._gathered[2]

    def describe(self, frame: NetworkFrame) -> None:
        paint, snapshot = frame.paint, self.session.snapshot
        self.marks.show(snapshot.uses, frame.positions if frame.network is snapshot.network else None, self.pin.node)
        if waiting := self.waiting(frame):
            self.caption.set(waiting)
        elif paint.strength is not None:
            count = int((paint.strength == 1).sum())
            self.caption.set(f"Group {self.session.picked} is lit: {count:,} of {frame.network.n_nodes:,} nodes.")
        elif paint.classes is not None and len(paint.classes) <= KEY_CLASSES:
            self.caption.set("", zip(PALETTE, (name[:24] for name in paint.classes), strict=False))
        elif paint.classes is not None:
            self.caption.set(f"{len(paint.classes):,} values. Hover over a node for its own.")
        elif self.pin.node is not None:
            self.caption.set("Click again to let go.")
        else:
            self.caption.set("Scroll to zoom, and double-click to return. Click a node to light up its group.")

    def _tapped(self, tap: Any) -> None:
        frame, snapshot, viewport = self._frame, self.session.snapshot, self._viewport()
        if frame is None or frame.positions is None or frame.network is not snapshot.network:
            return
        distances = np.hypot(*(frame.positions - (tap.x, tap.y)).T)
        near = distances.min(initial=np.inf) < TAP_PIXELS * (viewport.right - viewport.left) / viewport.width
        node, earlier = int(distances.argmin()) if near else None, self.pin.node
        group = int(snapshot.partition.at(self.session.level)[node]) if snapshot.partition and near else None
        self.pin.point_at(None if node == earlier else node)
        # Going from node to node of one group, as when pinning them, leaves it lit.
        if group != self.session.picked or earlier is None or self.pin.node is None:
            self.session.pick(None if node == earlier else group)
