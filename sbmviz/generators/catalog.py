"""The generators as the dashboard offers them: titles, sliders and their ranges."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from sbmviz.generators.degree_corrected import karrer_newman
from sbmviz.generators.lfr_benchmark import lfr
from sbmviz.generators.planted import circular_multipartite, girvan_newman, planted_partition
from sbmviz.generators.thresholds import detectability_threshold, mdl_threshold
from sbmviz.network import Network
from sbmviz.options import EdgeOptions, Setting, settings_of


class Range(NamedTuple):
    """One keyword of a generator. It takes whole numbers if `step` is an int."""

    name: str
    title: str
    symbol: str
    help: str
    low: float
    high: float
    step: float
    log: bool = False


class Generator(NamedTuple):
    """`function` takes the sliders' names, `directed` and `seed` as keywords."""

    name: str
    title: str
    summary: str
    function: Callable[..., Network]
    sliders: tuple[Range, ...]

    @property
    def defaults(self) -> dict[str, Any]:
        parameters = inspect.signature(self.function).parameters
        return {slider.name: parameters[slider.name].default for slider in self.sliders}

    def thresholds(self, **values: Any) -> dict[str, float]:
        """The marks, by title, that belong on the last slider when the others have these values."""
        values = self.defaults | values
        if self.function not in (planted_partition, circular_multipartite, girvan_newman):
            return {}
        structure = "circular_multipartite" if self.function is circular_multipartite else "planted_partition"
        marks = {}
        for title, threshold in (("Detectability", detectability_threshold), ("MDL", mdl_threshold)):
            strength = threshold(values.get("n_groups", 4), values.get("mean_degree", 16), structure=structure)
            if strength is not None:
                marks[title] = 16 * (1 - strength) if self.function is girvan_newman else strength
        return marks


_NODES = Range("n_nodes", "Nodes", "N", "The number of nodes.", 100, 1_000_000, 1, log=True)
_GROUPS = Range("n_groups", "Groups", "B", "The number of planted groups, all of one size.", 2, 100, 1)
_DEGREE = Range("mean_degree", "Mean degree", "⟨k⟩", "The average number of edges at a node.", 1, 40, 0.5)
_STRENGTH = Range("strength", "Strength", "c", "The share of the edges that lie inside groups.", 0, 1, 0.01)
_RING = _STRENGTH._replace(help="The share of the edges that must join neighbouring groups; the rest fall anywhere.")
_LAMBDA = _STRENGTH._replace(symbol="λ", help="The share of the edges that follow the groups; the rest are random.")


def _degree_corrected(structure: str, summary: str) -> Generator:
    function = partial(karrer_newman, structure)
    return Generator(structure, f"Karrer-Newman {structure}", summary, function, (_NODES, _LAMBDA))


_ALL = (
    Generator(
        "planted_partition",
        "Planted partition",
        "Equal groups, with one density inside them and another between them.",
        planted_partition,
        (_NODES, _GROUPS, _DEGREE, _STRENGTH),
    ),
    Generator(
        "circular_multipartite",
        "Circular multipartite",
        "Groups in a ring, each linked to its two neighbours rather than to itself.",
        circular_multipartite,
        (_NODES, _GROUPS, _DEGREE, _RING),
    ),
    _degree_corrected("diagonal", "Two communities, each a mix of nodes of degree 10 and of degree 30."),
    _degree_corrected("core-periphery", "A core, and a periphery that links only to it, with power-law degrees."),
    _degree_corrected("hierarchical", "Three communities, two of them linked, with power-law degrees."),
    Generator(
        "girvan_newman",
        "Girvan-Newman",
        "Four groups of 32 nodes, with a mean degree of 16.",
        girvan_newman,
        (Range("k_out", "Outside degree", "k_out", "How many of a node's 16 edges leave its group.", 0, 16, 0.5),),
    ),
    Generator(
        "lfr",
        "LFR",
        "Communities of 20 to 100 nodes, with power-law sizes and degrees.",
        lfr,
        (
            _NODES._replace(low=500, high=100_000),
            _DEGREE._replace(low=5, high=30),
            Range("mixing", "Mixing", "μ", "The share of each node's edges that leave its group.", 0, 1, 0.01),
        ),
    ),
)
_ON_EDGES = tuple(
    Range(each.name, each.title, each.symbol, each.help, each.stops[0], each.stops[-1], each.stops[1] - each.stops[0])
    for each in settings_of(EdgeOptions).values()
)
# The slider that carries the thresholds stays last.
GENERATORS = {each.name: each._replace(sliders=(*each.sliders[:-1], *_ON_EDGES, each.sliders[-1])) for each in _ALL}
# The form's controls, by the keywords that they set.
FORM_CONTROLS = {each.name: Setting(title=each.title) for kind in GENERATORS.values() for each in kind.sliders} | {
    "sizes": Setting(title="Group sizes"),
    "probabilities": Setting(title="Chances of an edge"),
    "directed": Setting(title="Directed", type=bool),
}
