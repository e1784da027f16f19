"""The hierarchy: nodes on a circle, a ring for each level around them, and the edges bundled along its tree."""

import numpy as np

from sbmviz.pictures.parts.blocks import Arrangement
from sbmviz.pictures.parts.bundles import MOST_CURVE_GLYPHS, draw_bundles
from sbmviz.pictures.parts.circle import Circle, circle_of, on_circle
from sbmviz.pictures.parts.group_labels import node_tips
from sbmviz.pictures.parts.marks import Drawing, Marks
from sbmviz.pictures.parts.names import shortened, spaced, text_width
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.pictures.parts.rings import Rings
from sbmviz.pictures.parts.viewport import as_pairs

MOST_RINGS, MOST_DOTS, MOST_BRANCHES = 4, 600, 60
# A crowd has the names of so many hubs, and of the best node in each of twice as many groups.
_HUBS = 24


class HierarchyDrawing(Drawing):
    name, size, caption_width = "hierarchy", (760, 760), 34

    def __init__(self) -> None:
        self._arrangement = Arrangement()

    def has_detail(self, subject: PlotData) -> bool:
        return subject.network.n_nodes > 120 or subject.network.n_edges > MOST_CURVE_GLYPHS

    def draw(self, subject: PlotData, sheet: Marks) -> None:
        circle, pixel = circle_of(subject, self._arrangement.levels(subject)), sheet.viewport.pixel
        side, depth = min(sheet.whole.width, sheet.whole.height), len(circle.levels)
        rings = Rings(range(min(subject.level, depth - 1), depth)[:MOST_RINGS], float(np.clip(side / 52, 5, 15)))
        hubs = np.argsort(-subject.network.degrees, kind="stable")
        crowded = len(hubs) > side / 2.8
        size = float(np.clip(side / (85 if crowded else 70), 8.5, 11))
        longest = max(text_width(shortened(name), size) for name in subject.network.names[hubs[:120]])
        # A crowd on a small sheet gets its names only after a zoom.
        room = min(longest + 2, (0.112 if crowded else 0.135) * side) if side > 450 or not crowded else 0
        radius = max(1 - (rings.reach + room + 5) * sheet.whole.pixel, 0.3)
        note = draw_bundles(subject, sheet, [radius * points for points in circle.lineage])
        branches, owners = _tree(subject, sheet, circle, rings.levels[0], radius)
        rings.draw(subject, sheet, circle, radius)
        _nodes(subject, sheet, circle, radius)
        zoomed = pixel < 0.7 * sheet.whole.pixel
        _names(subject, sheet, circle, hubs, radius + (rings.reach + 3) * pixel, size, 130 if zoomed else room)
        sheet.pointer([] if subject.found is None else radius * circle.lineage[0][subject.found])
        sheet.caption = f"Edges follow the {'tree of groups' if depth > 1 else 'groups'}. {note}".strip()

        def group_at(point: complex) -> tuple[int, int] | None:
            if (gaps := np.abs(branches - point)).min(initial=np.inf) < 8 * pixel:
                return owners[gaps.argmin()]
            beyond, angle = (abs(point) - radius) / pixel, (np.pi / 2 - np.angle(point)) % (2 * np.pi)
            groups, starts, stops, _ = circle.levels[level := rings.level_at(beyond)]
            hit = groups.numbers[(starts <= angle) & (angle <= stops)]
            return (level, int(hit[0])) if len(hit) and -10 < beyond < rings.reach else None

        sheet.group_at = group_at


def _tree(subject: PlotData, sheet: Marks, circle: Circle, lowest: int, radius: float) -> tuple[np.ndarray, list]:
    """A dot for each group and a line to its parent. Gives the dots' points, and the level and number of each."""
    owners, ends = [], [np.empty((0, 2))]
    for level, (groups, _, _, points) in enumerate(circle.levels):
        if level >= lowest and len(points) <= MOST_BRANCHES and len(circle.levels) > 1:
            parents = circle.lineage[level + 2][np.unique(groups.places, return_index=True)[1]]
            owners += [(level, number) for number in groups.numbers.tolist()]
            ends.append(radius * np.column_stack([points, parents]))
    points, parents = np.vstack(ends).T
    rgb = np.reshape([subject.colouring.rgb(number, level) for level, number in owners], (-1, 3))
    usual = min(sheet.whole.width, sheet.whole.height, 800) / 130
    sizes = [usual * (1 + 0.45 * min(level - lowest, 3)) for level, _ in owners]
    sheet.lines("Tree", points, parents, sheet.text, 0.3, 0.7)
    sheet.dots("Branches", points, sizes, rgb, 1, [f"Group {n} of level {level}" for level, n in owners], rim=1.2)
    return points, owners


def _nodes(subject: PlotData, sheet: Marks, circle: Circle, radius: float) -> None:
    points = radius * circle.lineage[0]
    nodes = np.flatnonzero(sheet.viewport.holds(as_pairs(points)))
    nodes = nodes if len(nodes) <= MOST_DOTS else nodes[:0]
    sizes = np.clip(0.85 * circle.widths[nodes] * radius / sheet.viewport.pixel, 2, 8)
    opacity = 1 if subject.strength is None else subject.strength[nodes]
    tips = node_tips(subject.network, nodes, subject.labels)
    sheet.dots("Nodes", points[nodes], sizes, subject.table[subject.labels[nodes]], opacity, tips)


def _names(
    subject: PlotData, sheet: Marks, circle: Circle, hubs: np.ndarray, radius: float, size: float, room: float
) -> None:
    """All that fit, or else those of the best-connected nodes."""
    view, names = sheet.viewport, subject.network.names
    wanted = view.holds(as_pairs(radius * circle.lineage[0])) & (True if subject.lit is None else subject.lit)
    nodes = hubs[wanted[hubs] & (room > 0)]
    roomy = len(nodes) and np.median(circle.widths[nodes]) * radius / view.pixel > 0.6 * size
    if not roomy:
        firsts = np.unique(subject.labels[nodes], return_index=True)[1]
        nodes = nodes[np.union1d(firsts, np.arange(len(nodes))[:_HUBS])][: 3 * _HUBS]
        # In a crowd, a mere number says nothing of its node.
        nodes = nodes[np.array([not str(name).isdigit() for name in names[nodes]], bool)]
    if subject.found is not None:
        nodes = np.r_[subject.found, nodes]
    nodes = spaced(circle.angles * radius / view.pixel, nodes, size * (0.95 if roomy else 1.25))
    angles, texts = circle.angles[nodes], [shortened(name, size, room or 60) for name in names[nodes]]
    leftward, inks = angles > np.pi, np.where((nodes == subject.found)[:, None], sheet.text, sheet.muted)
    style = {"align": np.where(leftward, "right", "left"), "angle": 90 - np.degrees(angles) + 180 * leftward}
    sheet.texts("Names", radius * on_circle(angles), texts, size, inks, **style)
