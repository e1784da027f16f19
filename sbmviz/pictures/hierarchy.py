"""The hierarchy: nodes on a circle, a ring for each level around them, and the edges bundled along its tree."""

import numpy as np

from sbmviz.pictures.parts.blocks import Arrangement
from sbmviz.pictures.parts.bundles import MOST_CURVE_GLYPHS, draw_bundles
from sbmviz.pictures.parts.circle import Arcs, Circle, circle_of, on_circle
from sbmviz.pictures.parts.gists import gists, node_tips
from sbmviz.pictures.parts.names import shortened, spaced, text_width
from sbmviz.pictures.parts.sheet import Drawing, Sheet
from sbmviz.pictures.parts.subject import READABLE_GROUPS, Subject
from sbmviz.pictures.parts.viewport import as_pairs

MOST_ARCS, MOST_RINGS, MOST_DOTS = 250, 4, 600
_GAP = 2
_HUBS = 24


class HierarchyDrawing(Drawing):
    name, size = "hierarchy", (760, 760)

    def __init__(self) -> None:
        self._arrangement = Arrangement()

    def has_detail(self, subject: Subject) -> bool:
        return subject.network.n_nodes > 120 or subject.network.n_edges > MOST_CURVE_GLYPHS

    def draw(self, subject: Subject, sheet: Sheet) -> None:
        circle, pixel = circle_of(subject, self._arrangement.levels(subject)), sheet.viewport.pixel
        ringed = list(range(min(subject.level, len(circle.levels) - 1), len(circle.levels)))[:MOST_RINGS]
        # The rings and names keep their size in pixels, however far one zooms.
        side = min(sheet.whole.width, sheet.whole.height)
        thick, size = float(np.clip(side / 52, 5, 15)), float(np.clip(side / 70, 8.5, 11))
        hubs = np.argsort(-subject.network.degrees, kind="stable")
        longest = max(text_width(shortened(name), size) for name in subject.network.names[hubs[:60]])
        rim, room = 6 + len(ringed) * (thick + _GAP), min(longest + 2, 0.135 * side)
        # A crowd on a small sheet gets its names only after a zoom.
        room *= side > 450 or len(hubs) * size < 3 * side
        radius = max(1 - (rim + room + 5) * sheet.whole.pixel, 0.3)
        note = draw_bundles(subject, sheet, [radius * points for points in circle.lineage])
        branches = _tree(subject, sheet, circle, ringed, radius)
        inner = radius + (6 + np.arange(len(ringed)) * (thick + _GAP)) * pixel
        _rings(subject, sheet, [(level, circle.levels[level]) for level in ringed], inner, thick)
        _nodes(subject, sheet, circle, radius)
        _names(subject, sheet, circle, hubs, radius + (rim + 3) * pixel, size, room)
        sheet.pointer([] if subject.found is None else radius * circle.lineage[0][subject.found])
        sheet.caption = f"Edges follow the {'tree of groups' if len(circle.levels) > 1 else 'groups'}. {note}".strip()

        def group_at(point: complex) -> tuple[int, int] | None:
            near = min(branches, key=lambda branch: abs(branch[0] - point), default=None)
            if near is not None and abs(near[0] - point) < 8 * pixel:
                return near[1]
            ring, angle = np.searchsorted(inner, abs(point)) - 1, np.angle(1j / point if point else 1) % (2 * np.pi)
            level = ringed[max(ring, 0)]
            arcs = circle.levels[level]
            hit = np.flatnonzero((arcs.starts <= angle) & (angle <= arcs.stops))
            on_ring = radius - 10 * pixel < abs(point) < inner[-1] + (thick + _GAP) * pixel
            return (level, int(arcs.groups.numbers[hit[0]])) if on_ring and len(hit) else None

        sheet.group_at = group_at


def _tree(
    subject: Subject, sheet: Sheet, circle: Circle, ringed: list[int], radius: float
) -> list[tuple[complex, tuple[int, int]]]:
    """A dot for each group and a line to its parent. Gives each dot's point, level and number."""
    branches, parents, rgb, sizes, tips = [], [], [], [], []
    for level in range(ringed[0], len(circle.levels)) if len(circle.levels) > 1 else ():
        groups, _, _, points = circle.levels[level]
        if len(points) <= 1.5 * READABLE_GROUPS:
            branches += [
                (radius * point, (level, number)) for point, number in zip(points, groups.numbers.tolist(), strict=True)
            ]
            parents += list(radius * circle.lineage[level + 2][np.unique(groups.places, return_index=True)[1]])
            rgb += list(subject.colouring.rgb(groups.numbers, level))
            sizes += [
                min(sheet.whole.width, sheet.whole.height, 800) / 130 * (1 + 0.45 * min(level - ringed[0], 3))
            ] * len(points)
            tips += [f"Group {number} of level {level}" for number in groups.numbers]
    points = np.array([point for point, _ in branches], complex)
    sheet.lines("Tree", points, np.array(parents, complex), sheet.text, 0.3, 0.7)
    sheet.dots("Branches", points, sizes, np.reshape(rgb, (-1, 3)), 1, tips, rim=1.2)
    return branches


