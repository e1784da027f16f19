"""Compute with graph-tool the reference values that the tests use. Prints Markdown tables.

python benchmarks/references.py [--peer /usr/bin/python3]
"""

import argparse
import json
from pathlib import Path

import numpy as np

import sbmviz
from parts.measuring import header, row
from parts.peer_client import Peer

CASES = Path(__file__).parent.parent / "tests" / "engine" / "entropies.json"
COMMON_MODELS = ("plain", "dc-uniform", "nested-plain", "nested-dc-uniform")
FITS = {"dc": ("football", "netscience", "power", "polblogs"), "nested-dc": ("celegans", "netscience")}
SEEDS = 5


def entropies(peer: Peer) -> None:
    header("Case", *(f"{model}, difference" for model in COMMON_MODELS))
    for case in json.loads(CASES.read_text()):
        net = sbmviz.Network.from_edges(case["edges"], case["n_nodes"], case["directed"])
        theirs = {model: peer.ask(net, task="entropy", model=model, levels=case["levels"]) for model in COMMON_MODELS}
        row(case["name"], *(f"{reply['entropy'] - case['entropy'][model]:.1e}" for model, reply in theirs.items()))


def fits(peer: Peer) -> None:
    header("Network", "Model", f"Mean S of {SEEDS} fits", "Lowest")
    for model, names in FITS.items():
        for name in names:
            net, scores = sbmviz.datasets.load(name), []
            for seed in range(SEEDS):
                reply = peer.ask(net, task="fit", nested=model != "dc", seed=seed)
                scores.append(sbmviz.entropy(net, [reply[key] for key in reply if key.startswith("level")], model))
            row(name, model, f"{np.mean(scores):,.1f}", f"{min(scores):,.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--peer", default="/usr/bin/python3", help="a Python that has graph-tool")
    peer = Peer(parser.parse_args().peer)
    entropies(peer)
    print()
    fits(peer)
