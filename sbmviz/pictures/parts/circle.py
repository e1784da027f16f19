"""Nodes on a circle in the order of their hierarchy, and the places of its groups within."""

from typing import NamedTuple

import numpy as np

from sbm_engine.diagnostics.agreement import group_codes
from sbmviz.colours.colouring import LIKENESS, MODULES
from sbmviz.pictures.parts.blocks import Groups
from sbmviz.pictures.parts.plot_data import PlotData

# The share of the circle that the gaps between groups may take, and the widest one in radians.
_GAPS, _WIDEST_GAP = 0.1, 0.07
_EVEN_NODES = 150


class Arcs(NamedTuple):
    """One level: its groups, the angles at which each begins and ends, and its point within the unit circle."""

    groups: Groups
    starts: np.ndarray
    stops: np.ndarray
    points: np.ndarray


class Circle(NamedTuple):
    """Angles run clockwise from the top. `lineage` is as `bundled` takes it."""

    angles: np.ndarray
    widths: np.ndarray
    levels: list[Arcs]
    lineage: list[np.ndarray]


def on_circle(angles: np.ndarray) -> np.ndarray:
    return 1j * np.exp(-1j * angles)


def circle_of(data: PlotData, levels: list[Groups]) -> Circle:
    """Well-connected nodes of a large network get more room, as their edges need it."""
    degrees, tiers = data.network.degrees, [level.places for level in levels[:-1] or levels]
    shown = len(tiers)
    if data.colouring.basis in (MODULES, LIKENESS) and shown == 1:
        # Edges follow the families of like groups, which are no level of the model and get no ring.
        tiers.append(group_codes(data.colouring.families))
    order = np.lexsort((-degrees, tiers[0]))
    widths = np.ones(len(order)) if len(order) <= _EVEN_NODES else 0.15 + (degrees / max(degrees.mean(), 1e-9)) ** 0.6
    gaps = sum(
        (rank + 1) ** 1.5 * (tier[order] != np.roll(tier[order], 1)) for rank, tier in enumerate(tiers)
    ) + np.zeros(len(order))
    gaps *= min(2 * np.pi * _GAPS / max(gaps.sum(), 1), _WIDEST_GAP / max(gaps.max(), 1))
    widths *= (2 * np.pi - gaps.sum()) / widths.sum()
    angles = np.empty(len(order))
    angles[order] = np.cumsum(widths[order] + gaps) - widths[order] / 2 - gaps[0] / 2
    lineage, arcs = [on_circle(angles)], []
    for rank, tier in enumerate(tiers):
        starts, stops = np.full(tier.max() + 1, np.inf), np.zeros(tier.max() + 1)
        np.minimum.at(starts, tier, angles - widths / 2)
        np.maximum.at(stops, tier, angles + widths / 2)
        # A wide group lies deeper, so that its edges have room to turn.
        depth = (1 - (rank + 1) / (len(tiers) + 1.3)) ** 0.85 * np.abs(np.sinc((stops - starts) / (2 * np.pi))) ** 0.6
        points = depth * on_circle((starts + stops) / 2)
        lineage.append(points[tier])
        arcs.append(Arcs(levels[min(rank, shown - 1)], starts, stops, points))
    return Circle(angles, widths, arcs[:shown], [*lineage, np.zeros(len(order), complex)])
