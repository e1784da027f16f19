import json

import numpy as np
import pytest

import sbmviz
from sbmviz.live.results import membership
from sbmviz.views.tabs.groups import GroupsTab


def column(table, place):
    return [row[place][0] for row in json.loads(table.content)["rows"]]


@pytest.fixture
def tab(sampled):
    opened = GroupsTab(sampled)
    opened.refresh()
    return opened


@pytest.mark.slow
def test_the_table_counts_the_groups_on_show_and_sorts(sampled, tab):
    numbers, sizes = np.unique(sampled.snapshot.partition.groups[0], return_counts=True)
    assert column(tab.groups, 0) == list(map(str, numbers))
    assert column(tab.groups, 1) == list(map(str, sizes))
    for descending in (True, False):
        tab.groups._handle_msg(["order", "size"])
        tab.refresh()
        assert list(map(int, column(tab.groups, 1))) == sorted(sizes, reverse=descending)


@pytest.mark.slow
def test_a_search_finds_nodes_and_their_groups(sampled, tab):
    found = [node for node, name in enumerate(sampled.network.names) if "texas" in name.lower()]
    tab.search.value_input = " TEXAS"
    tab.refresh()
    assert set(column(tab.nodes, 1)) == set(sampled.network.names[found])
    assert set(map(int, column(tab.groups, 0))) == set(sampled.snapshot.partition.groups[0][found])
    tab.search.value_input = ".*"
    tab.refresh()
    assert column(tab.groups, 0) == []


@pytest.mark.slow
def test_picking_works_both_ways(sampled, tab):
    groups = sampled.snapshot.partition.groups[0]
    sampled.pick(group := int(groups[0]))
    tab.refresh()
    assert tab.groups.picked == group
    assert set(column(tab.nodes, 1)) == set(sampled.network.names[groups == group])
    tab.groups._handle_msg(["pick", group])
    assert sampled.picked is None


@pytest.mark.slow
def test_another_network_empties_the_table(sampled, tab):
    sampled.open(sbmviz.datasets.load("karate"))
    tab.refresh()
    assert column(tab.groups, 0) == column(tab.nodes, 0) == []


def test_long_tables_are_cut_after_sorting():
    network = sbmviz.datasets.load("power")
    labels = np.minimum(np.arange(network.n_nodes), 999)
    rows, total = membership.Membership(network).groups(labels, "", "size", descending=True)
    assert (len(rows), total, rows["group"].iloc[0]) == (membership.MOST_GROUPS, 1000, 999)


@pytest.mark.slow
def test_the_nodes_are_those_of_the_opened_group_that_match(sampled, tab):
    groups, names = sampled.snapshot.partition.groups[0], sampled.network.names
    sampled.focus.find(sampled.snapshot, node := names.tolist().index("Texas"))
    sampled.focus.open(sampled.snapshot, 0, groups[node])
    tab.refresh()
    members = set(names[groups == groups[node]])
    assert set(column(tab.nodes, 1)) == members and column(tab.nodes, 1)[0] == "Texas"
    tab.search.value_input = "state"
    tab.refresh()
    assert set(column(tab.nodes, 1)) == {name for name in members if "State" in name}
    tab._all.clicks += 1
    tab.refresh()
    assert set(column(tab.nodes, 1)) == {name for name in names if "State" in name}
