"""Comparing models and methods on networks with known groups, and repeating the papers' experiments."""

from sbmviz.experiments.reproduction import EXPERIMENTS, Reproduction, reproduce
from sbmviz.experiments.runner import aumic, benchmark

__all__ = ["EXPERIMENTS", "Reproduction", "aumic", "benchmark", "reproduce"]
