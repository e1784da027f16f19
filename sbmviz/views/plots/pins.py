"""Pinning the node that was last clicked or found, and the marks on the pinned ones."""

from itertools import count
from string import ascii_uppercase
from typing import Any

import numpy as np

from sbmviz.inference.inputs import ModelInputs
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.pictures.parts.names import POINTER_SIZE
from sbmviz.pictures.parts.opened_group import OpenedGroup
from sbmviz.views.controls.choices import Form
from sbmviz.views.session import Session
from sbmviz.views.widgets import figures, restyle, select, theme

# Panel tells options apart by their text, and no label's number is negative.
FREE, NEW = -1, -2
MOST_OFFERED = 40
MOST_MARKED, MOST_LETTERED = 2000, 60
_FRAME = {"flex": "none", "padding": "1px 2px 1px 8px", "border": "1px solid var(--accent)", "border_radius": "8px"}
_WIDER = ":host(.inline) .bk-input.bk-input { max-width: 110px; } label { white-space: nowrap; }"


class PinChoice(Form):
    def __init__(self, session: Session) -> None:
        self.layout = restyle(select("Pin", {"No": FREE}, inline=True, visible=False), _WIDER, **_FRAME)
        super().__init__(session, pin=self.layout)

    @property
    def node(self) -> int | None:
        return self.session.focus.pointed(self.session.snapshot)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.inputs, self.node, self.layout.value)

    def adapt(self) -> None:
        node, inputs = self.node, self.session.snapshot.inputs
        if node is None:
            self.layout.param.update(options={"No": FREE}, visible=False)
            return
        rules, names, options = inputs.rules, inputs.network.names, {"No": FREE}
        for code, label in enumerate(inputs.constraints.pin_names):
            others = np.setdiff1d(np.flatnonzero(rules.pins == code), node)
            if code == rules.pins[node] or (code < MOST_OFFERED and (rules.types[others] == rules.types[node]).all()):
                company = f", with {str(names[others[0]])[:20]}" if len(others) else ""
                more = f" and {len(others) - 1:,} more" if len(others) > 1 else ""
                options[f"To {str(label)[:20]}{company}{more}"] = code
        apart = ", apart from the other pins" if np.delete(rules.pinned, node).any() else ""
        options[f"To {unused_label(inputs)}{apart}"] = NEW
        self.layout.param.update(label=f"Pin “{str(names[node])[:18]}”", options=options, visible=True)

    def read(self, name: str) -> int:
        return FREE if self.node is None else int(self.session.snapshot.inputs.rules.pins[self.node])

    def write(self, name: str, value: int) -> None:
        inputs = self.session.snapshot.inputs
        if self.node is not None:
            label = unused_label(inputs) if value == NEW else dict(enumerate(inputs.constraints.pin_names)).get(value)
            self.session.configure(pins=with_pin(inputs, self.node, label))


class PinMarks:
    """A ring and a label on each pinned node, and a dashed ring on the one that was clicked or found."""

    def __init__(self, figure: Any) -> None:
        self.pinned, self._pointed = figures.source("x", "y", "text"), figures.source("x", "y")
        ring = {"fill_color": None, "line_color": theme.INK}
        figure.scatter("x", "y", source=self.pinned, size=19, line_width=2, **ring)
        dotted = {"line_width": 1.5, "line_dash": "dotted", "level": "annotation"}
        figure.scatter("x", "y", source=self._pointed, size=POINTER_SIZE, **dotted, **ring)
        tag = figures.font(11, text_color="white", background_fill_color="#4b5361", padding=(3, 1), border_radius=3)
        above = {"anchor": "bottom_center", "y_offset": -10, "level": "annotation"}
        figure.text("x", "y", "text", source=self.pinned, **above, **tag)
        self._drawn: tuple[Any, ...] = (None, None, None)

    def show(
        self, inputs: ModelInputs, positions: np.ndarray | None, pointed: int | None, opened: OpenedGroup | None
    ) -> None:
        if self._drawn[0] is inputs and self._drawn[1] is positions and self._drawn[2] == pointed:
            return
        self._drawn = (inputs, positions, pointed)
        pins = dict(list(pins_by_node(inputs).items())[:MOST_MARKED])
        nodes, places = _at(positions, opened, list(pins))
        texts = [str(pins[node])[:12] if len(pins) <= MOST_LETTERED else "" for node in nodes]
        self.pinned.data = places | {"text": texts}
        self._pointed.data = _at(positions, opened, [] if pointed is None else [pointed])[1]


def _at(positions: np.ndarray | None, opened: OpenedGroup | None, nodes: list[int]) -> tuple[list[int], dict[str, Any]]:
    """Those of the nodes that are drawn, and their positions."""
    if positions is None:
        return [], {"x": [], "y": []}
    rows: Any = nodes
    if opened is not None:
        shown, _, rows = np.intersect1d(nodes, opened.nodes, return_indices=True)
        nodes = shown.astype(int).tolist()
    return nodes, {"x": positions[rows, 0], "y": positions[rows, 1]}


def pins_by_node(inputs: ModelInputs) -> dict[int, Any]:
    """The label of each pinned node, however the pins were given."""
    nodes, labels = np.flatnonzero(inputs.rules.pinned), inputs.constraints.pin_names
    return {node: labels[code] for node, code in zip(nodes.tolist(), inputs.rules.pins[nodes].tolist(), strict=True)}


def with_pin(inputs: ModelInputs, node: int, label: Any) -> dict[Any, Any] | None:
    """The option `pins` after the node takes the label. None unpins it."""
    pins = {each: pin for each, pin in (pins_by_node(inputs) | {node: label}).items() if pin is not None}
    return dict(zip(inputs.network.names[list(pins)].tolist(), pins.values(), strict=True)) or None


def unused_label(inputs: ModelInputs) -> str:
    taken = set(map(str, inputs.constraints.pin_names))
    labels = (f"{letter}{lap if lap > 1 else ''}" for lap in count(1) for letter in ascii_uppercase)
    return next(label for label in labels if label not in taken)
