"""Comparing the inferred groups with a node attribute as the run goes on."""

import numpy as np
import pandas as pd

from sbm_engine.diagnostics.agreement import ami, nmi
from sbmviz.live.running.snapshot import Agreement
from sbmviz.network import Network

KEPT_POINTS = 300
MOST_CLASSES = 60
NUMERIC_BINS = 7


def attribute_groups(network: Network, title: str) -> tuple[np.ndarray, list[str]]:
    """Each node's class by an attribute, and the classes' names. A measured quantity is cut into ranges."""
    column = network.attributes[title]
    if pd.api.types.is_float_dtype(column) and column.nunique() > MOST_CLASSES:
        column = pd.qcut(column.where(np.isfinite(column)), NUMERIC_BINS, duplicates="drop")
    try:
        codes, values = pd.factorize(column, sort=True)
    except TypeError:  # cells that cannot be ordered or hashed
        codes, values = pd.factorize(column.map(str))
    names = [str(value) for value in values]
    if (codes < 0).any():
        codes, names = np.where(codes < 0, len(names), codes), [*names, "(missing)"]
    return codes, names


class AgreementLog:
    def __init__(self, network: Network, attribute: str) -> None:
        self._truth = attribute_groups(network, attribute)[0]
        self._compared: np.ndarray | None = None
        self.latest = Agreement(attribute, (), (), ())

    def add(self, groups: np.ndarray, seconds: float) -> None:
        old = self.latest
        if groups is self._compared:
            if seconds == old.seconds[-1]:
                return
            scores = old.nmi[-1], old.ami[-1]
        else:
            scores = nmi(groups, self._truth), ami(groups, self._truth)
        self._compared = groups
        columns = zip(old[1:], (seconds, *scores), strict=True)
        self.latest = Agreement(old.attribute, *((*past, new)[-KEPT_POINTS:] for past, new in columns))
