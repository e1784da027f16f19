"""Tables that hold a network in another shape than one edge a row."""

import numpy as np
import pandas as pd
import pytest

from formats.described import pairs
from sbmviz import read_network
from sbmviz.formats.questions import ReadingWarning, UnclearFileError

PEOPLE = ["Ann", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ida", "Jo"]
RANDOM = np.random.default_rng(0)
MEETINGS = [RANDOM.choice(PEOPLE, 2 + at % 4, replace=False).tolist() for at in range(24)]
FRIENDS = {name: [PEOPLE[(at + step) % 10] for step in range(1, 2 + at % 4)] for at, name in enumerate(PEOPLE)}
TIES = sorted("-".join(sorted((name, other))) for name, others in FRIENDS.items() for other in others)


def table(header, rows):
    return "".join(f"{row}\n" for row in ([header] if header else []) + list(rows))


def members(net):
    """Of each node that begins edges, in order."""
    return [net.names[net.edges[net.edges[:, 0] == node, 1]].tolist() for node in pd.unique(net.edges[:, 0])]


@pytest.mark.parametrize("between", [";", "; ", ", ", "|", "\n"])
def test_several_recipients_in_a_cell(read, between):
    rows = [f'{name},"{between.join(others)}",{day}' for day in (1, 2) for name, others in FRIENDS.items()]
    net = read(table("From,To,Day", rows))
    assert pairs(net) == sorted(TIES * 2) and net.edge_attributes["Day"].sum() == 3 * len(TIES)


def test_lists_in_a_frame_and_as_it_prints_them(read):
    frame = pd.DataFrame({"source": PEOPLE, "target": list(FRIENDS.values())})
    assert pairs(read_network(frame)) == pairs(read(frame.to_csv(index=False))) == TIES


@pytest.mark.parametrize(
    "names",
    [
        ["Lee, Ann", "Ray, Bo", "Fox, Cy", "Lee, Di"],
        ["Congo", "Congo, Dem. Rep.", "Korea, Rep.", "Korea"],
        ["Serbia", "Montenegro", "Serbia and Montenegro", "Ann Lee"],
        ["sp|P1|A", "sp|P2|B", "tr|Q3|C", "sp|P4|D"],
    ],
)
def test_a_name_may_hold_a_separator(read, names):
    rows = [f'"{names[at]}","{names[(at + 1) % 4]}"' for at in range(4)]
    assert read(table("source,target", rows)).names.tolist() == names


def test_a_doubtful_separator_is_pointed_out_and_can_be_decided(read):
    text = "source,target\na,b;c\nd,e\n"
    with pytest.warns(ReadingWarning, match="split=';'"):
        assert read(text).n_edges == 2
    assert pairs(read(text, split=";")) == ["a-b", "a-c", "d-e"]
    assert read("from,to\na,b;c\nb,c\n", split="").n_edges == 2


def test_a_row_for_each_name_is_held_to_the_limit(read):
    with pytest.raises(ValueError, match="A row for each name could take more memory"):
        read(f"from,to,body\na,{';'.join(f'n{at}' for at in range(20_000))},{'x' * 50_000}\nb,a,y\n")


SHAPES = {
    "one cell": ("meeting,attendees", lambda at, names: f'm{at},"{", ".join(names)}"'),
    "one cell and no name": ("date,participants", lambda at, names: f"2024-01-0{1 + at % 3},{';'.join(names)}"),
    "one column": ("members", lambda _, names: f'"{", ".join(names)}"'),
    "numbered columns": ("id,member1,member2,member3,member4,member5", lambda at, names: f"m{at},{','.join(names)}"),
    "a name and then members": ("meeting,members", lambda at, names: f"m{at},{','.join(names)}"),
    "members alone": ("", lambda _, names: ",".join(names)),
    "as a spreadsheet pads them": ("", lambda _, names: ",".join(names + [""] * (5 - len(names)))),
}


@pytest.mark.filterwarnings("ignore:Read each row as the members")
@pytest.mark.parametrize("shape", SHAPES)
def test_a_row_for_each_meeting(read, shape):
    header, row = SHAPES[shape]
    net = read(table(header, (row(at, names) for at, names in enumerate(MEETINGS))))
    assert members(net) == MEETINGS and net.attributes["side"].value_counts().tolist() == [24, 10]


@pytest.mark.parametrize(
    ("titles", "separator", "spelling", "between"),
    [
        ("Authors,Author(s) ID,Title,Year,Page start,Page end", ",", "{}son A.", ", "),
        ("Authors,Author(s) ID,Title,Year,Page start,Page end", ",", "{}son, A.B.", ", "),
        ("Authors,Author full names,Title,Year,Page start,Page end", ",", "{}son A.", "; "),
        ("AU\tAF\tTI\tPY\tBP\tEP", "\t", "{}son, A", "; "),
    ],
)
def test_a_bibliography_is_papers_by_authors(read, titles, separator, spelling, between):
    authors = [[spelling.format(name) for name in names] for names in MEETINGS]
    rows = [
        [f'"{between.join(names)}"', "1; 2", f"Paper {at % 23}", 2000 + at % 5, at, at + 4]
        for at, names in enumerate(authors)
    ]
    net = read(table(titles, (separator.join(map(str, row)) for row in rows)))
    assert members(net) == authors and net.attributes["side"].value_counts().to_dict() == {"paper": 24, "author": 10}
    year = titles.split(separator)[3]
    assert net.attributes[year][1] == net.edge_attributes[year][2] == 2001


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", lambda name, others: ",".join([name, *others])),
        ("", lambda name, others: f"{name}: {', '.join(others)}"),
        ("node,neighbours", lambda name, others: ",".join([name, *others])),
        ("name,sex,friends", lambda name, others: f"{name},F,{';'.join(others)}"),
    ],
)
def test_a_row_for_each_node(read, header, row):
    assert pairs(read(table(header, (row(*item) for item in FRIENDS.items())))) == TIES


