"""Tables that could be read in several ways: each is read as its evidence says, or asked about."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import sbmviz
from formats.described import notes, pairs
from sbmviz.formats.questions import UnclearFileError

RING = [(at, (at + step) % 12) for at in range(12) for step in (1, 2, 5)]
CITIES = ["Agra", "Bern", "Cork", "Doha", "Essen", "Faro", "Graz", "Hue", "Izmir", "Jena", "Kiel", "Lima"]


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def expected(edges, mark="-"):
    return sorted(mark.join(sorted(map(str, edge)) if mark == "-" else map(str, edge)) for edge in edges)


def asked(read, text, **options):
    with pytest.raises(UnclearFileError) as caught:
        read(text, **options)
    return caught.value


HUBS = [(0, 1), (0, 2), (0, 3), (0, 4), (0, 5), (1, 2), (1, 5), (1, 6), (1, 7), (2, 4), (2, 5), (2, 7)]
NAMED = [(CITIES[a], CITIES[b]) for a, b in RING]
ENDS = {
    "layer first": (lines((1 + at // 12, a, b, 1) for at, (a, b) in enumerate(RING)), RING),
    "layer in words": (lines((("rail", "road")[at % 2], a, b) for at, (a, b) in enumerate(NAMED)), NAMED),
    "a layer after each end": (lines((a, at % 2, b, at % 2, 3) for at, (a, b) in enumerate(RING)), RING),
    "weight and time": (lines((a, b, 1 + a % 3, 1_600_000_000 + at) for at, (a, b) in enumerate(RING)), RING),
    "time and classes": (lines((20 * at, a, b, a // 6, b // 6) for at, (a, b) in enumerate(RING)), RING),
    "ages of the ends": ("p,q,age1,age2\n" + lines((a, b, 20 + a, 20 + b) for a, b in RING), RING),
    "years twice": (
        "Series,Yr,Period,Seller,Buyer,Tonnes\n"
        + lines(("A", 2001 + at % 3, 2001 + at % 3, a, b, at) for at, (a, b) in enumerate(NAMED)),
        NAMED,
    ),
    "names beside their codes": (
        "line,line no,dep no,dep,arr no,arr\n"
        + lines((f"L{at % 4}", at % 4, 700 + a, CITIES[a], 700 + b, CITIES[b]) for at, (a, b) in enumerate(RING)),
        NAMED,
    ),
    "two modes and a count": (
        lines((a, CITIES[b], 1 + (a * 7 + b) % 12) for a, b in RING),
        [(a, CITIES[b]) for a, b in RING],
    ),
    "three hubs and a weight": (lines((a, b, 2 + (b + a + 1) % 4) for a, b in HUBS), HUBS),
    "a tree": (lines((at, at // 3, 1 + at % 4) for at in range(1, 40)), [(at, at // 3) for at in range(1, 40)]),
    "a star": (lines((0, at, 1 + at % 5) for at in range(1, 9)), [(0, at) for at in range(1, 9)]),
    "R's row names after a subset": (
        '"p" "q"\n' + lines(((f'"{5 * at + 3}"', a, b) for at, (a, b) in enumerate(RING)), " "),
        RING,
    ),
}


@pytest.mark.parametrize("kind", ENDS)
def test_the_ends_are_found_with_no_options(read, kind):
    text, edges = ENDS[kind]
    assert pairs(read(text)) == expected(edges)


def test_the_notes_say_why(read):
    assert "'Seller' and 'Buyer', of 6 columns: their titles name two ends" in notes(read(ENDS["years twice"][0]))


def test_a_layer_is_found_below_a_long_first_layer(read):
    edges = np.random.default_rng(0).permuted(np.tile(np.arange(5000), (2, 12)), axis=1).T
    edges = edges[edges[:, 0] != edges[:, 1]]
    net = read(lines(((at // 25_000, a, b) for at, (a, b) in enumerate(edges)), " "))
    assert (net.names[net.edges] == edges).all()


def test_the_classes_of_the_ends_are_no_weights(read):
    net = read(ENDS["time and classes"][0])
    assert list(net.edge_attributes) == ["column 1"] and net.attributes["column 4"].tolist() == [0] * 6 + [1] * 6


def test_untitled_ends_far_from_the_front_are_offered(read):
    text = lines((f"L{at % 4}", 90 + at % 4, a, b) for at, (a, b) in enumerate(NAMED))
    question = asked(read, text)
    assert "columns=(2, 3)" in str(question) and "'Agra' to 'Bern'" in str(question)
    assert pairs(read(text, **question.choices[0].options)) == expected(NAMED)
    assert str(pickle.loads(pickle.dumps(question))) == str(question)


def test_long_titles_in_a_comment_are_kept(read):
    rows = ((at, 500 + a, CITIES[a], f"firm {b}") for at, (a, b) in enumerate(RING))
    text = "#Number of the record in the archive\tPostal area\tTown\tFirm: full name\n" + lines(rows, "\t")
    assert asked(read, text).choices[0].options == {"columns": ("Town", "Firm: full name")}


def test_edges_that_would_all_be_loops_are_not_taken(read):
    text = "code,copy,label\n" + lines((a, a, f"n{b}") for a, b in RING)
    assert "columns" in str(asked(read, text))


@pytest.mark.parametrize("titles", ["doc_id,word_id", "recipe,ingredient", "shelf_id,tin_id"])
def test_ids_that_are_numbered_apart(read, titles):
    edges = [(1 + at % 5, 1 + at * 3 % 11) for at in range(30)]
    net = read(f"{titles}\n{lines(edges)}")
    assert (net.n_nodes, net.n_edges) == (16, 30) and "two kinds of node" in notes(net)


@pytest.mark.parametrize("titles", ["account_id,payee_id", "user_id,friend_id", "who,whom"])
def test_ids_of_one_kind(read, titles):
    assert pairs(read(f"{titles}\n{lines(RING)}")) == expected(RING)


def test_untitled_ids_that_may_be_numbered_apart_are_asked_about(read):
    text = lines(np.random.default_rng(0).integers(1, [13, 31, 6], (200, 3)))
    counts = {read(text, **choice.options).n_nodes for choice in asked(read, text).choices}
    assert len(counts) == 2 and "two_mode=True" in str(asked(read, text))


@pytest.mark.parametrize(
    "text",
    [
        "id,gender,wave\n" + lines((at, at % 2, 3 + at % 3) for at in range(1, 9)),
        "name,age,height,mark\n" + lines((city, 20 + at, 150 + 3 * at, at % 5) for at, city in enumerate(CITIES)),
        "node,community\n" + lines((city, at % 3) for at, city in enumerate(CITIES)),
        lines((city, "MF"[at % 2], 20 + at) for at, city in enumerate(CITIES)),
    ],
)
def test_a_table_of_nodes_is_not_taken_for_edges(read, text):
    question = asked(read, text)
    assert "give it as nodes" in str(question)
    assert all(read(text, **choice.options).n_edges for choice in question.choices if choice.options)


ANSWERS = {1: [2, 3, 4], 2: [1], 3: [5, 6], 4: [], 5: [1, 6, 7], 6: [3, 40], 7: [2, 5]}


@pytest.mark.parametrize("gap", ["", "NA", "0", "-9", "99"])
@pytest.mark.parametrize("prefix", ["", "p"])
def test_nominations(read, gap, prefix):
    rows = [
        (f"{prefix}{ego}", 1 + ego % 2, *(f"{prefix}{one}" for one in named), *[gap] * (3 - len(named)))
        for ego, named in ANSWERS.items()
    ]
    net = read("pupil,sex,friend_1,friend_2,friend_3\n" + lines(rows))
    ties = [(f"{prefix}{ego}", f"{prefix}{one}") for ego, named in ANSWERS.items() for one in named]
    assert pairs(net) == expected(ties, ">")
    assert net.attributes["sex"].count() == 7 and "1 node that others named" in notes(net)
    assert net.edge_attributes["question"].tolist()[:4] == ["friend_1", "friend_2", "friend_3", "friend_1"]


def test_nominations_in_a_frame_and_of_two_relations():
    frame = pd.DataFrame({"id": range(1, 9)})
    for step, title in enumerate(["friend1", "friend2", "advice1", "advice2"], start=1):
        frame[title] = ((frame["id"] + step - 1) % 8 + 1).where((frame["id"] > 2) | title.endswith("1"))
    net = sbmviz.read_network(frame)
    assert net.names.tolist() == list(range(1, 9)) and net.directed
    assert net.edge_attributes["relation"].value_counts().to_dict() == {"friend": 14, "advice": 14}


def test_nominations_in_any_order_of_columns_and_above_totals(read):
    rows = [(CITIES[at - 3], CITIES[at - 2], CITIES[at - 1], 20 + at, city) for at, city in enumerate(CITIES)]
    backward = read("pal3,pal2,pal1,age,name\n" + lines(rows))
    forward = read("name,age,pal1,pal2,pal3\n" + lines(row[::-1] for row in rows) + "Total,306,,,\n")
    assert pairs(backward) == pairs(forward) and (forward.n_nodes, forward.n_edges) == (12, 36)


def test_ratings_are_no_nominations(read):
    scores = np.random.default_rng(0).integers(1, 6, (8, 4))
    text = "id,q1,q2,q3,q4\n" + lines((at + 1, *row) for at, row in enumerate(scores))
    assert read(text, format="matrix").n_nodes == 12
    assert "nominations" not in str(asked(read, text))


@pytest.mark.parametrize("header", ["i,j,same class,fights\n", ""])
def test_every_pair_with_several_relations(read, header):
    every = [(a, b) for a in range(1, 7) for b in range(1, 7) if a != b]
    text = header + lines((a, b, int(b == a + 1), int(a == b + 3)) for a, b in every)
    layers, first, _, whole = (read(text, directed=True, **choice.options) for choice in asked(read, text).choices)
    assert layers.edge_attributes["relation"].value_counts().tolist() == [5, 3]
    assert pairs(first) == expected([(a, a + 1) for a in range(1, 6)], ">")
    assert (layers.n_nodes, whole.n_edges) == (6, 30)


def test_flags_on_a_sparse_network_are_not_asked_about(read):
    assert read("from,to,kin,new\n" + lines((a, b, int(a == 0), int(b == 3)) for a, b in RING)).n_edges == len(RING)


@pytest.mark.parametrize("size", [3, 4, 7, 30])
@pytest.mark.parametrize("kind", ["correlations", "distances", "flows"])
def test_bare_matrices_keep_their_first_row(read, kind, size):
    values = np.random.default_rng(size).uniform(0.05, 1, (size, size)).round(4)
    upper = np.triu(values, 1)
    distances = (1000 * (upper + upper.T)).astype(int)
    matrix = {"correlations": upper + upper.T + np.eye(size), "distances": distances, "flows": values}[kind]
    net = read(lines(matrix.tolist()))
    assert net.names.tolist() == list(range(size)) and net.directed == (kind == "flows")
    assert net.edge_attributes["weight"].tolist() == matrix[tuple(net.edges.T)].tolist()


@pytest.mark.parametrize("quote", ['"', ""])
def test_a_short_header_over_numbered_rows(read, quote):
    rows = [
        (f"{quote}{code}{quote}", *row) for code, row in zip((904, 17, 350, 88), np.eye(4, 3, dtype=int), strict=True)
    ]
    assert pairs(read("chess\tchoir\tjudo\n" + lines(rows, "\t"))) == ["17-choir", "350-judo", "904-chess"]


def workbook(rows):
    book = Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("names", [list("abcd"), [11, 12, 13, 14]])
@pytest.mark.parametrize("band", [["sense", "", "move", ""], ["sense", "sense", "move", "move"]])
@pytest.mark.parametrize("write", [lines, workbook])
def test_bands_outside_the_names(read, write, band, names):
    entries = [["", 2, "", ""], ["", "", 1, ""], [4, "", "", 1], ["", "", "", ""]]
    body = [[kind, name, *row] for kind, name, row in zip(band, names, entries, strict=True)]
    net = read(write([["", "", *band], ["", "", *names], *body]))
    assert pairs(net) == expected([(names[a], names[b]) for a, b in [(0, 1), (1, 2), (2, 0), (2, 3)]], ">")
    assert net.attributes.T.to_numpy().tolist() == [["sense", "sense", "move", "move"]]


@pytest.mark.parametrize("diagonal", [1, np.nan])
@pytest.mark.parametrize("step", [1, 0.01])
@pytest.mark.parametrize("above", ["", "Survey of 2031\n\n"])
def test_a_symmetric_matrix_of_distinct_numbers_keeps_its_first_node(read, diagonal, step, above):
    upper, names = step * np.triu(np.arange(2, 38).reshape(6, 6), 1), list("abcdef")
    matrix = pd.DataFrame(upper + upper.T + np.diag([diagonal] * 6), names, [name.upper() for name in names])
    net = read(above + matrix.to_csv(float_format="%g"))
    assert (net.n_nodes, net.simplified().n_edges) == (6, 15)


def test_remarks_beside_a_banded_matrix(read):
    net = read(",,in,,out,Remarks\n,,a,b,c,seen\nin,a,0,1,0,seen\n,b,0,0,2,seen\nout,c,3,1,0,seen\n")
    assert pairs(net) == ["a>b", "b>c", "c>a", "c>b"]


def test_what_pandas_writes_for_two_levels_of_labels(read):
    labels = pd.MultiIndex.from_tuples([("x", "a"), ("x", "b"), ("y", "c"), ("y", "d")], names=["lobe", "region"])
    net = read(pd.DataFrame(np.eye(4, k=1, dtype=int), labels, labels).to_csv())
    assert (pairs(net), net.n_nodes) == (["a>b", "b>c", "c>d"], 4)
    assert net.attributes.iloc[:, 0].tolist() == list("xxyy")


def test_names_in_two_cells_on_both_sides(read):
    rows = [["", "", "Apis", "Apis", "Osmia", "Osmia"], ["", "", "alba", "nigra", "alba", "rufa"]]
    rows += [["Rosa", "alba", 1, 0, 0, 0], ["Rosa", "rubra", 0, 2, 0, 0], ["Viola", "alba", 0, 0, 0, 3]]
    assert pairs(read(lines(rows))) == ["Apis alba-Rosa alba", "Apis nigra-Rosa rubra", "Osmia rufa-Viola alba"]


VISITS = [["a", 1, 0, 0, 2], ["b", 0, 3, 0, 0], ["c", 2, 0, 1, 0]]
TOP = ["", "q", "x", "y", "z"]


@pytest.mark.parametrize(
    ("rows", "title", "values"),
    [
        ([TOP, ["Abundance", 9, 2, 8, 1], *VISITS], "Abundance", [9, 2, 8, 1]),
        ([TOP, *VISITS, ["No. of traps", 4, 4, 6, 4]], "No. of traps", [4, 4, 6, 4]),
        ([[*TOP, "effort (h)"], *([*row, 1.5] for row in VISITS)], "effort (h)", [1.5] * 3),
        ([TOP, *VISITS, ["Alle", 3, 3, 1, 2]], "Alle", [3, 3, 1, 2]),
    ],
)
def test_margins_become_attributes(read, rows, title, values):
    net = read(lines(rows))
    assert pairs(net) == ["a-q", "a-z", "b-x", "c-q", "c-y"]
    assert net.attributes[title].dropna().tolist() == values and title in notes(net)
    assert title in read(lines(rows), margins=[]).names


def test_a_doubtful_margin_is_asked_about(read):
    text = lines([TOP, ["Blüten", 30, 12, 8, 41], *VISITS])
    assert "margins=['Blüten']" in str(asked(read, text))
    assert [read(text, **choice.options).n_nodes for choice in asked(read, text).choices] == [8, 7]
    with pytest.raises(ValueError, match="no row or column 'Bluten'"):
        read(text, margins=["Bluten"])


def test_a_node_may_have_the_name_of_a_margin(read):
    assert read(",effort,mood,sleep\neffort,1,2,3\nmood,2,1,0\nsleep,3,0,1\n").n_nodes == 3


def test_missing_cells_are_noted(read):
    matrix = np.array([[0, 0.5, np.nan, 0], [0.5, 0, 1, 0], [np.nan, 1, 0, 2], [0, 0, 2, 0]])
    for net in (sbmviz.read_network(matrix), read(lines(matrix))):
        assert net.n_edges == 3 and "2 cells marked as missing" in notes(net)


@pytest.mark.parametrize("edges", [RING * 10, NAMED * 10])
@pytest.mark.parametrize("place", [0, 3, 300])
def test_a_space_in_place_of_a_tab(read, edges, place):
    rows = [f"{a}{' ' if at == place else chr(9)}{b}\t1\n" for at, (a, b) in enumerate(edges)]
    assert pairs(read("".join(rows))) == expected(edges)


def test_a_name_with_a_space_is_not_split_to_fill_a_row(read):
    assert pairs(read("a\tb\t2\nb\tc\t1\nNew York\tc\n")) == ["New York-c", "a-b", "b-c"]


def test_near_duplicates_are_noted(read):
    net = read("from,to,kind\nAnn,Bo,work\nBo,Ann.,Work\nCy,Ｂｏ,home\n")
    assert "Kept apart 2 names" in notes(net) and "1 value of 'kind'" in notes(net)


def test_negative_amounts_as_ledgers_write_them(read):
    assert read("from,to,weight\na,b,(0.5)\nb,c,1.25-\nc,a,2\n").edge_attributes["weight"].tolist() == [-0.5, -1.25, 2]


def test_a_matrix_with_titles_and_no_row_names(read):
    assert pairs(read("chess,choir,judo\n1,0,0\n1,1,0\n0,0,1\n0,0,0\n")) == ["0-chess", "1-chess", "1-choir", "2-judo"]


def test_one_long_row_does_not_pad_all_the_others(read):
    with pytest.raises(ValueError, match="One row has 3,001 cells"):
        read("a,b" + ",c" * 2999 + "\n" + "a,b\n" * 3000)
    assert pairs(read(f"a,b{',' * 6000}\nb,c{',' * 6000}\n")) == ["a-b", "b-c"]


def test_very_wide_tables(read):
    header = ",".join(f"c{at}" for at in range(6000))
    assert read(f"name,{header}\nr{',0,1' * 3000}\ns{',0' * 6000}\n").summary == "6,002 nodes, 3,000 undirected edges"
    with pytest.raises(ValueError, match="limit for a list of edges"):
        read(f"from,to,{header}\na,b{',x' * 6000}\n")


def test_an_array_with_an_edge_in_each_column():
    with pytest.raises(UnclearFileError, match="format='edges'"):
        sbmviz.read_network(np.transpose(RING))
    assert pairs(sbmviz.read_network(np.transpose(RING), format="edges")) == expected(RING)


@pytest.mark.parametrize("seed", range(4))
def test_any_table_gives_a_network_or_a_value_error(read, seed):
    random = np.random.default_rng(seed)
    cells = [
        "",
        "0",
        "1",
        "2",
        "3",
        "7",
        "0.5",
        "-9",
        "NA",
        "x",
        "a",
        "b",
        "id",
        "from",
        "to",
        "q1",
        "q2",
        "Total",
        "\f",
    ]
    outcomes = set()
    for _ in range(60):
        pool = random.choice(cells, random.integers(2, 9))
        grid = random.choice(pool, random.integers(1, 8, 2)).astype(object)
        grid[0], grid[:, 0] = random.choice(cells, grid.shape[1]), random.choice(cells, len(grid))
        options = {"format": random.choice([None, None, None, "matrix", "nominations", "relations"])}
        try:
            net = read(lines(grid, random.choice([",", "\t", " "])), **options)
        except ValueError as error:
            outcomes.add("refused")
            # numpy's and pandas's own errors are ValueErrors too, but no sentences.
            assert str(error)[0].isupper() and "." in str(error)
        else:
            outcomes.add("read")
            assert net.edges.max(initial=-1) < net.n_nodes == len(net.attributes)
    assert outcomes == {"read", "refused"}
