"""What the cells of the block matrix can show beside counts: the mean of a column, or the share of a layer."""

from typing import Any, NamedTuple

import numpy as np

from sbmviz.inference.blocks import edge_values
from sbmviz.inference.columns import is_numeric, layer_codes
from sbmviz.inference.inputs import ModelInputs
from sbmviz.network import Network
from sbmviz.pictures.parts.encoding import VisualEncoding
from sbmviz.pictures.parts.strokes import PLAIN, POSITIVE, layer_inks

MOST_OFFERED = 30


class Measure(NamedTuple):
    """The keywords of `block_matrix`."""

    mean: str | None = None
    layer: Any = None

    @property
    def title(self) -> str:
        return f"Share of “{str(self.layer)[:40]}”" if self.mean is None else f"Mean “{self.mean[:40]}”"

    def ink(self, network: Network, encoding: VisualEncoding) -> int:
        """A layer has the colour of its edges."""
        return POSITIVE if self.layer is None else layer_inks(network, str(encoding.layers)).get(self.layer, PLAIN)

    def of_edges(self, network: Network, encoding: VisualEncoding) -> np.ndarray:
        return edge_values(network, {"layers": encoding.layers}, *self)


def measures(inputs: ModelInputs) -> tuple[list[Measure], int]:
    """All on offer, those in use first, and how many are in use."""
    network, layers = inputs.network, inputs.settings.get("layers")
    found = [Measure(title) for title in inputs.settings.get("covariates", ())]
    if layers is not None:
        found += [Measure(layer=name) for name in layer_codes(network, layers)[1][:MOST_OFFERED]]
    table = network.edge_attributes
    others = [Measure(title) for title in list(table)[:MOST_OFFERED] if title != layers and is_numeric(table[title])]
    return list(dict.fromkeys(found + others)), len(found)
