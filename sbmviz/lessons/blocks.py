"""What a block model is: networks drawn from a matrix that can be edited."""

import numpy as np

from sbmviz.generators import block_model
from sbmviz.generators.sampling import planted
from sbmviz.lessons.common import in_discs, laid_out
from sbmviz.lessons.exhibits import Adjacency, Matrix, Picture
from sbmviz.lessons.lesson import Choice, Frame, Frames, Inputs, Lesson

# The sizes of the groups, the chances of an edge in percent, and what they mean.
STRUCTURES = {
    "Assortative": ([40, 40, 40], [[20, 1, 1], [1, 20, 1], [1, 1, 20]], "A strong diagonal makes communities."),
    "Bipartite": ([60, 60], [[0, 8], [8, 0]], "With an empty diagonal, every edge joins the two sides."),
    "Core-periphery": ([24, 96], [[60, 10], [10, 0]], "A dense core, and a periphery that is joined only to the core."),
    "Hierarchical": (
        [30, 30, 30, 30],
        [[50, 6, 1, 1], [6, 50, 1, 1], [1, 1, 50, 6], [1, 1, 6, 50]],
        "Four communities, which form two larger ones.",
    ),
}


def play(inputs: Inputs) -> Frames:
    structure = inputs.values["structure"]
    sizes, preset, meaning = STRUCTURES[structure]
    edited = inputs.edited.setdefault(structure, np.array(preset))

    def edit(row: int, column: int, percent: int) -> None:
        edited[row, column] = edited[column, row] = percent

    while True:
        percents = edited.copy()
        network = block_model(sizes, probabilities=percents / 100, seed=inputs.seed)
        groups = planted(network)
        # Forces would mix the two sides of a bipartite network, and hide what it is.
        apart = network.n_edges > 0 and not percents.diagonal().any()
        positions = in_discs(groups, spacing=3.6) if apart else (yield from laid_out(network))
        inside = int((groups[network.edges[:, 0]] == groups[network.edges[:, 1]]).sum())
        key = [(group, f"group {group}: {size} nodes") for group, size in enumerate(sizes)]
        title, hint = "Block matrix: the chance of an edge, in %", "Type in a cell, or use the arrow keys."
        matrix = Matrix(title, np.arange(len(sizes)), percents, hint, edit=edit)
        dots = Adjacency("Its adjacency matrix", network, groups, "A dot where the row and column nodes are joined.")
        picture = Picture("A network drawn from it", network, positions, groups, key=key)
        opening = meaning if (percents == preset).all() else "Your own matrix."
        finding = f"{opening} This draw has {network.n_edges:,} edges, {inside:,} of them inside a group."
        yield Frame([[matrix, dots], [picture]], finding, waits=True, upright=True)


LESSON = Lesson(
    name="blocks",
    short_title="1 Block models",
    title="What a block model is",
    idea="Each node belongs to one group. The chance that two nodes are joined depends on their groups alone.",
    do="Choose a structure, then change the numbers in the matrix.",
    watch="One rule draws communities, two-sided networks, cores and hierarchies. Inference runs it backwards: from "
    "the network to the groups.",
    play=play,
    controls=[Choice("structure", "Structure", list(STRUCTURES))],
    needs_engine=False,
)
