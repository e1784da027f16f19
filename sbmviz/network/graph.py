"""The `Network` class."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sbmviz.network.edge_columns import COUNT, comparable, is_numeric, merge_rows, summable, take_rows
from sbmviz.network.matching import ordered_attributes
from sbmviz.options import checks
from sbmviz.text.summary_card import summary_card
from sbmviz.text.words import counted

# Edges are stored as 32-bit pairs, and every node costs memory even when isolated.
MAX_NODES = 100_000_000
# The kernels number the two ends of every edge in 32 bits.
MAX_EDGES = 2**30 - 1
# In a log, at least this share of the rows repeat a pair.
_LOG_SHARE = 0.2


class Recognised(NamedTuple):
    """What a reader found beside the bare edges, by the title of its column. Runs use it unless told otherwise."""

    weight: str | None = None
    # A column of signs, as numbers or words.
    signs: str | None = None
    layers: str | None = None
    # The node attribute that tells two modes apart.
    sides: str | None = None
    # Whether the edges are a log of events, in which many rows repeat a pair.
    log: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An immutable multigraph on the nodes 0 to `n_nodes - 1`.

    `Network.from_edges` and `read_network` are the usual ways to build one.

    Parameters
    ----------
    edges : ndarray
        A row of two node numbers for each edge.
    directed : bool
        Whether an edge runs from its first node to its second.
    names : ndarray
        Each node's name.
    attributes : DataFrame
        A row for each node.
    notes : tuple of str
        What a reader decided, and what was changed since.
    title : str
        For figures and reports.
    edge_attributes : DataFrame
        A row for each edge, in the order of `edges`.
    recognised : Recognised
        The columns that a reader took for weights, signs, layers and sides, which runs use by default.

    Examples
    --------
    >>> import sbmviz
    >>> sbmviz.Network.from_edges([(0, 1), (1, 2)])
    <Network: 3 nodes, 2 undirected edges>
    """

    edges: np.ndarray
    directed: bool
    names: np.ndarray
    attributes: pd.DataFrame
    notes: tuple[str, ...] = ()
    title: str = ""
    edge_attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    recognised: Recognised = field(default_factory=Recognised)

    def __post_init__(self) -> None:
        """Kernels do not check bounds, so no way of making a network skips this."""
        if not np.iterable(self.names) or isinstance(self.names, str) or getattr(self.names, "ndim", 1) > 1:
            raise ValueError("names must be a sequence with one name for each node.")
        names = self.names if isinstance(self.names, np.ndarray) else name_array(self.names)
        pairs = _checked_pairs(self.edges)
        _check_count(pairs, len(names))
        edges = np.ascontiguousarray(pairs, np.int32)
        vars(self).update(names=names, edges=edges, directed=checks.flag("directed", self.directed))
        for name, count, what in (("attributes", self.n_nodes, "node"), ("edge_attributes", self.n_edges, "edge")):
            table = getattr(self, name)
            if not isinstance(table, pd.DataFrame) or table.columns.empty:
                vars(self)[name] = table = _table(table, count)
            if len(table) != count:
                problem = f"The {name.replace('_', ' ')} have {len(table):,} rows for {count:,} {what}s"
                raise ValueError(f"{problem}; give one row per {what}.")
        *of_edges, sides, log = self.recognised
        present = [title if title in self.edge_attributes else None for title in of_edges]
        vars(self)["recognised"] = Recognised._make([*present, sides if sides in self.attributes else None, bool(log)])
        self.edges.flags.writeable = False
        self.names.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, tuple(getattr(self, each.name) for each in fields(self)), {"informative": self.informative}

    def __repr__(self) -> str:
        title = f" {self.title!r}" if self.title else ""
        return f"<Network{title}: {self.summary}>"

    def _repr_html_(self) -> str:
        columns = {"Node attributes": self.attributes, "Edge columns": self.edge_attributes}
        facts = {"Size": self.summary}
        if self.n_nodes:
            hubs = self.names[np.argsort(-self.degrees, kind="stable")[:5]]
            facts["Degrees"] = f"{self.degrees.min():,} to {self.degrees.max():,}, mean {self.degrees.mean():,.1f}"
            facts["Best connected"] = ", ".join(str(name)[:50] for name in hubs)
        facts |= {title: ", ".join(map(str, table)) for title, table in columns.items() if len(table.columns)}
        return summary_card("Network", self.title, facts, remarks=self.notes)

    @classmethod
    def from_edges(
        cls,
        edges: ArrayLike | Iterable[Iterable[int]],
        n_nodes: int | None = None,
        directed: bool = False,
        *,
        names: Iterable[Any] | None = None,
        attributes: Any = None,
        edge_attributes: Any = None,
        notes: Iterable[str] = (),
        title: str = "",
    ) -> "Network":
        """Build a network from pairs of node numbers.

        Parameters
        ----------
        edges : array-like
            Pairs of whole numbers that count from 0.
        n_nodes : int, optional
            By default, as many as there are names, or else as the edges need.
        directed : bool, default False
            Whether an edge runs from its first node to its second.
        names : iterable, optional
            One for each node. By default, the nodes' numbers.
        attributes : DataFrame or mapping, optional
            Columns with one value for each node. An index or keys are matched to the nodes' names; a list, or a
            default index, goes by position.
        edge_attributes : DataFrame or mapping, optional
            Columns with one value for each edge, such as weights.
        notes : iterable of str, optional
            Remarks to keep with the network.
        title : str, optional
            For figures and reports.

        Examples
        --------
        >>> import sbmviz
        >>> sbmviz.Network.from_edges([(0, 1)], directed=True, names=["Ana", "Bo", "Cy"]).summary
        '3 nodes, 1 directed edge'
        """
        pairs, directed = _checked_pairs(edges), checks.flag("directed", directed)
        labels = None if names is None else name_array(names)
        if n_nodes is None:
            n_nodes = _nodes_needed(pairs) if labels is None else len(labels)
        n_nodes = checks.integer("n_nodes", n_nodes, 0, np.inf)
        _check_count(pairs, n_nodes)
        if labels is None:
            labels = np.arange(n_nodes)
        if len(labels) != n_nodes:
            raise ValueError(f"There are {len(labels):,} names for {n_nodes:,} nodes; give one name per node.")
        of_nodes = _table(ordered_attributes(attributes, labels, names), n_nodes)
        of_edges = _table(edge_attributes, len(pairs))
        return cls(np.array(pairs, np.int32, order="C"), directed, labels, of_nodes, tuple(notes), title, of_edges)

    @property
    def n_nodes(self) -> int:
        """The number of nodes, isolated ones included."""
        return len(self.names)

    @property
    def n_edges(self) -> int:
        """The number of edges, self-loops and repeats included."""
        return len(self.edges)

    @property
    def summary(self) -> str:
        """The size in words, such as "115 nodes, 613 undirected edges"."""
        kind = "directed edge" if self.directed else "undirected edge"
        return f"{counted(self.n_nodes, 'node')}, {counted(self.n_edges, kind)}"

    @cached_property
    def degrees(self) -> np.ndarray:
        """The number of edge ends at each node: in plus out, with a self-loop counting twice."""
        degrees = np.bincount(self.edges.ravel(), minlength=self.n_nodes)
        degrees.flags.writeable = False
        return degrees

    @cached_property
    def is_simple(self) -> bool:
        """Whether there are no self-loops and no repeated edges."""
        if (self.edges[:, 0] == self.edges[:, 1]).any():
            return False
        keys = np.sort(pair_keys(self.edges, self.directed))
        return not (keys[1:] == keys[:-1]).any()

    @cached_property
    def informative(self) -> dict[str, bool]:
        """For each recognised column that a run has tried, whether it says anything about the groups."""
        return {}

    def simplified(self, *, summed: str | Iterable[str] = (), within: str | None = None) -> "Network":
        """The network without self-loops, and with each repeated edge once.

        The edge column `count` says how many edges each one stands for. If there is already a `count` of whole
        numbers, they add up; any other column of that title gains a number, as in `count_2`.

        Parameters
        ----------
        summed : str or list of str, optional
            Numeric edge columns whose values add up over the repeats. The others keep the first edge's value.
        within : str, optional
            An edge column, such as that of the layers. Only repeats that agree in it are merged.

        Examples
        --------
        >>> import sbmviz
        >>> net = sbmviz.Network.from_edges([(0, 0), (0, 1), (1, 0)], edge_attributes={"hours": [9, 2, 3]})
        >>> net.simplified(summed=["hours"]).edge_attributes
           hours  count
        0      5      2
        """
        positions = self.edge_attributes.columns.get_indexer(summable(self.edge_attributes, summed))
        if within is not None:
            checks.one_of("edge column", within, list(self.edge_attributes))
        table = _with_count(self.edge_attributes)
        # A column may get another title, but never another position.
        titles: dict[str | None, str] = dict(zip(self.edge_attributes, table, strict=False))
        found = self.recognised
        weight = titles.get(found.weight, COUNT if found.log else None)
        found = found._replace(weight=weight, log=False)
        if self.is_simple:
            return self if table is self.edge_attributes else replace(self, edge_attributes=table, recognised=found)
        rows = np.flatnonzero(self.edges[:, 0] != self.edges[:, 1])
        into = pd.factorize(pair_keys(self.edges[rows], self.directed))[0]
        if within is not None:
            layers = pd.factorize(comparable(self.edge_attributes[within])[rows])[0] + 1
            into = pd.factorize(into * (layers.max(initial=0) + 1) + layers)[0]
        # Pairs are numbered as they appear, so each one's first row raises the highest number so far.
        first = rows[np.diff(np.maximum.accumulate(into), prepend=-1) > 0]
        table, lost = merge_rows(table, rows, into, first, [COUNT, *table.columns[positions]])
        loops, repeats = self.n_edges - len(rows), len(rows) - len(first)
        note = f"Simplified: dropped {counted(loops, 'self-loop')} and {counted(repeats, 'repeated edge')}."
        if lost:
            note += f" Repeats differed in {', '.join(map(repr, lost))}, and each edge kept its first value."
        if numeric := [title for title in lost if is_numeric(table[title])]:
            example = "weight" if "weight" in numeric else numeric[0]
            note += f' If they are amounts, simplified(summed=["{example}"]) adds them up.'
        # The first of a pair's layers or signs does not stand for the others.
        signs, kinds = (None if title in lost else title for title in (found.signs, found.layers))
        found, notes = found._replace(signs=signs, layers=kinds), (*self.notes, note)
        return replace(self, edges=self.edges[first], notes=notes, edge_attributes=table, recognised=found)

    def largest_component(self) -> "Network":
        """The largest connected component, ignoring direction, with its names and the attributes of nodes and edges.

        Examples
        --------
        >>> import sbmviz
        >>> sbmviz.datasets.load("netscience").largest_component().n_nodes
        379
        """
        from scipy.sparse import coo_array, csgraph

        links = coo_array((np.ones(self.n_edges, dtype=bool), tuple(self.edges.T)), shape=(self.n_nodes,) * 2)
        count, component = csgraph.connected_components(links, directed=False)
        if count <= 1:
            return self
        kept = component == np.bincount(component).argmax()
        rows = kept[self.edges[:, 0]]
        edges = (np.cumsum(kept, dtype=np.int32) - 1)[self.edges[rows]]
        dropped = f"{counted(int((~kept).sum()), 'node')} and {counted(self.n_edges - len(edges), 'edge')}"
        notes = (*self.notes, f"Kept the largest of {count:,} components: dropped {dropped}.")
        of_nodes, of_edges = take_rows(self.attributes, kept), take_rows(self.edge_attributes, rows)
        names = self.names[kept]
        return replace(self, edges=edges, names=names, attributes=of_nodes, notes=notes, edge_attributes=of_edges)

    def undirected(self) -> "Network":
        """The same edges without direction. Two opposite edges become a repeated edge.

        Examples
        --------
        >>> import sbmviz
        >>> sbmviz.datasets.load("celegans").undirected().directed
        False
        """
        if not self.directed:
            return self
        return replace(self, directed=False, notes=(*self.notes, "Ignored the direction of the edges."))

    def to_networkx(self) -> Any:
        """A networkx graph keyed by name, with all attributes. It is a multigraph only if an edge repeats.

        Examples
        --------
        >>> import sbmviz
        >>> sbmviz.datasets.load("lesmis").to_networkx().degree("Valjean")
        36
        """
        import networkx as nx

        if len(np.unique(pair_keys(self.edges, self.directed))) < self.n_edges:
            graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        else:
            graph = nx.DiGraph() if self.directed else nx.Graph()
        keys = self.names.tolist()
        if len(set(keys)) < self.n_nodes:
            raise ValueError("Some nodes share a name, and networkx would merge them; give each node its own name.")
        graph.add_nodes_from(keys)
        for title, column in self.attributes.items():
            nx.set_node_attributes(graph, {keys[node]: value for node, value in column.dropna().items()}, title)
        held: list[dict[str, Any]] = [{} for _ in range(self.n_edges)]
        for title, column in self.edge_attributes.items():
            for row, value in column.dropna().items():
                held[row][title] = value
        links = zip(self.edges.tolist(), held, strict=True)
        graph.add_edges_from((keys[source], keys[target], values) for (source, target), values in links)
        return graph


