"""The links between the discs of groups: which to draw, and how wide."""

from typing import NamedTuple

import numpy as np

from sbm_engine.partitions import block_matrix
from sbmviz.inference.columns import numbers
from sbmviz.inference.levels import READABLE_GROUPS
from sbmviz.pictures.parts.backbone import is_dense
from sbmviz.pictures.parts.discs import Discs
from sbmviz.pictures.parts.marks import Marks
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.pictures.parts.scales import INKS, figure
from sbmviz.pictures.parts.strokes import NEGATIVE, PLAIN, POSITIVE, arrowheads

# With more links than this, each group keeps only its strongest: three, or fewer from each of these counts of groups.
_ALL_LINKS, _CROWDS = 30, (20, READABLE_GROUPS)


class DiscLinks(NamedTuple):
    """Matrices over the discs. `values` is the `quantity`, and `own` marks the links of the featured groups."""

    counts: np.ndarray
    values: np.ndarray
    quantity: str
    kept: np.ndarray
    own: np.ndarray
    thinned: bool

    @classmethod
    def between(cls, data: PlotData, groups: np.ndarray, featured: np.ndarray) -> "DiscLinks":
        network, title = data.network, data.encoding.weight

        def summed(values: np.ndarray | None) -> np.ndarray:
            return block_matrix(network.edges, data.labels, network.directed, values)[groups][:, groups].toarray()

        values = counts = summed(None)
        quantity = "edges"
        if title is not None:
            # Where nearly all pairs are joined, a total would only show the groups' sizes again.
            dense = is_dense(network)
            values = summed(np.nan_to_num(numbers(network, title), posinf=0, neginf=0))
            values, quantity = values / np.maximum(counts * dense, 1), f"{'mean' if dense else 'total'} “{title[:24]}”"
        amounts = np.abs(values) * ~np.eye(len(groups), dtype=bool)
        ranks = np.argsort(np.argsort(-(amounts + amounts.T), axis=1, kind="stable"), axis=1)
        thinned = bool(np.count_nonzero(amounts) > _ALL_LINKS * (1 if network.directed else 2))
        each = 3 - np.searchsorted(_CROWDS, len(groups)) if thinned else len(groups)
        own = (ranks < max(int(each), 3 if featured.sum() > 1 else 8)) & featured[:, None] & (amounts + amounts.T > 0)
        kept = (ranks < each) | own
        kept = (kept | kept.T) & (amounts > 0)
        return cls(counts, values, quantity, kept if network.directed else np.triu(kept), own, thinned)


def draw_links(data: PlotData, marks: Marks, discs: Discs, links: DiscLinks) -> None:
    """Draw the links. Those of the featured groups are bold, and in their colours."""
    directed, pixel = data.network.directed, marks.viewport.pixel
    rows, columns = np.nonzero(links.kept)
    bold = (links.own | links.own.T)[rows, columns]
    order = np.lexsort((np.abs(links.values[rows, columns]), bold))
    rows, columns, bold = rows[order], columns[order], bold[order]
    values, scaled = links.values[rows, columns], bold | ~bold.any()
    shares = np.minimum(np.abs(values) / np.abs(values[scaled]).max(initial=1e-300), 1)
    widest = np.clip(min(marks.whole.width, marks.whole.height) / 55, 5, 13)
    widths = np.where(scaled, 0.7 + 0.8 * bold + (widest - 1.5) * shares**0.75, 0.6 + 1.2 * shares)
    opacity = np.where(bold, 0.85, 0.22 if bold.any() else 0.3 + 0.4 * shares**0.5)
    if (links.values < 0).any():
        rgb = INKS[np.where(values < 0, NEGATIVE, POSITIVE)]
    else:
        owners = discs.numbers[np.where(links.own[rows, columns], rows, columns)]
        rgb = np.where(bold[:, None], data.table[owners], INKS[PLAIN])
    steps = discs.centres[columns] - discs.centres[rows]
    directions = steps / np.maximum(np.abs(steps), 1e-9)
    # Links both ways run side by side.
    aside = 1j * directions * (widths / 2 + 1) * pixel * links.kept[columns, rows]
    # They reach only just under the discs, so that a hover over a disc does not find them too.
    under = np.maximum(discs.radii - 2 * pixel, 0)
    starts = discs.centres[rows] + aside + directions * under[rows]
    ends = discs.centres[columns] + aside - directions * under[columns]
    heads = (5 + 1.3 * widths) * pixel if directed else 0
    tips = [
        f"{source} {'→' if directed else '–'} {target}: {count:,} edges"
        + (f", {links.quantity} {figure(value)}" if data.encoding.weight is not None else "")
        for source, target, count, value in zip(
            *discs.numbers[[rows, columns]], links.counts[rows, columns], values, strict=True
        )
    ]
    marks.lines("Links", starts, ends - directions * heads, rgb, opacity, widths, tips)
    if directed:
        marks.areas("Arrows", arrowheads(starts, ends, heads, 1.0), rgb, opacity)
