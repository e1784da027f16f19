"""Reading a source for a run, and saying what of it the run leaves out."""

import warnings
from collections.abc import Mapping
from typing import Any

from sbm_engine.models.catalog import MODELS
from sbmviz.formats.questions import Spelling, as_arguments
from sbmviz.formats.reading import quoted
from sbmviz.formats.sources import Hints, read_with_hints
from sbmviz.network import Network


def network_for(source: Any, model: str, options: Mapping[str, Any], *, warn: bool = False) -> Network:
    """A Network is taken as it is, since whoever read it has seen its notes."""
    if isinstance(source, Network):
        return source
    network, hints = read_with_hints(source, **reading_for(model))
    if warn and (text := left_out(hints, options, as_arguments)):
        warnings.warn(text, stacklevel=3)
    return network


def reading_for(model: Any) -> dict[str, Any]:
    """In a table of similarities, 0 is a value like any other."""
    return {"keep_zeros": True} if isinstance(model, str) and model in MODELS and MODELS[model].needs_values else {}


def left_out(hints: Hints, options: Mapping[str, Any], spell: Spelling) -> str:
    """What the source holds and the options do not use, with the option for each. Empty if there is nothing."""
    parts = []
    if hints.weight is not None and not (options.get("covariates") or options.get("layers")):
        parts.append(f"the weights in {quoted(hints.weight)} (use them with {spell({'covariates': hints.weight})})")
    if hints.sides is not None and options.get("types") is None:
        parts.append(f"the two kinds of node (keep them apart with {spell({'types': hints.sides})})")
    return f"This run leaves out {' and '.join(parts)}." if parts else ""