def _rings(subject: Subject, sheet: Sheet, rings: list[tuple[int, Arcs]], inner: np.ndarray, thick: float) -> None:
    pixel, size = sheet.viewport.pixel, thick - 4
    outlines, rgb, opacities, tips = [], [], [], []
    words: list[tuple[float, float, str, np.ndarray]] = []
    for (level, (groups, starts, stops, _)), radius in zip(rings, inner, strict=True):
        described = gists(subject.network, subject.groups[level], MOST_ARCS)
        colours = subject.colouring.rgb(groups.numbers, level)
        strength = np.zeros(len(starts))
        np.maximum.at(strength, groups.places, 1 if subject.strength is None else subject.strength)
        inks, middle = sheet.readable_on(colours, strength), radius + thick / 2 * pixel
        for place in np.flatnonzero(np.isin(groups.numbers, list(described))):
            start, stop, gist = starts[place], stops[place], described[groups.numbers[place]]
            arc = on_circle(
                np.linspace(start, stop, 2 + int((stop - start) * 25 * min(sheet.whole.pixel / pixel, 20) ** 0.5))
            )
            outlines.append(np.r_[radius * arc, (radius + thick * pixel) * arc[::-1]])
            rgb.append(colours[place])
            opacities.append(strength[place])
            tips.append(gist.tip if len(subject.groups) < 3 else f"Level {level}. {gist.tip}")
            if size >= 7:
                trait = f", {gist.trait}" * bool(gist.trait)
                for text in [f"{gist.number}: {gist.nodes}{trait}", f"{gist.number}: {gist.nodes}"][
                    : 2 * (level == rings[-1][0])
                ] + [str(gist.number)]:
                    if (text_width(text, size) + 4) * pixel < (stop - start) * middle:
                        words += [
                            (angle, middle, word, inks[place])
                            for angle, word in _along(text, (start + stop) / 2, size, pixel / middle)
                        ]
                        break
    sheet.areas("Rings", outlines, np.reshape(rgb, (-1, 3)), opacities, tips)
    angles, radii = (np.array([word[part] for word in words], float) for part in (0, 1))
    turned = -np.degrees(angles) + 180 * _low(angles)
    inks = np.reshape([word[3] for word in words], (-1, 3))
    sheet.texts("Groups", radii * on_circle(angles), [word[2] for word in words], size, inks, angle=turned)


def _along(text: str, middle: float, size: float, radians: float) -> list[tuple[float, str]]:
    """The angle of each word, so that the text follows its ring and reads from left to right."""
    widths = np.array([text_width(word, size) + 0.3 * size for word in text.split()])
    offsets = (widths.cumsum() - widths / 2 - widths.sum() / 2) * radians
    return list(zip(middle + offsets * (1 - 2 * _low(middle)), text.split(), strict=True))


def _low(angles: np.ndarray | float) -> np.ndarray:
    return np.cos(angles) < -0.2


def _nodes(subject: Subject, sheet: Sheet, circle: Circle, radius: float) -> None:
    points = radius * circle.lineage[0]
    nodes = np.flatnonzero(sheet.viewport.holds(as_pairs(points)))
    nodes = nodes[: len(nodes) * (len(nodes) <= MOST_DOTS)]
    sizes = np.clip(0.85 * circle.widths[nodes] * radius / sheet.viewport.pixel, 2, 8)
    opacity = 1 if subject.strength is None else subject.strength[nodes]
    tips = node_tips(subject.network, nodes, subject.labels)
    sheet.dots("Nodes", points[nodes], sizes, subject.table[subject.labels[nodes]], opacity, tips)


def _names(
    subject: Subject, sheet: Sheet, circle: Circle, hubs: np.ndarray, radius: float, size: float, room: float
) -> None:
    """All that fit, or else those of the best-connected nodes, and of the best in each group."""
    view, names = sheet.viewport, subject.network.names
    wanted = view.holds(as_pairs(radius * circle.lineage[0])) & (True if subject.lit is None else subject.lit)
    nodes, places = hubs[wanted[hubs]], circle.angles * radius / view.pixel
    roomy = len(nodes) and np.median(circle.widths[nodes]) * radius / view.pixel > 0.6 * size
    if not roomy:
        firsts = np.unique(subject.labels[nodes], return_index=True)[1]
        # In a crowd, a mere number says nothing of its node.
        nodes = nodes[np.union1d(firsts, np.arange(len(nodes))[:_HUBS])][: _HUBS * 3 * (names.dtype.kind not in "iu")]
    room = room if view.pixel > 0.7 * sheet.whole.pixel else 130
    nodes = nodes[: len(nodes) * bool(room)]
    if subject.found is not None:
        nodes = np.r_[subject.found, nodes]
    nodes = spaced(places, nodes, size * (0.95 if roomy else 1.25))
    angles = circle.angles[nodes]
    leftward = angles > np.pi
    texts = [shortened(name, size, room or 60) for name in names[nodes]]
    inks = np.where((nodes == subject.found)[:, None], sheet.text, sheet.muted)
    sheet.texts(
        "Names",
        radius * on_circle(angles),
        texts,
        size,
        inks,
        align=np.where(leftward, "right", "left"),
        angle=90 - np.degrees(angles) + 180 * leftward,
    )