def pair_keys(edges: np.ndarray, directed: bool) -> np.ndarray:
    """One integer per edge, equal for edges that join the same nodes."""
    source, target = edges[:, 0], edges[:, 1]
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    keys = source.astype(np.int64)
    keys <<= 32
    keys |= target
    return keys


def is_log(repeats: int, rows: int) -> bool:
    return repeats >= _LOG_SHARE * rows > 0


def distinct_titles(titles: Iterable[Any]) -> list[str]:
    """The titles as text, with a number added to each one that is already taken."""
    taken: dict[str, int] = {}
    for wanted in map(str, titles):
        title = wanted
        while title in taken:
            taken[wanted] += 1
            title = f"{wanted}_{taken[wanted]}"
        taken[title] = 1
    return list(taken)


def name_array(names: Iterable[Any]) -> np.ndarray:
    """Names as 64-bit integers if they all are, and otherwise as the objects they were."""
    if isinstance(names, np.ndarray) and names.ndim == 1 and names.dtype.kind == "i":
        return names.astype(np.int64)
    values = names.tolist() if isinstance(names, np.ndarray | pd.Index | pd.Series) else list(names)
    if all(type(value) is int and abs(value) < 2**63 for value in values):
        return np.array(values, dtype=np.int64)
    return np.fromiter(values, dtype=object, count=len(values))


