"""Colours follow the hierarchy or the likeness of groups, hold still, and suit colour-blind viewers."""

import itertools

import numpy as np
import pytest

import sbmviz
from sbm_engine.partitions import project
from sbmviz import Network
from sbmviz.colours.colouring import PATIENCE, colour_groups
from sbmviz.colours.palette import group_rgb
from sbmviz.live.running.relabelling import follow
from sbmviz.pictures.parts.raster import FADED, few_colours

# Machado, Oliveira and Fernandes 2009, at full severity, on linear red, green and blue.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deuteranopia": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.01182, 0.04294, 0.968881]],
    "tritanopia": [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.3039]],
}
CONES = [[0.41222147, 0.53633254, 0.05144599], [0.2119035, 0.68069955, 0.10739696], [0.08830246, 0.28171884, 0.6299787]]
LAB = [
    [0.21045426, 0.79361779, -0.00407205],
    [1.9779985, -2.42859221, 0.45059371],
    [0.02590404, 0.78277177, -0.80867577],
]
BLANK = Network.from_edges([], 120)


def oklab(rgb, vision="normal"):
    seen = np.clip((rgb / 255) ** 2.2 @ np.transpose(VISIONS[vision]), 0, 1)
    return np.cbrt(seen @ np.transpose(CONES)) @ np.transpose(LAB)


def distances(these, those):
    return np.linalg.norm(these[:, None] - those, axis=2)


def hue_gaps(these, those):
    one, other = (lab[:, 1] + 1j * lab[:, 2] for lab in (oklab(these), oklab(those)))
    return np.abs(np.angle(one[:, None] / other))


def frames(previous, parents, count=1, labels=np.arange(120) // 10, **manner):  # noqa: B008
    levels = [labels, np.array(parents), np.zeros(max(parents) + 1, int)][: 2 + (max(parents) > 0)]
    for _ in range(count):
        previous = follow(BLANK, previous, levels, 0.0, **{"settled": True, "patient": True} | manner)
    return previous


def of_nodes(shown):
    return shown.colouring.rgb(shown.groups[0])


def test_few_groups_keep_the_palette(lesmis):
    assert (colour_groups(lesmis.network, [lesmis.labels]).tables[0] == group_rgb(range(lesmis.n_groups))).all()


def test_each_group_of_the_blogs_has_the_hue_of_its_camp(blogs):
    groups = project(blogs.levels)
    tables = colour_groups(blogs.network, groups).tables
    for level in range(len(groups) - 2):
        assert (hue_gaps(tables[level], tables[-2]).argmin(axis=1)[groups[level]] == groups[-2]).all()
    assert len(np.unique(tables[0], axis=0)) == blogs.n_groups


@pytest.mark.parametrize("vision", VISIONS)
@pytest.mark.parametrize("children", [2, 3, 5])
def test_two_families_and_their_few_children_stay_apart_for_every_viewer(children, vision):
    labels = np.arange(120) * 2 * children // 120
    seen = oklab(frames(None, np.arange(2 * children) // children, labels=labels).colouring.tables[0], vision)
    assert distances(seen[:children], seen[children:]).min() > 0.1
    assert min(np.linalg.norm(one - other) for one, other in itertools.combinations(seen, 2)) > 0.045


def test_like_groups_of_a_flat_fit_get_like_colours():
    families, rng = np.random.default_rng(1).permutation(30) % 6, np.random.default_rng(0)
    labels = np.arange(600) // 20
    chances = np.select([labels[:, None] == labels, families[labels][:, None] == families[labels]], [0.5, 0.05], 0.001)
    network = Network.from_edges(np.argwhere(np.triu(rng.random(chances.shape) < chances, 1)), 600)
    colouring = colour_groups(network, [labels])
    gaps, kin = hue_gaps(colouring.tables[0], colouring.tables[0]), families[:, None] == families
    assert np.median(gaps[kin]) < 0.25 * np.median(gaps[~kin])
    assert all(len(set(families[labels[colouring.families == hue]])) <= 1 for hue in range(8))


def test_a_passing_change_of_parent_or_of_depth_changes_no_colour():
    first = frames(None, [0] * 6 + [1] * 6)
    for parents in ([0] * 7 + [1] * 5, [0] * 12):
        assert (of_nodes(frames(first, parents, PATIENCE)) == of_nodes(first)).all()
    assert (of_nodes(frames(first, [1] * 6 + [0] * 6, 2 * PATIENCE)) == of_nodes(first)).all()


@pytest.mark.parametrize(("count", "patient"), [(PATIENCE + 1, True), (1, False)])
def test_a_group_that_stays_with_another_parent_takes_its_hue_alone(count, patient):
    first = frames(None, [0] * 6 + [1] * 6)
    later = frames(first, [0] * 7 + [1] * 5, count, patient=patient)
    assert np.flatnonzero((of_nodes(later) != of_nodes(first)).any(axis=1)).tolist() == list(range(60, 70))
    assert hue_gaps(of_nodes(later)[[60]], of_nodes(first)[[25, 85]]).argmin() == 0


def test_a_split_leaves_the_larger_part_its_colour_and_the_other_a_shade_of_it():
    first = frames(None, [0] * 6 + [1] * 6)
    labels = np.where(np.arange(120) < 3, 12, np.arange(120) // 10)
    later = of_nodes(frames(first, [0] * 6 + [1] * 6 + [0], labels=labels))
    assert (later[3:] == of_nodes(first)[3:]).all() and (later[0] != later[3]).any()
    assert hue_gaps(later[[0]], later[[3]]) < 0.6


def test_colours_hold_while_a_real_chain_runs(blogs):
    chain = sbmviz.Chain(blogs.network, "nested-dc", start=blogs, seed=0)
    shown, changed = follow(blogs.network, None, chain.levels, 0.0, settled=False), []
    for _ in range(30):
        chain.run(3)
        earlier, shown = shown, follow(blogs.network, shown, chain.levels, 0.0, settled=True, patient=True)
        staying = shown.groups[0] == earlier.groups[0]
        changed.append((of_nodes(shown) != of_nodes(earlier)).any(axis=1)[staying].mean())
    assert np.mean(changed) < 0.02


def test_an_image_keeps_the_colours_of_the_largest_groups():
    table, groups = np.random.default_rng(0).integers(256, size=(400, 3)), np.r_[np.arange(400), [399] * 9]
    codes, colours = few_colours(groups, table.astype(np.uint8))
    assert len(colours) == FADED and (colours[codes[-1]] == table[399]).all()
    assert (codes[:400] == distances(table, colours.astype(int)).argmin(axis=1)).all()
