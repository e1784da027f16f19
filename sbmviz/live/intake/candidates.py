"""Networks on offer: read or drawn, and described, without touching the run. All of it belongs on a thread."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csgraph

from sbm_engine.models.catalog import DEFAULT_MODEL
from sbmviz import generators
from sbmviz.formats.questions import Interpretation
from sbmviz.formats.sources import read_network
from sbmviz.formats.uploads import Preview, preview
from sbmviz.generators.catalog import FORM_CONTROLS
from sbmviz.inference.defaults import turned_off
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.result import Fit
from sbmviz.live.intake.origins import by_default, note_change, note_loaded, note_origin
from sbmviz.live.intake.uploads import Upload
from sbmviz.live.running.agreement import attribute_groups
from sbmviz.network import Network, pair_keys
from sbmviz.options import checks
from sbmviz.options.wording import FILE_CONTROLS, NETWORK_CONTROLS, Controls, label, on_page
from sbmviz.results import loading
from sbmviz.results.base import Result
from sbmviz.storage import limits
from sbmviz.storage.archive import is_archive
from sbmviz.tasks import task_of
from sbmviz.text.words import in_a_line

Options = Mapping[str, Any]
# A larger file is read only once its question is answered, and a larger network gets no sketch.
_MOST_BYTES, _MOST_NODES, _MOST_EDGES = 10 << 20, 400, 4000


class Answer(NamedTuple):
    """What one answer to a question about a file would give, for a person to compare."""

    choice: Interpretation
    network: Network | None = None
    # Places for the nodes, from -1 to 1.
    positions: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Candidate:
    """Either a `source` to run on or an `error`. `reading` is there if a file was read, even in vain."""

    title: str
    source: Network | Result | None = None
    error: str = ""
    notes: tuple[str, ...] = ()
    facts: Mapping[str, str] = field(default_factory=dict)
    groups: np.ndarray | None = None
    reading: Preview | None = None
    inputs: ModelInputs | None = None
    # These are there if the error is a question about the file.
    answers: tuple[Answer, ...] = ()

    @property
    def network(self) -> Network | None:
        return self.source.network if isinstance(self.source, Result) else self.source

    @property
    def controls(self) -> Controls:
        """Those that could follow the advice in its notes."""
        return NETWORK_CONTROLS if self.reading is None else FILE_CONTROLS


def from_upload(file: Upload, nodes: Upload | None, options: Options) -> Candidate:
    if is_archive(file.data) or file.name.lower().endswith(".sbm"):
        return _attempt(file.name, partial(_from_archive, file))
    reading = preview(file.data, file.name, nodes=nodes and nodes.data, **options)
    if reading.network is None:
        answers = tuple(_try_choice(choice, file, options) for choice in reading.choices)
        error = on_page(reading.error, FILE_CONTROLS)
        return Candidate(file.name, error=error, notes=reading.notes, reading=reading, answers=answers)
    note_origin(reading.network, file=file.name, reading={**options, "nodes": nodes and nodes.name})
    return _described(reading.network, reading=reading)


def from_network(network: Network, nodes: Upload | None, options: Options, inputs: Options) -> Candidate:
    """The network itself, or a copy that is simplified, cut down or given attributes, and keeps the `inputs`."""

    def changed() -> Candidate:
        result, kept = read_network(network, nodes=nodes and nodes.data, **options), turned_off(network, inputs)
        for option, value in inputs.items():
            # The change may have used up a column, or dropped a pinned node.
            with suppress(ValueError):
                kept |= ModelInputs(result, DEFAULT_MODEL, kept | {option: value}).settings
        note_change(result, network, {**options, **({"nodes": nodes.name} if nodes else {})})
        return _described(result, inputs=kept)

    return _attempt(network.title, changed) if nodes or options else _described(network)


def from_generator(title: str, function: Callable[..., Network], options: Options) -> Candidate:
    def drawn() -> Candidate:
        network = function(**options)
        call = partial(function, **options)
        given = inspect.signature(call.func).bind(*call.args, **call.keywords).arguments
        note_origin(network, generator=(call.func.__name__, given))
        return _described(network)

    return _attempt(title, drawn, FORM_CONTROLS)


def from_typed_matrix(sizes: str, matrix: str, options: Options) -> Candidate:
    def drawn() -> Candidate:
        typed = {"sizes": typed_sizes(sizes), "probabilities": typed_chances(matrix)}
        return from_generator("Block model", generators.block_model, {**typed, **options})

    return _attempt("Block model", drawn)


def typed_sizes(text: str) -> list[int]:
    name, sizes = f"Each of the {label(FORM_CONTROLS['sizes'])}", [size for row in _cells(text) for size in row]
    return [checks.integer(name, size, 1, limits.DECLARED_NODES) for size in sizes or [""]]


def typed_chances(text: str) -> list[list[float]]:
    name = f"Each of the {label(FORM_CONTROLS['probabilities'])}"
    return [[checks.number(name, chance, 0, 1) for chance in row] for row in _cells(text) or [[""]]]


def from_fit(fit: Fit | None, seed: int) -> Candidate:
    if fit is None:
        return Candidate("Drawn from a fit", error="There is no fit to draw from yet. Press Run first.")
    return _attempt("Drawn from a fit", lambda: _described(generators.from_fit(fit, seed=seed)))


def node_rows(network: Network, nodes: np.ndarray) -> pd.DataFrame:
    """The name, degree and attributes of some nodes."""
    own = pd.DataFrame({"Node": network.names[nodes], "Degree": network.degrees[nodes]})
    return pd.concat([own, network.attributes.iloc[nodes].reset_index(drop=True)], axis=1)


def _attempt(title: str, make: Callable[[], Candidate], controls: Controls = NETWORK_CONTROLS) -> Candidate:
    try:
        return make()
    except ValueError as error:
        return Candidate(title, error=on_page(str(error), controls))
    except MemoryError:
        return Candidate(title, error="There is not enough memory for this network.")


def _from_archive(file: Upload) -> Candidate:
    loaded = loading.load(file.data)
    note_loaded(loaded, file.name)
    task, facts = task_of(loaded.kind), in_a_line(loaded.facts())
    assert task is not None
    notes = (f"{task.on_opening.format(result=loaded)} {loaded.model_in_words[0]}: {facts}.", *loaded.network.notes)
    return Candidate(file.name, loaded, "", notes, _facts(loaded.network), loaded.node_groups())


def _described(given: Network, reading: Preview | None = None, inputs: Options | None = None) -> Candidate:
    network, chosen = by_default(given, inputs or {})
    assert isinstance(network, Network)
    groups = attribute_groups(network, "planted")[0] if "planted" in network.attributes else None
    title, used = network.title or "Your network", ModelInputs(network, chosen["model"], chosen)
    return Candidate(title, network, "", network.notes, _facts(network), groups, reading, used)


def _facts(network: Network) -> dict[str, str]:
    edges, n_nodes = network.edges, network.n_nodes
    keys = np.sort(pair_keys(edges, network.directed))
    links = coo_array((np.ones(len(edges), bool), tuple(edges.T)), shape=(n_nodes, n_nodes))
    return {
        "Nodes": f"{n_nodes:,}",
        "Directed edges" if network.directed else "Undirected edges": f"{len(edges):,}",
        "Mean degree": f"{2 * len(edges) / max(n_nodes, 1):,.1f}",
        "Components": f"{csgraph.connected_components(links, directed=False)[0] if n_nodes else 0:,}",
        "Isolated nodes": f"{np.count_nonzero(network.degrees == 0):,}",
        "Self-loops": f"{np.count_nonzero(edges[:, 0] == edges[:, 1]):,}",
        "Repeated edges": f"{np.count_nonzero(keys[1:] == keys[:-1]):,}",
    }


def _cells(text: str) -> list[list[float | str]]:
    rows = [line.replace(",", " ").split() for line in text.splitlines() if line.strip()]
    return [[checks.as_typed(cell) for cell in row] for row in rows]


def _try_choice(choice: Interpretation, file: Upload, options: Options) -> Answer:
    if choice.options is None or len(file.data) > _MOST_BYTES:
        return Answer(choice)
    network = preview(file.data, file.name, **{**options, **choice.options}).network
    if network is None or not 0 < network.n_nodes <= _MOST_NODES or network.n_edges > _MOST_EDGES:
        return Answer(choice, network)
    return Answer(choice, network, _sketch(network))


def _sketch(network: Network) -> np.ndarray:
    """networkx needs no compiling, which the engine's layout would make a first visitor wait for."""
    import networkx as nx

    graph = nx.empty_graph(network.n_nodes)
    graph.add_edges_from(network.edges.tolist())
    return np.array(list(nx.spring_layout(graph, seed=0).values()))
