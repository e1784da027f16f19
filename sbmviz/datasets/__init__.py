"""Twelve classic public networks, bundled with their credits."""

from dataclasses import replace
from importlib.resources import files
from typing import Any, NamedTuple

import pandas as pd

from sbmviz.network import Network, Recognised
from sbmviz.options import checks

__all__ = ["NAMES", "info", "load"]


class Info(NamedTuple):
    """What is known about a bundled network without loading it. `info` returns one.

    Attributes
    ----------
    title : str
        Its full name.
    n_nodes, n_edges : int
        Its size.
    directed : bool
        Whether its edges have a direction.
    credit : str
        The people to cite.

    Examples
    --------
    >>> import sbmviz
    >>> sbmviz.datasets.info("karate").n_nodes
    34
    """

    title: str
    n_nodes: int
    n_edges: int
    directed: bool
    credit: str


_CATALOGUE = {
    "karate": Info("Zachary's karate club", 34, 78, False, "Zachary 1977"),
    "davis": Info("Davis's southern women", 32, 89, False, "Davis, Gardner and Gardner 1941"),
    "dolphins": Info(
        "Doubtful Sound dolphins", 62, 159, False, "Lusseau, Schneider, Boisseau, Haase, Slooten and Dawson 2003"
    ),
    "lesmis": Info("Les Misérables characters", 77, 254, False, "Knuth 1993"),
    "polbooks": Info("Books on US politics", 105, 441, False, "Krebs; leanings by Newman"),
    "football": Info("College football", 115, 613, False, "Girvan and Newman 2002; conferences by Evans 2010"),
    "serengeti": Info(
        "Serengeti food web", 161, 592, True, "Baskerville, Dobson, Bedford, Allesina, Anderson and Pascual 2011"
    ),
    "celegans": Info(
        "C. elegans neurons", 297, 2359, True, "White, Southgate, Thomson and Brenner 1986; Watts and Strogatz 1998"
    ),
    "polblogs": Info("Political blogs", 1490, 19090, True, "Adamic and Glance 2005"),
    "netscience": Info("Network science co-authors", 1589, 2742, False, "Newman 2006"),
    "power": Info("Western US power grid", 4941, 6594, False, "Watts and Strogatz 1998"),
    "enron": Info(
        "Enron email", 36692, 183831, False, "Klimt and Yang 2004; Leskovec, Lang, Dasgupta and Mahoney 2009"
    ),
}
NAMES = tuple(_CATALOGUE)


def info(name: str) -> Info:
    """The title, size and credit of a bundled network.

    Parameters
    ----------
    name : str
        One of `NAMES`.

    Examples
    --------
    >>> import sbmviz
    >>> sbmviz.datasets.info("karate").credit
    'Zachary 1977'
    """
    return _CATALOGUE[checks.one_of("bundled network", name, NAMES)]


def load(name: str) -> Network:
    """A bundled network, with its node names and attributes, and its `weight` on the edges if it has one.

    Parameters
    ----------
    name : str
        One of `NAMES`.

    Examples
    --------
    >>> import sbmviz
    >>> sbmviz.datasets.load("football").summary
    '115 nodes, 613 undirected edges'
    """
    about = info(name)
    nodes = _table(f"{name}.nodes", dtype={"name": str}, keep_default_na=False).drop(columns="id")
    names = nodes.pop("name") if "name" in nodes else None
    links = _table(f"{name}.edges")
    network = Network.from_edges(
        links.iloc[:, :2].to_numpy(),
        about.n_nodes,
        about.directed,
        names=names,
        attributes=nodes,
        edge_attributes=links.iloc[:, 2:],
        title=about.title,
    )
    return replace(network, recognised=Recognised(sides="side"))


def name_of(network: Network) -> str | None:
    """The name under which this network is bundled, going by its title and size."""
    facts = (network.title, network.n_nodes, network.n_edges, network.directed)
    return next((name for name, about in _CATALOGUE.items() if about[:4] == facts), None)


def _table(stem: str, **options: Any) -> pd.DataFrame:
    with files(__name__).joinpath(f"{stem}.csv.gz").open("rb") as stream:
        return pd.read_csv(stream, compression="gzip", **options)
