"""The resolution limit: a ring of cliques, flat against nested."""

from collections.abc import Generator

import numpy as np

from sbm_engine.layout.discs import as_columns
from sbmviz.lessons.common import extend_curve, fitted
from sbmviz.lessons.exhibits import GREY, Chart, Line, Picture
from sbmviz.lessons.lesson import Dial, Frame, Frames, Inputs, Lesson
from sbmviz.network import Network
from sbmviz.text.words import counted

CLIQUE = 8
COUNTS = (6, 12, 16, 20, 24, 28, 32, 40)
SIDES = {"plain": "Flat model", "nested-plain": "Nested model"}


def ring_of_cliques(count: int) -> tuple[Network, np.ndarray]:
    """Cliques that are each joined to the next by one edge, and positions that show it."""
    firsts = CLIQUE * np.arange(count)
    inside = (firsts[:, None, None] + np.column_stack(np.triu_indices(CLIQUE, 1))).reshape(-1, 2)
    links = np.column_stack([firsts + CLIQUE // 4, np.roll(firsts, -1) + 3 * CLIQUE // 4])
    cliques, corners = np.divmod(np.arange(count * CLIQUE), CLIQUE)
    # Evenly spaced along an oval, which fills a wide card better than a circle.
    angles = np.linspace(0, 2 * np.pi, 400)
    oval = 2 * np.cos(angles) + 1j * np.sin(angles)
    along = np.r_[0, np.abs(np.diff(oval)).cumsum()]
    centres = np.interp(along[-1] * np.arange(count) / count, along, oval)
    outwards = np.exp(1j * np.angle(np.roll(centres, -1) - np.roll(centres, 1))) / 1j
    clique = min(0.32 * along[-1] / count, 0.45) * np.exp(2j * np.pi * corners / CLIQUE)
    positions = as_columns(centres[cliques] + outwards[cliques] * clique)
    return Network.from_edges(np.vstack([inside, links])), positions


def _fits(count: int, seed: int) -> Generator[None, None, list[tuple[int, Picture]]]:
    network, positions = ring_of_cliques(count)
    sides = []
    for model, title in SIDES.items():
        fit = yield from fitted(network, model, seed=seed)
        # Numbered around the ring, so that neighbouring groups differ in colour.
        groups = np.unique(fit.labels, return_index=True)[1].argsort().argsort()[fit.labels]
        caption = f"{counted(fit.n_groups, 'group')}, with a description length of {fit.entropy:,.0f} nats"
        sides.append((fit.n_groups, Picture(title, network, positions, groups, caption)))
    return sides


def play(inputs: Inputs) -> Frames:
    results: dict[int, list[tuple[int, Picture]]] = {}
    while True:
        count = inputs.values["cliques"]
        complete = yield from extend_curve(results, count, COUNTS, lambda each: _fits(each, inputs.seed))
        known, ((flat, left), (nested, right)) = sorted(results), results[count]
        lines = [Line("one group for each clique", [0, COUNTS[-1] + 1], [0, COUNTS[-1] + 1], GREY)]
        for side, title in enumerate(SIDES.values()):
            lines.append(Line(title.lower(), known, [results[each][side][0] for each in known], 1 - side, dots=True))
        span = (0, COUNTS[-1] + 2)
        chart = Chart("Groups found as the ring grows", "Cliques", "Groups B", lines, span, span, ring=(count, flat))
        finding = f"Among {count} cliques, the flat model finds {counted(flat, 'group')}, and the nested one {nested}."
        yield Frame([[left, right], [chart]], finding, waits=complete)


LESSON = Lesson(
    name="resolution",
    short_title="9 Resolution",
    title="The resolution limit",
    idea="A flat model pays for every cell of its block matrix, even the empty ones. A nested model describes that "
    "matrix with another block model, for much less.",
    do="Shrink the ring to 6 cliques, then let it grow again.",
    watch="The cliques never change, yet in a large ring the flat model joins neighbours in one colour. The nested "
    "model keeps them apart, with a shorter description.",
    play=play,
    controls=[Dial("cliques", "Cliques", "", f"Each has {CLIQUE} nodes, and one edge to the next.", COUNTS, 28)],
)
