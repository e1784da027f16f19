"""Pinning and unpinning one node at a time."""

from itertools import count
from string import ascii_uppercase
from typing import Any

import numpy as np

from sbmviz.inference.inputs import ModelInputs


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