def test_lists_in_memory_are_read_on_request():
    assert members(read_network(MEETINGS, format="hyperedges")) == MEETINGS
    assert pairs(read_network([[1, 2, 3], [2, 4]], format="adjlist")) == ["1-2", "1-3", "2-4"]


def test_rows_of_words_between_spaces_are_asked_about(read):
    with pytest.raises(UnclearFileError, match="hyperedges") as asked:
        read(text := table("", map(" ".join, MEETINGS)))
    assert members(read(text, **asked.value.choices[1].options)) == MEETINGS


@pytest.mark.parametrize(("header", "sides"), [("plant,bee", ["plant", "bee"]), ("", ["left", "right"])])
def test_columns_that_share_no_name_are_two_modes(read, header, sides):
    text = table(header, (f"p{at % 4},b{at % 5}" for at in range(12)))
    net = read(text)
    assert net.attributes["side"].to_numpy()[net.edges].tolist() == [sides] * 12
    assert read(text, two_mode=False).attributes.empty and read(text + "b0,p1\n").attributes.empty


def test_columns_that_describe_an_end_become_attributes(read):
    room = {name: "AB"[at // 5] for at, name in enumerate(PEOPLE)}
    ties = [(name, other) for name, others in FRIENDS.items() for other in others]
    rows = [(a, b, room[a], room[b], len(a), "xy"[at % 2]) for at, (a, b) in enumerate(ties)]
    net = read(table("pupil,friend,pupil_room,friend_room,age,how", (",".join(map(str, row)) for row in rows)))
    assert list(net.edge_attributes) == ["how"]
    assert net.attributes.to_dict("list") == {"room": [room[n] for n in net.names], "age": list(map(len, net.names))}


def test_a_first_case_keeps_its_traits(read):
    with pytest.warns(ReadingWarning, match="missing end"):
        net = read("case,infector,age\n1,,30\n2,1,22\n3,1,41\n4,2,19\n")
    assert pairs(net) == ["1-2", "1-3", "2-4"] and net.attributes["age"].tolist() == [30, 22, 41, 19]


def test_a_year_that_follows_one_end_stays_with_the_edges(read):
    net = read(table("citing,cited,year", (f"p{a},p{b},{2000 + a}" for a in range(8) for b in range(a))))
    assert net.edge_attributes["year"].nunique() == net.attributes["year"].count() == 7


def test_a_wide_table_without_evidence_is_a_question(read):
    rows = [f"{at},vol {at // 12},{PEOPLE[at % 3]},town {at % 4},{PEOPLE[3 + at % 7]}" for at in range(30)]
    with pytest.raises(UnclearFileError, match="Which two columns"):
        read(table("letter,volume,hand,place,reader", rows))
    assert read(table("letter,volume,source,place,destination", rows)).n_nodes == 10


@pytest.mark.parametrize("between", [", ", " ", "\t"])
def test_a_short_list_of_neighbours_after_colons(read, between):
    rows = "Ann: Bo+Cy\nBo: Cy\nCy: Di+Ed\n".replace("+", between)
    assert pairs(read(rows)) == ["Ann-Bo", "Ann-Cy", "Bo-Cy", "Cy-Di", "Cy-Ed"]


def test_plain_ends_beat_titles_that_are_also_names(read):
    assert pairs(read("source,target,a,b,c\na,b,5,6,7\nb,c,1,2,3\n")) == ["a-b", "b-c"]


def test_a_leading_column_of_layers_is_never_taken_for_an_end(read):
    ties = [(3 + at % 14, 3 + (at + 1 + at // 14) % 14) for at in range(30)] + [(1, 5), (2, 6), (1, 7)]
    layers = [1 + at % 2 for at in range(30)] + [2, 1, 2]
    with pytest.raises(UnclearFileError, match="Which two columns"):
        read(table("", (f"{layer} {one} {other} 1" for layer, (one, other) in zip(layers, ties, strict=True))))


def test_names_with_a_score_and_a_town_may_be_nodes(read):
    rows = (f"{name}{mark},{len(name) + at},{'XYZ'[at % 3]}ville" for mark in "ab" for at, name in enumerate(PEOPLE))
    with pytest.raises(UnclearFileError, match="one of 3 codes"):
        read(table("id,score,town", rows))
