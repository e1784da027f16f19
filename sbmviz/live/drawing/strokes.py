"""How edges are drawn: which of them, in what colour for their sign or layer, and how boldly for their weight."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import rankdata

from sbmviz.inference.columns import layer_codes, numbers, signed_column
from sbmviz.live.drawing.backbone import EDGES_A_NODE, is_dense, main_weights, strongest
from sbmviz.network import Network

# Places in the palette of edges. The layers take those from 1 up, and the rarest share the plain one.
PLAIN, POSITIVE, NEGATIVE, N_INKS = 0, 1, 2, 8


class Strokes(NamedTuple):
    """`boldness` is from 0 to 1. None stands for the same on all edges. `key` names the inks."""

    edges: np.ndarray
    inks: np.ndarray | None = None
    boldness: np.ndarray | None = None
    key: tuple[tuple[int, str], ...] = ()
    note: str = ""

    def only(self, rows: np.ndarray) -> "Strokes":
        inks, boldness = (None if each is None else each[rows] for each in (self.inks, self.boldness))
        return self._replace(edges=self.edges[rows], inks=inks, boldness=boldness)

    def sample(self, most: int) -> "Strokes":
        count = len(self.edges)
        return self if count <= most else self.only(np.linspace(0, count - 1, most).astype(np.intp))


def strokes_of(network: Network, uses: Mapping[str, Any]) -> Strokes:
    """The first covariate sets the boldness. The layers set the ink, or else its signs do."""
    title, layers = next(iter(uses.get("covariates", ())), None), uses.get("layers")
    signs = layers and signed_column(network, layers)
    values = numbers(network, column) if (column := title or signs) else None
    strokes = Strokes(network.edges)
    if layers and not signs:
        strokes = _by_layer(strokes, *layer_codes(network, layers))
    elif (signed := numbers(network, signs) if signs else values) is not None and (signed < 0).any():
        inks = np.select([signed > 0, signed < 0], [POSITIVE, NEGATIVE], PLAIN).astype(np.uint8)
        strokes = strokes._replace(inks=inks, key=((POSITIVE, "positive"), (NEGATIVE, "negative")))
    rows, notes = np.arange(network.n_edges), []
    if is_dense(network) and (weights := main_weights(network) if values is None else values) is not None:
        rows = strongest(network.edges, weights)
        if values is not None:
            lowest = strongest(network.edges, np.where(values < 0, -values, np.nan), 1)
            rows = np.union1d(rows, lowest)
        notes.append(f"Only each node's {EDGES_A_NODE} highest edges are drawn.")
    elif is_dense(network) and network.is_simple and 4 * network.n_edges > network.n_nodes**2:
        rows = np.sort(np.random.default_rng(0).choice(network.n_edges, EDGES_A_NODE * network.n_nodes, replace=False))
        notes.append("Only a sample of the edges is drawn.")
    if notes:
        strokes = strokes.only(rows)
    if title is not None and values is not None:
        sizes = np.abs(np.where(np.isnan(values[rows]), 0, values[rows]))
        ranks = rankdata(sizes, "min") - 1
        strokes = strokes._replace(boldness=(ranks / max(ranks.max(initial=0), 1)).astype(np.float32))
        notes.insert(0, f"Bolder edges have more “{title[:24]}”.")
    return strokes._replace(note=" ".join(notes))


def _by_layer(strokes: Strokes, codes: np.ndarray, names: list[Any]) -> Strokes:
    commonest = np.sort(np.argsort(-np.bincount(codes[codes >= 0]), kind="stable")[: N_INKS - 1])
    inks = np.full(len(names) + 1, PLAIN, np.uint8)
    inks[commonest] = 1 + np.arange(len(commonest))
    key = [(int(inks[code]), str(names[code])[:16]) for code in commonest]
    return strokes._replace(inks=inks[codes], key=(*key, *[(PLAIN, "others")] * (len(names) > len(key))))
