"""Every model and criterion, each declared once. docs/models.md has the formulas.

A model is a choice of terms. `recount.py` computes its entropy in numpy, and `tabulate.py` makes its tables for the
kernels. This file imports neither, so that the command line can list the models without delay.
"""

from dataclasses import KW_ONLY, dataclass, field
from enum import Enum
from typing import NamedTuple


class Family(Enum):
    BAYESIAN = "microcanonical Bayesian (Peixoto 2017)"
    NEWMAN_REINERT = "Newman and Reinert 2016"
    ICL = "integrated complete likelihood (Côme and Latouche 2015)"
    KARRER_NEWMAN = "Karrer and Newman 2011"
    MICROCANONICAL = "microcanonical entropy (Peixoto 2014)"
    PLANTED = "planted partition (Zhang and Peixoto 2020)"
    VALUES = "values on given edges"


@dataclass(frozen=True)
class Model:
    """Two models are equal if their terms are, whatever they are called."""

    title: str = field(compare=False)
    summary: str = field(compare=False)
    family: Family
    review_name: str = field(default="", compare=False)  # in Funke and Becker 2019
    _: KW_ONLY
    degree_corrected: bool = False
    nested: bool = False
    degree_histograms: bool = False
    poisson_edges: bool = False
    jeffreys: bool = False
    queueing: bool = False  # the prior on partitions is that of Riolo et al. 2017

    @property
    def description_length(self) -> bool:
        """Whether its entropy is a description length, and so can be compared with that of the other such models."""
        return self.family in (Family.BAYESIAN, Family.PLANTED)

    @property
    def takes_columns(self) -> bool:
        """Only a cost in nats of all that the model generates can have the cost of further data added to it."""
        return self.description_length or self.needs_values

    @property
    def takes_types(self) -> bool:
        return self.family in (Family.BAYESIAN, Family.VALUES)

    @property
    def needs_values(self) -> bool:
        """It takes the edges as given, and describes only their covariates or layers."""
        return self.family is Family.VALUES

    @property
    def needs_groups(self) -> bool:
        """A bare likelihood always gains from more groups."""
        return self.family in (Family.KARRER_NEWMAN, Family.MICROCANONICAL)

    @property
    def simple_only(self) -> bool:
        return self.family is Family.ICL or (self.family is Family.MICROCANONICAL and not self.degree_corrected)

    @property
    def cells_use_sizes(self) -> bool:
        """Whether a block-matrix cell's cost depends on the sizes of its two groups, which makes a move O(B)."""
        return self.simple_only or self.family is Family.NEWMAN_REINERT


class Criterion(NamedTuple):
    title: str
    summary: str


DEFAULT_MODEL, VALUES_MODEL, DEFAULT_CRITERION = "dc", "values-only", "mdl"
# fmt: off
MODELS = {
    "dc": Model(
        "Degree-corrected", "Groups nodes by how they connect, whatever their degrees. A good first choice.",
        Family.BAYESIAN, "DCPUH", degree_corrected=True, degree_histograms=True),
    "dc-uniform": Model(
        "Degree-corrected, uniform prior", "Degree-corrected, with all degree sequences alike.",
        Family.BAYESIAN, "DCPU", degree_corrected=True),
    "plain": Model(
        "Plain", "Expects the nodes of a group to have similar degrees, so hubs form their own groups.",
        Family.BAYESIAN, "SPC"),
    "nested-dc": Model(
        "Nested, degree-corrected", "Groups of groups. Resolves small groups in large networks.",
        Family.BAYESIAN, "HDCPUH", degree_corrected=True, degree_histograms=True, nested=True),
    "nested-dc-uniform": Model(
        "Nested, uniform prior", "Groups of groups, with all degree sequences alike.",
        Family.BAYESIAN, "HDCPU", degree_corrected=True, nested=True),
    "nested-plain": Model(
        "Nested, plain", "Groups of groups, without degree correction.", Family.BAYESIAN, "HSPC", nested=True),
    "assortative": Model(
        "Communities", "Finds only groups that link among themselves, as Leiden does, but none in noise.",
        Family.PLANTED, degree_corrected=True, degree_histograms=True),
    "values-only": Model(
        "Values only", "For similarity matrices and complete graphs: models the weights, and not which pairs link.",
        Family.VALUES),
    "dc-poisson": Model(
        "Degree-corrected Poisson", "The Poisson model of Peixoto 2020, Eq. 6.",
        Family.BAYESIAN, degree_corrected=True, poisson_edges=True),
    "newman-reinert": Model(
        "Newman-Reinert", "A Bayesian Poisson model that chooses the number of groups.", Family.NEWMAN_REINERT, "SNR"),
    "newman-reinert-dc": Model(
        "Newman-Reinert, degree-corrected", "Newman-Reinert with degree correction.",
        Family.NEWMAN_REINERT, "DCNR", degree_corrected=True),
    "riolo": Model(
        "Riolo et al.", "Degree-corrected Newman-Reinert, with a prior that expects groups of any size.",
        Family.NEWMAN_REINERT, degree_corrected=True, queueing=True),
    "icl-jeffreys": Model(
        "Exact ICL, Jeffreys prior", "Integrated complete likelihood, for simple graphs.",
        Family.ICL, "ICLexJ", jeffreys=True),
    "icl-uniform": Model(
        "Exact ICL, uniform prior", "Integrated complete likelihood with flat priors.", Family.ICL, "ICLexU"),
    "karrer-newman": Model(
        "Karrer-Newman", "A bare likelihood: give the number of groups, or a criterion.", Family.KARRER_NEWMAN, "SKN"),
    "karrer-newman-dc": Model(
        "Karrer-Newman, degree-corrected", "The bare likelihood with degree correction.",
        Family.KARRER_NEWMAN, "DCKN", degree_corrected=True),
    "microcanonical": Model(
        "Microcanonical entropy", "The entropy of Peixoto 2014, for simple graphs.", Family.MICROCANONICAL),
    "microcanonical-dc": Model(
        "Microcanonical, degree-corrected", "The degree-corrected entropy of Peixoto 2014.",
        Family.MICROCANONICAL, "DCP", degree_corrected=True),
}
# fmt: on
CRITERIA = {
    "mdl": Criterion("Description length", "Minimum description length, as in Funke and Becker 2019."),
    "mdl-2013": Criterion("Description length (2013)", "Minimum description length, as in Peixoto 2014."),
    "aic": Criterion("AIC", "Akaike's information criterion, which tends to choose too many groups."),
    "bic": Criterion("BIC", "The Bayesian information criterion."),
}
