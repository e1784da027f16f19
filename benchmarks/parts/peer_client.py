"""Running graph-tool in its own Python."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import sbmviz
from sbmviz.network import Network


class Peer:
    def __init__(self, python: str) -> None:
        self.python = python

    def ask(self, net: Network | None = None, labels: Any = (), weights: Any = (), **options: Any) -> dict[str, Any]:
        arrays = {} if net is None else {"edges": net.edges, "n_nodes": net.n_nodes, "directed": net.directed}
        with tempfile.TemporaryDirectory() as folder:
            request, reply = Path(folder, "request.npz"), Path(folder, "reply.npz")
            np.savez(request, options=json.dumps(options), labels=labels, weights=weights, **arrays)
            script = Path(__file__).with_name("peer.py")
            subprocess.run([self.python, "-W", "ignore", script, request, reply], check=True)
            with np.load(reply) as stored:
                return {name: values[()] for name, values in stored.items()}

    def network(self, name: str) -> Network:
        """A bundled network, or one from graph-tool's collection."""
        if name in sbmviz.datasets.NAMES:
            return sbmviz.datasets.load(name)
        reply = self.ask(task="fetch", name=name)
        columns = {"weight": reply["weight"]} if "weight" in reply else None
        return Network.from_edges(
            reply["edges"], int(reply["n_nodes"]), bool(reply["directed"]), edge_attributes=columns
        )
