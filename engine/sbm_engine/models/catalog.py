"""Every model as a choice of terms. docs/models.md has the formulas."""

from enum import Enum
from typing import NamedTuple


class Family(Enum):
    BAYESIAN = "microcanonical Bayesian (Peixoto 2017)"
    NEWMAN_REINERT = "Newman and Reinert 2016"
    ICL = "integrated complete likelihood (Côme and Latouche 2015)"
    KARRER_NEWMAN = "Karrer and Newman 2011"
    MICROCANONICAL = "microcanonical entropy (Peixoto 2014)"


class Objective(NamedTuple):
    family: Family
    degree_corrected: bool = False
    nested: bool = False
    degree_histograms: bool = False
    poisson_edges: bool = False
    jeffreys: bool = False

    @property
    def needs_groups(self) -> bool:
        """A bare likelihood always gains from more groups."""
        return self.family in (Family.KARRER_NEWMAN, Family.MICROCANONICAL)

    @property
    def simple_only(self) -> bool:
        return self.family is Family.ICL or (self.family is Family.MICROCANONICAL and not self.degree_corrected)

    @property
    def paired(self) -> bool:
        """Whether a cell's cost depends on the sizes of its groups, which makes a move O(B)."""
        return self.simple_only or self.family is Family.NEWMAN_REINERT


OBJECTIVES = {
    "dc": Objective(Family.BAYESIAN, degree_corrected=True, degree_histograms=True),
    "dc-uniform": Objective(Family.BAYESIAN, degree_corrected=True),
    "plain": Objective(Family.BAYESIAN),
    "nested-dc": Objective(Family.BAYESIAN, degree_corrected=True, degree_histograms=True, nested=True),
    "nested-dc-uniform": Objective(Family.BAYESIAN, degree_corrected=True, nested=True),
    "nested-plain": Objective(Family.BAYESIAN, nested=True),
    "dc-poisson": Objective(Family.BAYESIAN, degree_corrected=True, poisson_edges=True),
    "newman-reinert": Objective(Family.NEWMAN_REINERT),
    "newman-reinert-dc": Objective(Family.NEWMAN_REINERT, degree_corrected=True),
    "icl-jeffreys": Objective(Family.ICL, jeffreys=True),
    "icl-uniform": Objective(Family.ICL),
    "karrer-newman": Objective(Family.KARRER_NEWMAN),
    "karrer-newman-dc": Objective(Family.KARRER_NEWMAN, degree_corrected=True),
    "microcanonical": Objective(Family.MICROCANONICAL),
    "microcanonical-dc": Objective(Family.MICROCANONICAL, degree_corrected=True),
}
