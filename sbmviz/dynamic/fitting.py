"""Fitting groups in time."""

from numbers import Real
from typing import Unpack

import numpy as np
import pandas as pd

from sbm_engine.compiling import compile_kernels
from sbm_engine.dynamic.snapshots import Snapshots
from sbm_engine.dynamic.weights import Weights
from sbmviz.dynamic.result import Dynamic
from sbmviz.dynamic.search import HistorySearch
from sbmviz.dynamic.task import DynamicOptions
from sbmviz.dynamic.times.snapshots import cut_times
from sbmviz.formats.sources import as_network
from sbmviz.inference import columns
from sbmviz.inference.data_used import NOUNS, USELESS, in_one_line
from sbmviz.inference.edge_weights import Covariate, chosen_covariate
from sbmviz.network import Network, pair_keys
from sbmviz.options import spelled_out, with_defaults
from sbmviz.parallel.pacing import Pace
from sbmviz.text.words import counted, quoted
from sbmviz.typing import NetworkLike

# Snapshots times nodes, which are held as a table.
MOST_ITEMS = 20_000_000


@spelled_out
def fit_dynamic(net: "NetworkLike", time: str, **options: Unpack[DynamicOptions]) -> Dynamic:
    """Find groups that change in time. Nodes may change group, and groups may be born and die.

    The description length chooses the number of groups, and how many changes the edges support. A tie that lasts is
    no new evidence, and neither are the degrees. The weights and sides that the reader recognised are used. At the time
    limit, or on Ctrl-C, the best so far is returned.

    Parameters
    ----------
    net : NetworkLike
        A `Network`, or anything that `read_network` takes.
    time : str
        The edge column with the times: numbers, dates in any usual spelling, or names such as "wave 2". Each value is
        one snapshot, unless `width` or `bins` is given.
    **options
        The keys of `DynamicOptions`.

    Returns
    -------
    Dynamic
        Each node's group in each snapshot.

    Examples
    --------
    >>> import sbmviz
    >>> net = sbmviz.generators.changing_groups(seed=0)
    >>> sbmviz.fit_dynamic(net, time="time", seed=0).snapshots()["groups"].tolist()
    [3, 3, 3, 4, 4, 4, 4, 3, 3, 3]
    """
    network, given = as_network(net), with_defaults(DynamicOptions, options)
    codes, times, notes = cut_times(network, time, width := given["width"], given["bins"], given["day_first"])
    if not network.n_edges:
        raise ValueError("The network has no edges, so it has no snapshots.")
    if len(times) * network.n_nodes > MOST_ITEMS:
        most = counted(MOST_ITEMS // network.n_nodes, "snapshot")
        raise ValueError(f"A network of this size can have at most {most}, not {len(times)}. Make them longer.")
    covariate = chosen_covariate(network, given["covariates"])
    if covariate and covariate.title == time and given["covariates"] is None:
        covariate = None
    rows, values = np.arange(network.n_edges), covariate and covariate.values
    if simple := not given["count_repeats"]:
        rows, values = _once_each(network, codes, covariate, notes)
    snapshots = Snapshots(network.edges[rows], codes[rows], _sides(network), len(times), network.directed, simple)
    snapshots = snapshots.with_hidden_loops()
    compile_kernels(covariate is not None or bool(snapshots.sides.any()), search_only=True)
    pace = Pace(given)
    solution = HistorySearch(snapshots, None if values is None else Weights.of(snapshots, values), pace).run()
    informative = solution.weighted and solution.history.max() > snapshots.sides.max()
    return Dynamic(
        network,
        _largest_first(solution.history, snapshots.degrees().sum(axis=0) > 0),
        times,
        pd.factorize(solution.regimes)[0],
        codes,
        entropy=solution.entropy,
        settings={"time": time, "seed": pace.seed, "bins": given["bins"], "count_repeats": given["count_repeats"]}
        | {"day_first": given["day_first"], "covariates": covariate.title if covariate else False}
        | {"width": width if width is None or isinstance(width, Real | str) else str(width)},
        interrupted=pace.hurried,
        notes=tuple(notes),
        data_used=_data_used(network, time, covariate, informative, len(rows) < network.n_edges),
    )


def _once_each(
    network: Network, codes: np.ndarray, covariate: Covariate | None, notes: list[str]
) -> tuple[np.ndarray, np.ndarray | None]:
    """A row for each pair in each snapshot, and its weight. Amounts add up. Scores on both sides of 0 are averaged."""
    keys = pair_keys(network.edges + network.n_nodes * codes[:, None], network.directed)
    _, rows, into = np.unique(keys, return_index=True, return_inverse=True)
    values, rule = None, ""
    if covariate is not None:
        parts = pd.Series(covariate.values).groupby(into)
        signed = covariate.title == network.recognised.signs or (covariate.values < 0).any()
        values = (parts.mean() if signed else parts.sum(min_count=1)).to_numpy()
        rule = f" Its values of {quoted(covariate.title)} are {'averaged' if signed else 'added up'}."
    if repeats := network.n_edges - len(rows):
        notes.append(f"A pair counts once in a snapshot, which leaves out {counted(repeats, 'repeated edge')}.{rule}")
    return rows, values


def _largest_first(history: np.ndarray, present: np.ndarray) -> np.ndarray:
    """Groups are numbered by the nodes that are present in them."""
    sizes = np.bincount(history.ravel(), present.ravel())
    return np.argsort(np.argsort(-sizes, kind="stable"))[history]


def _sides(network: Network) -> np.ndarray:
    """Nodes of no known side are a kind of their own."""
    if (title := network.recognised.sides) is None:
        return np.zeros(network.n_nodes, int)
    return np.unique(columns.categories(network.attributes[title])[0], return_inverse=True)[1]


def _data_used(network: Network, time: str, covariate: Covariate | None, informative: bool, merged: bool) -> str:
    found, nouns = network.recognised, {time: "times"}
    if covariate and informative:
        nouns[covariate.title] = "weights"
    if found.sides:
        nouns[found.sides] = NOUNS["types"]
    text = in_one_line(network, nouns, {covariate.title: USELESS} if covariate else {})
    return f"{text}; not how often a pair repeats in a snapshot" if found.log and merged else text
