"""`sample`: from its options to the chains that it runs."""

import math
from typing import Any, Unpack

import numpy as np

from sbm_engine.compiling import compile_kernels, is_compiled
from sbmviz.inference.checkpoints import Checkpoint
from sbmviz.inference.defaults import with_recognised
from sbmviz.inference.inputs import ModelInputs, unpacked
from sbmviz.inference.levels import check_levels
from sbmviz.network.matching import Labelled
from sbmviz.options import STARTS, ChainOptions, SampleOptions, changed, only, spelled_out, with_defaults
from sbmviz.options.checks import chosen_seed, integer
from sbmviz.parallel.executors import Workers
from sbmviz.posterior.chain_scheduler import ChainScheduler
from sbmviz.posterior.posterior import Posterior
from sbmviz.posterior.record import MOST_DRAWS
from sbmviz.posterior.slices import ChainStart, ReplicaPlan, begin
from sbmviz.text.progress import reporting
from sbmviz.typing import NetworkLike


@spelled_out
def sample(net: "NetworkLike", model: str | None = None, **options: Unpack[SampleOptions]) -> Posterior:
    """Run several chains from dispersed starts, and judge whether they agree.

    By default it runs until they do, or for a fixed amount of work that takes about a minute on two cores.
    Otherwise it ends at whichever of `sweeps`, `target_ess` and `time_limit` comes first. A starting fit gets at most
    a quarter of the time limit. Ctrl-C returns the samples so far.

    Parameters
    ----------
    net : NetworkLike
        A `Network`, or anything that `read_network` takes: a path, a DataFrame of edges, a matrix, or a
        networkx or igraph graph.
    model : str, optional
        Such as "dc", "plain" or "nested-dc". By default "dc", or "values-only" for a full matrix. An unknown name
        raises an error that lists them all.
    **options
        The keys of `SampleOptions`, such as `chains`, `sweeps`, `target_ess` and `seed`.

    Returns
    -------
    Posterior
        The verdict, the consensus, and each node's probabilities.

    Examples
    --------
    >>> import sbmviz
    >>> net = sbmviz.datasets.load("karate")
    >>> posterior = sbmviz.sample(net, "dc", seed=0)
    >>> posterior.converged
    True
    """
    network, model, options = with_recognised(net, model, with_defaults(SampleOptions, options))  # type: ignore[assignment]
    if options["tune"]:
        options["propensities"] = None
    inputs = ModelInputs(network, model, options)
    chain_options = only(ChainOptions, options) | inputs.settings
    chains, n_groups = options["chains"], options["n_groups"]
    starts = starts_for(options["start"], chains, inputs.n_groups)
    # Names are matched once and here, so that only numbers travel to the workers.
    distinct = {id(each): each for each in starts if not isinstance(each, str)}
    matched = {key: check_levels(inputs, each) for key, each in distinct.items()}
    starts = [matched.get(id(each), each) for each in starts]
    given_starts = None if options["start"] is None else starts
    checkpoint = Checkpoint("posterior", inputs, model, changed(SampleOptions, options) | {"start": given_starts})
    seed = integer("seed", chosen_seed(checkpoint.seed), 0, math.inf)
    seeds = np.random.SeedSequence(seed).generate_state(chains + 1).tolist()
    replicas = options["replicas"] or 1
    if replicas > 1 and not 0 < options["beta"] < math.inf:
        raise ValueError(
            "Replicas need a β above 0 and below ∞, to make a ladder from. Change beta, or leave them out."
        )
    with (
        checkpoint.stoppable(),
        Workers(network, executor=options["executor"], threads=options["threads"]) as workers,
        reporting(options["progress"]) as progress,
    ):
        # Compiling comes before the clock starts.
        if workers.local and not is_compiled(inputs.extended):
            progress(0.0, "Compiling")
            compile_kernels(inputs.extended)
        scheduler = ChainScheduler(workers, inputs, options, progress, checkpoint)
        warmup = None if options["warmup"] is None else integer("warmup", options["warmup"], 0, scheduler.sweeps - 1)
        common = ChainStart(
            model,
            chain_options,
            None if options["time_limit"] is None else max(scheduler.time_limit / 4, 0.01),
            options["keep"],
            max(MOST_DRAWS, math.ceil(16 * (options["target_ess"] or 0) / chains)),
            options["propensities"] is None,
            ReplicaPlan(replicas, scheduler.tuning_sweeps, warmup),
        )
        if checkpoint.saved is not None:
            n_groups = unpacked(checkpoint.saved.meta["settings"])["n_groups"]
        elif inputs.rules.typed and isinstance(n_groups, int):
            # No move passes a group from one type to another, so all chains must agree on the shares beforehand.
            given = next((each for each in starts if not isinstance(each, str)), "fit")
            n_groups = begin(network, common.changed(start=given, seed=seeds[-1])).settings["n_groups"]
            common = common.changed(n_groups=n_groups)
        names = [each if isinstance(each, str) else "given" for each in starts]
        beginnings = [common.changed(start=start, seed=seeds[i]) for i, start in enumerate(starts)]
        return scheduler.finish(beginnings, {"chains": chains, "seed": seed, "n_groups": n_groups, "start": names})


def dispersed_starts(chains: int, n_groups: int | None = None, *, first: str = "fit") -> list[str]:
    """Starts as far apart as the model allows: with a fixed number of groups, only fits and random partitions."""
    kinds = ["fit", "one", "singletons"] if n_groups is None else ["fit", "random"]
    kinds = [first, *(kind for kind in kinds if kind != first)]
    return [kinds[chain % len(kinds)] for chain in range(chains)]


def starts_for(start: Any, chains: int, n_groups: int | None) -> list[Any]:
    """One start per chain. A list that holds a name or a fit has a start for each chain; any other is labels."""
    if start is None:
        return dispersed_starts(chains, n_groups)
    if not isinstance(start, list | tuple) or not any(isinstance(s, str | Labelled) for s in start):
        return [start] * chains
    if len(start) > chains and all(isinstance(s, str) for s in start) and not {*start} <= STARTS.keys():
        return [start] * chains
    if len(start) != chains:
        raise ValueError(f"start lists {len(start)} starts for {chains} chains. Pass chains={len(start)}.")
    return list(start)
