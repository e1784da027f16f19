"""Whether a column helped: the nats that it saved, and the same in words."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from sbm_engine.likelihoods.catalog import CORRELATION
from sbm_engine.models.catalog import Family
from sbmviz.inference.inputs import DataColumn, ModelInputs
from sbmviz.inference.relevance import CLEAR_NATS
from sbmviz.inference.search import Progress, Search
from sbmviz.inference.search_result import SearchResult
from sbmviz.network import Network

_NOUNS = {"covariates": "The values of {!r}", "layers": "The layers of {!r}", "metadata": "The attribute {!r}"}


def measure_gains(
    inputs: ModelInputs,
    model: str,
    settings: Mapping[str, Any],
    levels: Sequence[np.ndarray],
    entropy: float | None = None,
    threads: int | None = None,
    after_step: Callable[[Progress], object] = lambda _: None,
) -> dict[str, float]:
    """For each column: the best entropy without it, plus its cost if it were blind to the groups, less `entropy`.

    With no `entropy`, a search finds one. The seed is fixed, so that asking again agrees.
    """
    limit = settings.get("time_limit")
    common: dict[str, Any] = {"n_groups": settings.get("n_groups"), "time_limit": limit and limit / 2, "seed": 0}
    start: Any = list(levels) if inputs.model.nested else levels[0]

    def search(network: Network, name: str, inputs: dict[str, Any], start: Any = None) -> SearchResult:
        found = Search.of(network, name, start=start, threads=threads, **common, **inputs).finish(after_step)
        # A search returns its best so far on Ctrl-C, which would make any column look good or bad.
        if found.interrupted and (not limit or found.seconds < common["time_limit"]):
            raise KeyboardInterrupt
        return found

    if entropy is None and inputs.columns:
        start = search(inputs.network, model, inputs.settings)
        entropy = start.entropy
    gains = {}
    for key, column in inputs.columns.items():
        network, name, others = inputs.network, model, inputs.without(column)
        if inputs.model.needs_values and not others.keys() & {"covariates", "layers"}:
            # Nothing on the edges is left to describe, and any description length of no edges is that of the groups.
            network, name = Network.from_edges([], names=network.names, attributes=network.attributes), "plain"
        # Two searches, so that a column gets no credit for what one of them merely missed.
        without = min(search(network, name, others, each).entropy for each in (None, start))
        gains[key] = without + inputs.term(column).recount(inputs.rules.types, network.directed) - (entropy or 0.0)
    return gains


def gain_in_words(column: DataColumn, gain: float) -> str:
    subject = _NOUNS[column.option].format(column.title)
    if column.quantiles:
        subject += f", cut into {column.quantiles} quantiles,"
    if gain >= CLEAR_NATS:
        return f"{subject} helped, saving {gain:,.0f} nats."
    if gain > -CLEAR_NATS:
        return f"{subject} saved next to nothing, and made no clear difference."
    return f"{subject} saved nothing: a fit that ignores this column is better, by {-gain:,.0f} nats."


def remarks(inputs: ModelInputs, labels: np.ndarray, gains: Mapping[str, float]) -> list[str]:
    """A sentence for each column, and a caution where a model's groups may not be what they seem."""
    lines = [gain_in_words(inputs.columns[key], gain) for key, gain in gains.items()]
    network = inputs.network
    if inputs.model.family is Family.PLANTED and network.n_edges and labels.any():
        ends = labels[network.edges]
        inside, expected = np.mean(ends[:, 0] == ends[:, 1]), ((np.bincount(ends.ravel()) / ends.size) ** 2).sum()
        if inside < expected:
            lines.append(
                f"These groups are not communities: they hold {inside:.0%} of the edges, where chance would give "
                f"{expected:.0%}. The model dc can say how they connect."
            )
    if inputs.model.needs_values and all(each.family != CORRELATION for each in inputs.columns.values()):
        pairs = network.n_nodes * (network.n_nodes - 1) // (1 if network.directed else 2)
        if inputs.rules.n_types == 2 and (inputs.rules.types[network.edges].sum(axis=1) == 1).all():
            pairs = int(np.bincount(inputs.rules.types).prod())
        given = np.count_nonzero(network.edges[:, 0] != network.edges[:, 1])
        if given < pairs:
            lines.append(
                f"Only {given:,} of the {pairs:,} pairs of nodes have a value, and the rest count as unknown. If they "
                "are zeros, use the model dc, or set keep_zeros and read the table again."
            )
    return lines
