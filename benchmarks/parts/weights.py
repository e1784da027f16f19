"""What a covariate costs: fits against graph-tool's, sweeps against unweighted ones, and dense matrices."""

from argparse import Namespace

import numpy as np
from scipy.stats import gmean

import sbmviz
from parts.beside import seeds_for
from parts.measuring import fit_in_new_process, header, row, timed
from parts.peer_client import Peer
from sbm_engine.compiling import compile_kernels
from sbm_engine.diagnostics.agreement import nmi
from sbm_engine.moves.catalog import SINGLE_MOVES_ONLY

NETWORKS = ["netscience", "celegans", "astro-ph"]


def fits(peer: Peer, options: Namespace) -> None:
    """Both programs' partitions are scored by sbmviz.entropy. A negative difference favours sbmviz."""
    header("Network", "Family", "Seconds", "graph-tool", "Ratio", "S", "graph-tool", "Difference")
    # Neither program is timed while it loads its code.
    compile_kernels(extended=True)
    sbmviz.fit(sbmviz.datasets.load("lesmis"), covariates="weight")
    ratios = []
    for name in options.networks or NETWORKS:
        net = peer.network(name)
        for family in ("exponential", "log-normal"):
            inputs, weights, runs = {"covariates": {"weight": family}}, net.edge_attributes["weight"].astype(float), []
            for seed in seeds_for(net, options):
                reply = peer.ask(net, weights=weights, task="fit", nested=False, family=family, seed=seed)
                seconds, result = timed(sbmviz.fit, net, seed=seed, threads=1, **inputs)
                runs.append(
                    (seconds, reply["seconds"], result.entropy, sbmviz.entropy(net, reply["level_0"], **inputs))
                )
            seconds, their_seconds, ours, theirs = np.mean(runs, axis=0)
            ratios.append(their_seconds / seconds)
            times = f"{seconds:.3g}", f"{their_seconds:.3g}", f"{ratios[-1]:.1f}×"
            row(name, family, *times, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs - 1:+.2%}")
    row("**Geometric mean**", "", "", "", f"**{gmean(ratios):.1f}×**", "", "", "")


def sweeps(peer: Peer, options: Namespace) -> None:
    """The two chains start from one fit and alternate, so that drift in the machine's speed cancels."""
    columns = [("rank-normal", {}), ("rank-normal", SINGLE_MOVES_ONLY), ("exponential", {})]
    header("Network", "Rank-normal", "The same, single-node moves only", "Exponential")
    ratios = []
    for name in options.networks or ["lesmis", *NETWORKS]:
        net = peer.network(name)
        start, found = sbmviz.fit(net, seed=0), []
        for family, moves in columns:
            chains = [
                sbmviz.Chain(net, start=start, propensities=moves, covariates=covariates, seed=0)
                for covariates in (None, {"weight": family})
            ]
            seconds = np.sum([[timed(each.run, 10**6, time_limit=0.1)[0] for each in chains] for _ in range(20)], 0)
            bare, weighted = seconds / [sum(each.attempts.values()) for each in chains]
            found.append(weighted / bare)
        ratios.append(found)
        row(name, *(f"{ratio:.1f}×" for ratio in found))
    row("**Geometric mean**", *(f"**{ratio:.1f}×**" for ratio in gmean(ratios)))


def dense(options: Namespace) -> None:
    """Similarities of 2,000 nodes under values-only, with reading included."""
    header("Planted", "Found", "NMI", "Seconds on two threads", "Peak MB")
    rng = np.random.default_rng(0)
    for count in (4, 30):
        truth = np.arange(2_000) % count
        upper = np.triu(rng.normal(0.5 * (truth[:, None] == truth), 0.3), 1)
        matrix = upper + upper.T
        seconds, result, megabytes = fit_in_new_process(matrix, 2, model="values-only", covariates="weight")
        found = str(result.n_groups), f"{nmi(result.labels, truth):.3f}"
        row(str(count), *found, f"{seconds:.1f}", f"{megabytes:,.0f}")
