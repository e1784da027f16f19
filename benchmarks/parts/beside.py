"""sbmviz and graph-tool doing the same work, on one thread each."""

from argparse import Namespace

import numpy as np
from scipy.stats import gmean

import sbmviz
from parts.measuring import fit_in_new_process, header, row, sweeps_per_second, timed
from parts.peer_client import Peer
from sbm_engine.diagnostics.autocorrelation import mixing as mixing_of
from sbm_engine.models.catalog import MODELS
from sbm_engine.moves.catalog import SINGLE_MOVES_ONLY
from sbm_engine.rules import Rules
from sbmviz.inference.starts import check_height

NETWORKS = ["football", "celegans", "polblogs", "netscience", "power", "as-22july06", "enron", "pgp-strong-2009"]


def seeds_for(net: sbmviz.Network, options: Namespace) -> range:
    return range(options.large_seeds if options.large_seeds and net.n_edges > 20_000 else options.seeds)


def sweeps(peer: Peer, options: Namespace) -> None:
    header(
        "Network",
        "Million single-node proposals/s",
        "graph-tool",
        "Ratio",
        "Merge-split sweeps/s",
        "graph-tool",
        "Ratio",
    )
    ratios = []
    for name in options.networks or NETWORKS:
        net, rates = peer.network(name), []
        for seed in seeds_for(net, options):
            labels = sbmviz.fit(net, seed=seed).labels
            for moves, propensities in (("single", SINGLE_MOVES_ONLY), ("all", {})):
                reply = peer.ask(net, labels, task="chain", moves=moves, seconds=1, seed=seed)
                ours = sweeps_per_second(net, labels, 1, propensities=propensities, seed=seed)
                rates.append((ours, reply["sweeps"] / reply["seconds"]))
        single, mixed = gmean(rates[::2]) * net.n_nodes / 1e6, gmean(rates[1::2])
        ratios.append((single[0] / single[1], mixed[0] / mixed[1]))
        row(
            name,
            *(f"{rate:.1f}" for rate in single),
            f"{ratios[-1][0]:.1f}×",
            *(f"{rate:,.0f}" for rate in mixed),
            f"{ratios[-1][1]:.1f}×",
        )
    row("**Geometric mean**", "", "", f"**{gmean(ratios)[0]:.1f}×**", "", "", f"**{gmean(ratios)[1]:.1f}×**")


def mixing(peer: Peer, options: Namespace) -> None:
    """Both chains are recorded at every 20th sweep, so that the overhead of calling graph-tool is small."""
    header("Network", "Effective samples of B_e per second", "graph-tool", "Ratio")
    ratios = []
    for name in options.networks or ["lesmis", "football", "polbooks"]:
        net, rates = peer.network(name), []
        for seed in range(options.seeds):
            start = sbmviz.fit(net, seed=seed).labels
            reply = peer.ask(net, start, task="chain", moves="all", seconds=10, thinning=20, seed=seed)
            seconds, trace = timed(sbmviz.Chain(net, start=start, seed=seed).run, 10**6, time_limit=3)
            theirs = mixing_of(reply["effective_groups"]).ess or np.nan
            rates.append(((mixing_of(trace.effective_groups[::20]).ess or np.nan) / seconds, theirs / reply["seconds"]))
        ours, theirs = np.nanmean(rates, axis=0)
        ratios.append(ours / theirs)
        row(name, f"{ours:,.0f}", f"{theirs:,.1f}", f"{ratios[-1]:.1f}×")
    row("**Geometric mean**", "", "", f"**{gmean(ratios):.1f}×**")


def nested_mixing(peer: Peer, options: Namespace) -> None:
    """One chain each from the same hierarchy, with the paper's moves and with those that `sample` tunes."""
    header("Network", "Effective samples of B_e per second", "With the paper's moves", "graph-tool", "Ratio")
    for name in options.networks or ["lesmis", "football", "polbooks"]:
        net, rates = peer.network(name), []
        for seed in range(options.seeds):
            start = sbmviz.fit(net, "nested-dc", seed=seed)
            height = check_height(net, MODELS["nested-dc"], None)
            levels = [labels.tolist() for labels in Rules(net.n_nodes).padded(start.levels, height)]
            reply = peer.ask(net, task="chain", moves="all", levels=levels, seconds=20, thinning=10, seed=seed)
            given = {"chains": 1, "start": start, "time_limit": 4, "warmup": 500, "replicas": 1, "seed": seed}
            runs = (sbmviz.sample(net, "nested-dc", propensities=moves, **given) for moves in (None, {}))
            ours = [(mixing_of(run.traces["effective_groups"][0]).ess or np.nan) / run.seconds for run in runs]
            rates.append((*ours, (mixing_of(reply["effective_groups"]).ess or np.nan) / reply["seconds"]))
        ours, papers, theirs = np.nanmean(rates, axis=0)
        row(name, f"{ours:,.0f}", f"{papers:,.0f}", f"{theirs:,.1f}", f"{ours / theirs:.0f}×")


def fits(peer: Peer, options: Namespace) -> None:
    results = _compare_fits(peer, options, "dc", options.networks or NETWORKS)
    if options.chart:
        from parts.chart import draw

        draw(results, options.chart)


def nested(peer: Peer, options: Namespace) -> None:
    _compare_fits(peer, options, "nested-dc", options.networks or ["celegans", "netscience", "polblogs"])


def _compare_fits(peer: Peer, options: Namespace, model: str, names: list[str]) -> dict[str, tuple[float, float]]:
    """Both programs' partitions are scored by sbmviz.entropy. A negative difference favours sbmviz."""
    flat = model == "dc"
    extra_titles = ["In equal time"] if flat else []
    header("Network", "Seconds", "graph-tool", "Ratio", "S", "graph-tool", "Difference", *extra_titles)
    sbmviz.fit(sbmviz.datasets.load("karate"), model)
    results, notes = {}, []
    for name in names:
        net, runs = peer.network(name), []
        for seed in seeds_for(net, options):
            reply = peer.ask(net, task="fit", nested=not flat, seed=seed)
            theirs = sbmviz.entropy(net, [labels for key, labels in reply.items() if key.startswith("level")], model)
            seconds, result = timed(sbmviz.fit, net, model, seed=seed, threads=1)
            patient = sbmviz.fit(net, seed=seed, threads=1, time_limit=reply["seconds"]) if flat else result
            runs.append((seconds, reply["seconds"], result.entropy, theirs, patient.entropy))
        seconds, their_seconds, ours, theirs, patient = np.mean(runs, axis=0)
        results[name] = their_seconds / seconds, ours / theirs - 1
        times = f"{seconds:.3g}", f"{their_seconds:.3g}", f"{their_seconds / seconds:.1f}×"
        in_equal_time = [f"{patient / theirs - 1:+.2%}"] if flat else []
        row(name, *times, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs - 1:+.2%}", *in_equal_time)
        if name == "enron":
            megabytes = fit_in_new_process(net, 1)[2]
            notes.append(f"Peak memory on enron: {megabytes:,.0f} MB; graph-tool {reply['megabytes']:,.0f} MB.")
    ratios, differences = np.transpose(list(results.values()))
    blanks = [""] if flat else []
    row("**Mean**", "", "", f"**{gmean(ratios):.1f}×**", "", "", f"**{differences.mean():+.2%}**", *blanks)
    print("", *notes, sep="\n")
    return results
