"""Every family of covariate, each declared once. This file imports nothing, so they can be listed without delay."""

from typing import NamedTuple


class Distribution(NamedTuple):
    """`function` is "file:name" in this folder. It makes a `Term` of edges and values that are not all equal."""

    title: str
    summary: str
    function: str
    takes: str = "finite numbers"  # a key of DOMAINS


COUNTS = "whole numbers from 0 to 10⁹"
# For each kind of value, a test of an array of numbers.
DOMAINS = {
    "any numbers": lambda values: values == values,
    "finite numbers": lambda values: abs(values) < 1e150,
    "numbers from 0 up": lambda values: (values >= 0) & (values < 1e150),
    "numbers above 0": lambda values: (values > 0) & (values < 1e150),
    COUNTS: lambda values: (values >= 0) & (values <= 1e9) & (values == values.round()),
}
DEFAULT_DISTRIBUTION, CORRELATION = "rank-normal", "correlation"
# fmt: off
DISTRIBUTIONS = {
    "rank-normal": Distribution(
        "Ranks", "Uses only the order of the values, so units and outliers do not matter.", "normal:rank_normal",
        "any numbers"),
    "normal": Distribution("Normal", "A mean and a variance for each pair of groups.", "normal:normal"),
    "log-normal": Distribution("Log-normal", "Normal in the logarithm.", "normal:log_normal", "numbers above 0"),
    "exponential": Distribution(
        "Exponential", "A mean for each pair of groups.", "exponential:exponential", "numbers from 0 up"),
    "geometric": Distribution("Geometric", "Counts that vary widely.", "geometric:geometric", COUNTS),
    "poisson": Distribution("Poisson", "Counts whose variance equals their mean.", "poisson:poisson", COUNTS),
    "binomial": Distribution("Binomial", "Counts out of the largest, such as ratings.", "binomial:binomial", COUNTS),
    CORRELATION: Distribution(
        "Correlations", "A whole matrix of correlations or covariances, whose cells are not independent.",
        "correlation:correlation"),
}
# fmt: on
# The files that define a `cell_cost` for the kernels. A formula's code there is its position here.
FORMULAS = tuple(dict.fromkeys(each.function.partition(":")[0] for each in DISTRIBUTIONS.values()))
