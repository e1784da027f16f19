"""Whether a node attribute has anything to do with the network: the BESTest of Peel, Larremore and Clauset 2017."""

from typing import Any, Literal

import numpy as np

from sbmviz.inference.columns import attribute_codes
from sbmviz.inference.defaults import with_recognised
from sbmviz.inference.inputs import ModelInputs
from sbmviz.options import checks
from sbmviz.text.words import quoted
from sbmviz.typing import NetworkLike


def significance(
    net: "NetworkLike",
    attribute: str,
    model: str | None = None,
    *,
    covariates: Any = None,
    layers: str | Literal[False] | None = None,
    types: str | Literal[False] | None = None,
    permutations: int = 999,
    seed: int | None = None,
) -> float:
    """The chance that an attribute would describe the network this well, were its values dealt out at random.

    A small value says that the attribute is related to the structure, and not that it is the best partition.

    Parameters
    ----------
    net : NetworkLike
        A `Network`, or anything that `read_network` takes.
    attribute : str
        A node attribute, read as `metadata` is. Nodes without a value form a group that is never shuffled.
    model : str, optional
        As in `fit`. Its entropy is the score. Without degree correction, an attribute that only follows the
        degrees passes.
    covariates, layers, types : optional
        As in `fit`. Values are shuffled within each type.
    permutations : int, default 999
        The shuffles. The lowest p-value is 1 over one more than this.
    seed : int, optional
        One seed gives one answer.

    Returns
    -------
    float
        The p-value.

    Examples
    --------
    >>> import sbmviz
    >>> sbmviz.significance(sbmviz.datasets.load("football"), "conference", seed=0)
    0.001
    """
    options = {"covariates": covariates, "layers": layers, "types": types}
    count, inputs = checks.integer("permutations", permutations, 1), ModelInputs(*with_recognised(net, model, options))
    network, generator = inputs.network, np.random.default_rng(checks.seed_sequence(seed))
    codes, kinds = attribute_codes(network, attribute, "attribute")[0], inputs.rules.types
    if codes.max(initial=-1) < 0:
        raise ValueError(f"No node has a value of {quoted(attribute)}, so there is nothing to test.")
    labels = np.unique((codes + 1).astype(np.int64) * inputs.rules.n_types + kinds, return_inverse=True)[1]
    known = np.flatnonzero(codes >= 0)
    known = known[np.argsort(kinds[known], kind="stable")]

    seen, as_good = inputs.entropy([labels]), 0
    for _ in range(count):
        labels[known] = labels[known[np.lexsort((generator.random(len(known)), kinds[known]))]]
        as_good += inputs.entropy([labels]) <= seen + 1e-9 * max(1.0, abs(seen) / 1e3)
    return (1 + as_good) / (1 + count)
