"""The model inputs that the pictures show: the weight as boldness, the layers as colours and the types as shapes."""

from dataclasses import dataclass, field, replace

import numpy as np

from sbm_engine.models.catalog import DEFAULT_MODEL, MODELS, Model
from sbmviz.inference.inputs import ModelInputs
from sbmviz.network import Network


@dataclass(frozen=True)
class VisualEncoding:
    """`types` numbers each node's kind, which `kinds` names. Two encodings are equal if they draw alike."""

    weight: str | None
    layers: str | None
    typed_by: str | None
    kinds: tuple[str, ...]
    types: np.ndarray = field(compare=False)
    model: Model = field(default=MODELS[DEFAULT_MODEL], compare=False)

    @classmethod
    def of(cls, inputs: ModelInputs) -> "VisualEncoding":
        settings = inputs.settings
        kinds = tuple(map(str, inputs.constraints.type_names)) if inputs.rules.typed else ()
        weight = next(iter(settings.get("covariates", ())), None)
        return cls(weight, settings.get("layers"), settings.get("types"), kinds, inputs.rules.types, inputs.model)

    @classmethod
    def plain(cls, network: Network) -> "VisualEncoding":
        return cls(None, None, None, (), np.zeros(network.n_nodes, int))

    def only(self, nodes: np.ndarray) -> "VisualEncoding":
        return replace(self, types=self.types[nodes])

    def sides(self, network: Network) -> tuple[np.ndarray, list[str]]:
        """Each node's side and the sides' names. There are two only if every edge runs from one to the other."""
        if len(self.kinds) == 2 and network.n_edges:
            sources, targets = self.types[network.edges].T
            if (sources != targets).all() and not (network.directed and (sources != sources[0]).any()):
                return (1 - self.types, list(self.kinds[::-1])) if sources[0] else (self.types, list(self.kinds))
        return np.zeros(network.n_nodes, int), [""]
