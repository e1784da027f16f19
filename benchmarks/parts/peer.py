"""graph-tool's side of the benchmarks. It runs under the Python that has graph-tool: peer.py REQUEST.npz REPLY.npz"""

import json
import re
import sys
import time

import numpy as np
from graph_tool import Graph, collection, inference, openmp_set_num_threads, seed_rng


def build(request):
    graph = Graph(directed=bool(request["directed"]))
    graph.add_vertex(int(request["n_nodes"]))
    graph.add_edge_list(request["edges"])
    return graph


def peak_megabytes():
    with open("/proc/self/status") as status:
        return int(re.findall(r"VmHWM:\s*(\d+)", status.read())[0]) / 1024


def fetch(request, options):
    graph = collection.data[options["name"]]
    reply = {"edges": graph.get_edges(), "n_nodes": graph.num_vertices(), "directed": graph.is_directed()}
    return reply | ({"weight": graph.get_edges([graph.ep.value])[:, 2]} if "value" in graph.ep else {})


def weighted(graph, weights, family):
    """The arguments of a state with one covariate, under the priors that sbmviz uses."""
    if family is None:
        return {}
    values = np.log(weights) if family == "log-normal" else weights
    kind, prior = "real-normal", {"m0": values.mean(), "k0": 1, "v0": values.var(), "nu0": 3}
    if family == "exponential":
        kind, prior = "real-exponential", {"alpha": 1, "beta": values.mean()}
    return {"recs": [graph.new_ep("double", vals=values)], "rec_types": [kind], "rec_params": [prior]}


def fit(request, options):
    graph = build(request)
    began = time.perf_counter()
    if options["nested"]:
        levels = inference.minimize_nested_blockmodel_dl(graph).get_bs()
    else:
        arguments = weighted(graph, request["weights"], options.get("family"))
        levels = [inference.minimize_blockmodel_dl(graph, state_args=arguments).get_blocks().a]
    reply = {
        "seconds": time.perf_counter() - began,
        "megabytes": peak_megabytes(),
    }
    return reply | {f"level_{depth}": np.array(labels) for depth, labels in enumerate(levels)}


def entropy(request, options):
    graph, levels, model = build(request), options["levels"], options["model"]
    settings = {"deg_corr": "dc" in model}
    if model.startswith("nested"):
        state = inference.NestedBlockState(graph, bs=[np.array(level) for level in levels], state_args=settings)
    else:
        state = inference.BlockState(graph, b=graph.new_vp("int", vals=levels[0]), **settings)
    return {"entropy": state.entropy(degree_dl_kind="uniform")}


def chain(request, options):
    """Sweeps of N proposals with the paper's settings, in calls long enough to hide their overhead."""
    graph = build(request)
    if levels := options.get("levels"):
        state = inference.NestedBlockState(graph, bs=[np.array(level) for level in levels])
    else:
        state = inference.BlockState(graph, b=graph.new_vp("int", vals=request["labels"]))
    n_nodes, effective = graph.num_vertices(), []

    def sweep(count):
        began = time.perf_counter()
        if options["moves"] == "single":
            state.mcmc_sweep(niter=count, c=1.0, d=0.01)
        else:
            # By default, graph-tool's nested state gives each level as many single moves as it has items.
            weights = {"pmerge": 1, "psplit": 1, "pmergesplit": 1} | ({} if levels else {"psingle": n_nodes})
            state.multiflip_mcmc_sweep(niter=count, c=1.0, d=0.01, gibbs_sweeps=10, **weights)
        return time.perf_counter() - began

    sweep(1)
    count, sweeps, seconds = options.get("thinning", 1), 0, 0.0
    while "thinning" not in options and sweep(count) < options["seconds"] / 4:
        count *= 2
    while seconds < options["seconds"]:
        sweeps, seconds = sweeps + count, seconds + sweep(count)
        effective.append((state.get_levels()[0] if levels else state).get_Be())
    return {"seconds": seconds, "sweeps": sweeps, "effective_groups": effective}


if __name__ == "__main__":
    request = np.load(sys.argv[1])
    options = json.loads(str(request["options"]))
    openmp_set_num_threads(1)
    seed_rng(options.get("seed", 0) + 1)
    np.random.seed(options.get("seed", 0))
    tasks = {"fetch": fetch, "fit": fit, "entropy": entropy, "chain": chain}
    np.savez(sys.argv[2], **tasks[options["task"]](request, options))
