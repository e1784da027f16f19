"""Fitting groups in time."""

import math
from functools import partial
from itertools import pairwise
from numbers import Real
from typing import Unpack

import numpy as np
import pandas as pd

from sbm_engine.compiling import compile_kernels
from sbm_engine.dynamic.events import Window
from sbm_engine.dynamic.model import Snapshots
from sbm_engine.dynamic.search import Story, improve, joined
from sbm_engine.partitions import largest_first
from sbmviz.aliases import NetworkLike
from sbmviz.formats.sources import as_network
from sbmviz.inference.fitting import fit_within
from sbmviz.network import Network, counted, pair_keys
from sbmviz.options import DynamicOptions, spelled_out, with_defaults
from sbmviz.several.dynamic import Dynamic
from sbmviz.several.pacing import Best, Pace
from sbmviz.several.snapshots import cut_times

# Snapshots times nodes, and snapshots times pairs of groups: both are held as tables.
MOST_ITEMS, _MOST_CELLS = 20_000_000, 5_000_000
_MOST_WINDOWS = 64
# The share of the time that the starts may take.
_STARTING = 0.4
# The static model whose terms are those of one snapshot.
_MODEL = "dc-uniform"


@spelled_out
def fit_dynamic(net: "NetworkLike", time: str, **options: Unpack[DynamicOptions]) -> Dynamic:
    """Find groups that change in time. Nodes may change group, and groups may be born and die.

    The description length chooses the number of groups, and how many changes the edges support. At the time limit, or
    on Ctrl-C, the best so far is returned.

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
    rows = np.argsort(codes, kind="stable")
    if not given["count_repeats"]:
        rows = np.unique(
            pair_keys(network.edges + network.n_nodes * codes[:, None], network.directed), return_index=True
        )[1]
        rows = rows[np.argsort(codes[rows], kind="stable")]
        if repeats := network.n_edges - len(rows):
            notes.append(f"A pair counts once in a snapshot, which leaves out {counted(repeats, 'repeated edge')}.")
    snapshots = Snapshots(network.edges[rows], codes[rows], network.n_nodes, len(times), network.directed)
    compile_kernels(search_only=True)
    story = _best_story(snapshots, pace := Pace(given))
    return Dynamic(
        network,
        largest_first([story.history.ravel()])[0].reshape(story.history.shape),
        times,
        pd.factorize(story.regimes)[0],
        codes,
        entropy=story.entropy,
        settings={"time": time, "seed": pace.seed, "bins": given["bins"], "count_repeats": given["count_repeats"]}
        | {"day_first": given["day_first"]}
        | {"width": width if width is None or isinstance(width, Real | str) else str(width)},
        interrupted=pace.hurried,
        notes=tuple(notes),
    )


def _best_story(snapshots: Snapshots, pace: Pace) -> Story:
    """Static fits give the starts: of all snapshots together, of each half, and so on."""
    best, scales, counts = Best[Story](), list[list[Window]](), _window_counts(snapshots)
    best.offer(Story.of(snapshots, np.zeros((snapshots.n_times, snapshots.n_nodes), int)), -1)
    try:
        for index, count in enumerate(counts):
            if index and pace.is_late(_STARTING):
                break
            bounds = np.linspace(0, snapshots.n_times, count + 1).round().astype(int).tolist()
            began, ended = (_STARTING * (index + done) / len(counts) for done in (0, 1))
            text = f"fitting {counted(count, 'window')} of time"
            scales.append(pace.each(partial(_fit_window, snapshots, pace), list(pairwise(bounds)), began, ended, text))
            best.offer(Story.of(snapshots, joined(scales[-1])), index)
        work = partial(_improve, snapshots, scales, pace, best)
        pace.each(work, range(len(scales)), _STARTING, 1, "following the groups")
    except KeyboardInterrupt:
        if not scales:
            raise
        pace.hurry()
    assert best.found is not None
    return best.found


def _window_counts(snapshots: Snapshots) -> list[int]:
    """A window with fewer edges than nodes would show nothing."""
    most = min(snapshots.n_times, _MOST_WINDOWS, max(2, len(snapshots.edges) // len(np.unique(snapshots.edges)) * 2))
    return [*(2**power for power in range(math.ceil(math.log2(most)))), most]


def _fit_window(snapshots: Snapshots, pace: Pace, bounds: tuple[int, int], generator: np.random.Generator) -> Window:
    nodes, edges = np.unique(snapshots.edges[slice(*np.searchsorted(snapshots.times, bounds))], return_inverse=True)
    network = Network.from_edges(edges.reshape(-1, 2), len(nodes), snapshots.directed)
    search = partial(fit_within, network, _MODEL, pace.left(_STARTING), seed=int(generator.integers(2**53)))
    found, most = search(), math.isqrt(_MOST_CELLS // snapshots.n_times)
    labels = np.full(snapshots.n_nodes, -1)
    labels[nodes] = (found if found.n_groups <= most else search(start=found, n_groups=most)).labels
    return Window(*bounds, labels)


def _improve(
    snapshots: Snapshots, scales: list[list[Window]], pace: Pace, best: Best, index: int, generator: np.random.Generator
) -> None:
    if index == 0 or not pace.is_late(1):
        windows = [window for scale in scales for window in scale]
        for story in pace.results(improve(snapshots, joined(scales[index]), windows, generator), 1):
            best.offer(story, index)