def _table(columns: Any, count: int) -> pd.DataFrame:
    """The attributes of `count` nodes or edges, under distinct titles."""
    table = pd.DataFrame(columns).reset_index(drop=True)
    if table.columns.empty:
        table = pd.DataFrame(index=pd.RangeIndex(count))
    table.columns = pd.Index(distinct_titles(table.columns), dtype=object)
    return table


def _with_count(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a column that says how many edges each row stands for. The others keep their positions."""
    if COUNT in table and is_numeric(table[COUNT]):
        counts = table[COUNT].to_numpy(dtype=float, na_value=np.nan)
        if (np.isfinite(counts) & (counts >= 0) & (counts == np.floor(counts))).all():
            return table
    spare = distinct_titles([*table.columns, COUNT])[-1]
    return _table(table.rename(columns={COUNT: spare}).assign(**{COUNT: 1}), len(table))


def _nodes_needed(pairs: np.ndarray) -> int:
    return int(pairs.max()) + 1 if len(pairs) else 0


def _check_count(pairs: np.ndarray, n_nodes: int) -> None:
    if n_nodes < (needed := _nodes_needed(pairs)):
        raise ValueError(f"An edge uses node {needed - 1:,}, so there must be {needed:,} nodes, not {n_nodes:,}.")
    if n_nodes > MAX_NODES:
        raise ValueError(
            f"{n_nodes:,} nodes are more than the limit of {MAX_NODES:,}. If the numbers are ids with gaps, "
            "pass the edges as a DataFrame to sbmviz.read_network."
        )


def _checked_pairs(edges: Any) -> np.ndarray:
    if isinstance(edges, Iterable) and not isinstance(edges, np.ndarray | pd.DataFrame | str):
        edges = list(edges)
    try:
        pairs = np.asarray(edges)
    except ValueError:
        raise ValueError("Every edge must be a pair of node numbers, but the rows differ in length.") from None
    if pairs.shape[:1] == (0,):
        return np.empty((0, 2), dtype=np.int32)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"edges must have one row per edge and two columns, not the shape {pairs.shape}.")
    if len(pairs) > MAX_EDGES:
        raise ValueError(f"{len(pairs):,} edges are more than the limit of {MAX_EDGES:,}. Keep repeats as weights.")
    if pairs.dtype == object:
        pairs = np.array(pairs.tolist())
    if pairs.dtype.kind not in "iuf":
        raise ValueError("edges must hold node numbers. For named nodes, pass a DataFrame to sbmviz.read_network.")
    if pairs.dtype.kind == "f" and (broken := ~np.isfinite(pairs) | (pairs != np.floor(pairs))).any():
        row = int(broken.any(axis=1).argmax())
        raise ValueError(f"Edge {row} is {pairs[row].tolist()}, but node numbers must be whole numbers.")
    if pairs.min() < 0:
        row = int(pairs.min(axis=1).argmin())
        raise ValueError(f"Edge {row} is {pairs[row].tolist()}, but node numbers count from 0.")
    return pairs
