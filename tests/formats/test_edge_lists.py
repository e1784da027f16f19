import codecs
import unicodedata

import networkx as nx
import numpy as np
import pytest

import sbmviz
from formats.described import notes, pairs
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables import splitter
from sbmviz.formats.unpacking.text import clean_text

TRIANGLE = ["a-b", "a-c", "b-c"]
NUMBERED = ["1-2", "1-3", "2-3"]

LETTERS = {
    "bare": "a,b\nb,c\nc,a\n",
    "no final newline": "a b\nb c\nc a",
    "header": "source,target\na,b\nb,c\nc,a\n",
    "capitals": "SOURCE ;TARGET \na;b\nb;c\nc;a\n",
    "windows": "from,to\r\na,b\r\nb,c\r\nc,a\r\n",
    "old mac": "from\tto\ra\tb\rb\tc\rc\ta\r",
    "doubled returns": "from,to\r\r\na,b\r\r\nb,c\r\r\nc,a\r\r\n",
    "bars": "a|b\nb|c\nc|a\n",
    "aligned": "  a    b\n b \t c\nc a  \n",
    "aligned by tabs": "a\t\tb\nb\tc\nc\t\t\ta\n",
    "spaces after commas": 'source, target\n"a", "b"\n b , c\nc, a\n',
    "empty rows": "source,target\n\na,b\n,\n  \nb,c\nc,a\n,\n",
    "trailing separator": "source,target,\na,b,\nb,c,\nc,a,\n",
    "trailing separator below only": "source,target\na,b,\nb,c,\nc,a,\n",
    "title": "Friends in class 3\n\nsource,target\na,b\nb,c\nc,a\n",
    "padded title": "Friends,,\n,,\nwho,whom,times\na,b,1\nb,c,2\nc,a,1\n",
    "title without header": "My friends\na,b\nb,c\nc,a\n",
    "export details": "Exported by,Survey\nDate,2024-01-02\n\nsource,target\na,b\nb,c\nc,a\n",
    "details over unknown titles": "Exported by,Survey\nRows,3\n\nwho,whom,times\na,b,1\nb,c,2\nc,a,1\n",
    "separator line": "sep=;\nsource;target\na;b\nb;c\nc;a\n",
    "comment header": "# source, target, id\na,b,0\nb,c,1\nc,a,2\n",
    "tight comment header": "#gene_a\tgene_b\na\tb\nb\tc\nc\ta\n",
    "comments": "# two words\n% more\na b\n# c d\nb c # why\nc a\n",
    "hash as index title": "#,source,target\n1,a,b\n2,b,c\n3,c,a\n",
    "pandas index": ",u,v\n0,a,b\n1,b,c\n2,c,a\n",
    "pandas defaults": ",0,1\n0,a,b\n1,b,c\n2,c,a\n",
    "saved twice": ",Unnamed: 0,p,q\n0,0,a,b\n1,1,b,c\n2,2,c,a\n",
    "R write.csv": '"","V1","V2"\n"1","a","b"\n"2","b","c"\n"3","c","a"\n',
    "R write.table": '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n"3" "c" "a"\n',
    "id column": "edge_id,who,whom,times\ne1,a,b,1\ne2,b,c,1\ne3,c,a,4\n",
    "untitled index": "1,a,b\n2,b,c\n3,c,a\n",
    "date first": "2020-01-01,a,b\n2020-01-02,b,c\n2020-01-03,c,a\n",
    "kind between": "a,likes,b\nb,likes,c\nc,knows,a\n",
    "reversed columns": "weight,target,source\n1,b,a\n2,c,b\n3,a,c\n",
    "years as from and to": "who,whom,from,to\na,b,1990,1995\nb,c,1991,1999\nc,a,1980,1990\n",
    "source as provenance": "gene1,gene2,source\na,b,x\nb,c,x\nc,a,y\n",
    "nouns": "Person,Friend\na,b\nb,c\nc,a\n",
    "decimal commas": "a;b;0,5\nb;c;1,5\nc;a;2,0\nc;b;0,0\n",
    "decimal commas and spaces": "a b 0,5\nb c 1,5\nc a 2\n",
    "untitled weight": "source,target\na,b,1\nb,c,2\nc,a,1\n",
    "optional weight": "a b 2\nb c\nc a\n",
    "networkx dictionaries": "a b {'weight': 2, 'k': 'x, y'}\nb c {}\nc a {'weight': 1}\n",
    "units": "source,target,weight\n-,-,kg\na,b,1\nb,c,1\nc,a,1\n",
    "arrows": "a -> b\nb -> c\nc -> a\n",
    "printed tuples": "('a', 'b')\n('b', 'c')\n('c', 'a')\n",
    "markdown": "| source | target |\n|---|---|\n| a | b |\n| b | c |\n| c | a |\n",
    "title with a comma": "Friends, 2020\n\nName,Friend\na,b\nb,c\nc,a\n",
    "constant column first": "Study,Who,Whom\ns,a,b\ns,b,c\ns,c,a\n",
    "id of a node": "id,friend,town\na,b,x\nb,c,y\nc,a,z\n",
    "totals": "source,target,weight\na,b,1\nb,c,1\nc,a,1\nTotal,,3\n",
    "footnotes": "source,target,weight\na,b,1\nb,c,1\nc,a,1\nTotal,,3\n\nSource: a survey\n* rounded,,\n",
    "years first": "from,to,p,q\n1990,1995,a,b\n1995,1999,b,c\n1980,1990,c,a\n",
    "code fence": "```csv\nsource,target\na,b\nb,c\nc,a\n```\n",
    "files joined": "source,target\na,b\nb,c\nsource,target\nc,a\n",
    "both directions": "a,b\nb,a\nb,c\nc,a\na,c\nc,b\n",
    "melted matrix": "p,q,seen\na,b,1\na,c,1\na,a,0\nb,a,0\nb,b,0\nb,c,1\n",
}
DIGITS = {
    "bare": "1 2\n2 3\n3 1\n",
    "weights": "1 2 1\n2 3 5\n3 1 2\n",
    "unknown titles": "p,q\n1,2\n2,3\n3,1\n",
    "title of two words": "My network\n1 2\n2 3\n3 1\n",
    "long title": "The links of my own network\n1 2\n2 3\n3 1\n",
    "title and header": "My own network\np q\n1 2\n2 3\n3 1\n",
    "header with commas": "from, to\n1 2\n2 3\n3 1\n",
    "header with spaces": "from to\n1,2\n2,3\n3,1\n",
    "SNAP": "# Nodes: 3 Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t1\n",
    "KONECT": "% sym unweighted\n% 3 3 3\n1 2 \n2 3 \n3 1 \n",
    "KONECT with times": "% sym positive\n1 2\t1 0\n2 3\t1 5\n3 1\n",
    "edge commented out": "1,2\n#3,4\n2,3\n3,1\n",
    "size line": "3 3 3\n1 2\n2 3\n3 1\n",
    "node count": "3\n1 2\n2 3\n3 1\n",
    "tabs and spaces": "1\t2 1\n2\t3 1\n3\t1 1\n",
    "index": ",p,q\n0,1,2\n1,2,3\n2,3,1\n",
    "pandas defaults": ",0,1\n0,1,2\n1,2,3\n2,3,1\n",
    "times from zero": "1 2 0\n2 3 10\n3 1 25\n",
    "layer": "source,target,layer\n1,2,0\n2,3,1\n3,1,0\n",
    "floats in one column": "source,target\n1,2.0\n2,3.0\n3,1.0\n",
    "R write.table": '"p" "q"\n"1" 2 3\n"2" 1 2\n"3" 3 1\n',
    "comment header with an id": "# id p q\n0 1 2\n1 2 3\n2 3 1\n",
    "savetxt": "".join(f"{a:.18e} {b:.18e}\n" for a, b in [(1, 2), (2, 3), (3, 1)]),
}


@pytest.mark.parametrize("form", LETTERS)
def test_forms_with_names(read, form):
    net = read(LETTERS[form])
    assert (pairs(net), net.n_nodes) == (TRIANGLE, 3)


@pytest.mark.parametrize("form", DIGITS)
def test_forms_with_numbers(read, form):
    net = read(DIGITS[form], "network.txt")
    assert (pairs(net), net.names.tolist()) == (NUMBERED, [1, 2, 3])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("NA,007\n7,nan\n1e3,1000\n", ["007-NA", "7-nan", "1000-1e3"]),
        ("7,007\n07,7\n", ["007-7", "07-7"]),
        ("1.1 1.10\n1.10 1.2\n", ["1.1-1.10", "1.10-1.2"]),
        ("99999999999999999999,1\n1,2\n", ["1-2", "1-99999999999999999999"]),
        ('"Ruiz, A","O""Neil"\n"two\nlines","Ruiz, A"\n', ['O"Neil-Ruiz, A', "Ruiz, A-two\nlines"]),
        ('"Weird Al" Y\t5" disk\n5" disk\tc\n', ['"Weird Al" Y-5" disk', '5" disk-c']),
        ('"New York" Boston\nBoston "Salt Lake"\n', ["Boston-New York", "Boston-Salt Lake"]),
        ("Ruiz, A;Diaz, B\nDiaz, B;Li, C\n", ["Diaz, B-Li, C", "Diaz, B-Ruiz, A"]),
        ("#cats,#dogs\n#dogs,#fish\n", ["#cats-#dogs", "#dogs-#fish"]),
        ("source,target\n#cats,ann\nC#,ann\n", ["#cats-ann", "C#-ann"]),
        ("node1,node2\nnode2,node3\n", ["node1-node2", "node2-node3"]),
        ("n1,n2\nn3,n4\n", ["n1-n2", "n3-n4"]),
        ("source a\na target\nsource target\n", ["a-source", "a-target", "source-target"]),
        ("x,1\n1,2\n2,3\n", ["1-2", "1-x", "2-3"]),
        ("a,b\n", ["a-b"]),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", ["(0, 0)-(0, 1)", "(0, 1)-(1, 1)"]),
        ("PAR1,b\nb,c\n", ["PAR1-b", "b-c"]),
    ],
)
def test_names_stay_as_typed(read, text, expected):
    assert pairs(read(text)) == sorted(expected)


def test_gaps_in_ids_make_no_nodes(read):
    assert read("10 5000000000\n10 3\n").names.tolist() == [3, 10, 5_000_000_000]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert pairs(read("source\ttarget\r\nInés\tJörg\r\n".encode(encoding))) == ["Inés-Jörg"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", "Наталья Александр Екатерина Владимир"),
        ("cp932", "さとう すずき たかはし 田中さん 佐藤"),
        ("cp1250", "Dvořák Łukasz Černý Wałęsa"),
        ("mac-roman", "José María François Jörg"),
    ],
)
@pytest.mark.parametrize("above", [0, 50_000])
def test_a_guessed_code_page_is_a_warning(encoding, names, above):
    rows = "".join(f"{a},{b}\n" for a in names.split() for b in names.split() if a != b)
    text, reading = "from,to\n" + "Ann,Bo\n" * above + rows, Reading()
    assert clean_text(text.encode(encoding), reading).decode() == text
    (doubt,) = map(str, reading.doubts)
    assert f"{encoding}: line {above + 2} has {rows.split()[0]!r}" in doubt and "set encoding" in doubt


@pytest.mark.parametrize(
    "top",
    ["a,b", "MZ,ID3", "OTTO,GIF89a", "+AGE-,~{ab~}", "# coding: cp1251", '<?xml version="1.0" encoding="UTF-16"?>'],
)
@pytest.mark.parametrize("name", ["Ann", "é", "田", "🙂"])
def test_utf8_is_never_misread(top, name):
    # The name falls on each side of a border between sampled blocks, and across it.
    for pad in range(64):
        text, reading = f"{top}\n" + "a,b\n" * (100_000 if pad < 2 else 70) + "x" * pad + f",{name}\n", Reading()
        assert clean_text(text.encode(), reading).decode() == text and not reading.notes


def test_an_encoding_that_xml_declares_is_no_guess():
    text, reading = '<?xml version="1.0" encoding="ISO-8859-15"?><graphml id="œuf"/>\n', Reading()
    assert clean_text(text.encode("iso8859-15"), reading).decode() == text and not reading.notes


def test_a_guess_that_is_not_western_offers_that_reading():
    text, reading = "from,to\nМосква,Новосибирск\nВладивосток,Москва\n", Reading()
    assert clean_text(text.encode("cp1251"), reading).decode() == text
    assert reading.doubts[0].remedy.options == {"encoding": "cp1252"}
    clean_text("from,to\nJosé,Ana\n".encode("cp1252"), reading := Reading())
    assert reading.doubts[0].remedy is None


def test_encoding_option_and_mixed_spellings(read):
    assert pairs(read("from,to\nŁódź,Kraków\n".encode("cp1250"), encoding="cp1250")) == ["Kraków-Łódź"]
    marked = codecs.BOM_UTF8 + ("Inés,a\n" + unicodedata.normalize("NFD", "Inés,c\n")).encode()
    assert pairs(read(marked)) == pairs(read(marked, encoding="cp1251")) == ["Inés-a", "Inés-c"]
    with pytest.raises(ValueError, match="Line 3 is not utf-8"):
        read(marked + "Inés,b\n".encode("cp1252"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# Directed graph: x.txt\n1 2\n2 1\n", ["1>2", "2>1"]),
        ("# Undirected graph\n1 2\n2 1\n", ["1-2"]),
        ("# directed: false\n1 2\n", ["1-2"]),
        ("% asym unweighted\n2 1\n", ["2>1"]),
        ("Source,Target,Type\nb,a,Directed\n", ["b>a"]),
        ("Target,Source,Type\nb,a,Undirected\n", ["a-b"]),
        ("Source,Target,Type\nb,a,Directed\nb,c,Undirected\n", ["b>a", "b>c", "c>b"]),
    ],
)
def test_stated_direction(read, text, expected):
    assert pairs(read(text)) == expected


def test_weights(read):
    text = "source,target,id,Weight\na,b,0,2\nb,c,1,0\nc,a,2,1\nc,d,3,0\n"
    net = read(text)
    assert (pairs(net), net.n_nodes) == (["a-b", "a-c"], 4)
    assert "2 rows of weight zero" in notes(net) and net.recognised.weight == "Weight"
    assert pairs(read(text, weights="weight")) == pairs(read(text, weights=3)) == ["a-b", "a-b", "a-c"]
    assert read("a b 2\nb a 2\n", weights=2).n_edges == 2
    assert read("a b 2\nb a 3\n", weights="weight").n_edges == 5
    assert read("from;to;n\na;b;1 200\nb;c;2,0\n", weights="n").n_edges == 1202


def test_two_mode_ids_are_not_shared(read):
    for net in (read("% bip\n1 1\n1 2\n2 1\n"), read("1 1\n1 2\n2 1\n", two_mode=True)):
        assert pairs(net) == ["left 1-right 1", "left 1-right 2", "left 2-right 1"]
    ratings = "userId,movieId,rating\n1,1,4\n1,2,5\n2,1,3\n"
    assert read(ratings).attributes["side"].tolist() == ["userId", "userId", "movieId", "movieId"]
    assert read(ratings, two_mode=False).n_nodes == 2


def test_an_unclear_first_row_is_noted_and_can_be_decided(read):
    text = "wer,wen\na,b\nb,c\n"
    assert "line 1" in notes(read(text))
    assert (read(text, header=True).n_edges, read(text, header=False).n_edges) == (2, 3)
    assert read("Wer,Wen\n" + "".join(f"hub,leaf{n}\n" for n in range(20))).n_edges == 20


def test_options(read):
    text = "p,q,r\na,x,b\nb,y,a\nb,y,b\nc,z,d\nb,z,e\n"
    assert pairs(read(text, columns=("R", "p"), simplify=True, largest_component=True)) == ["a-b", "b-e"]
    assert pairs(read("a,x,b\n", columns=(2, 0), directed=True)) == ["b>a"]


def test_an_untitled_index_is_told_from_a_tree(read):
    edges = np.random.default_rng(0).integers(0, 12, (40, 2))
    indexed = read("".join(f"{n},{a},{b}\n" for n, (a, b) in enumerate(edges)))
    assert (indexed.names[indexed.edges] == edges).all()
    tree = read("".join(f"{n} {n // 2} {n % 3 + 1}\n" for n in range(1, 41)))
    assert tree.names[tree.edges].tolist() == [[n, n // 2] for n in range(1, 41)]


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist, nx.write_adjlist])
def test_what_networkx_writes(tmp_path, write):
    graph = nx.karate_club_graph()
    write(graph, tmp_path / "karate")
    net = sbmviz.read_network(tmp_path / "karate")
    assert sorted(map(sorted, net.names[net.edges].tolist())) == sorted(map(sorted, graph.edges))
    if write is not nx.write_adjlist:
        assert sbmviz.read_network(tmp_path / "karate", weights="weight").n_edges == graph.size("weight")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("source,target\na,\n,b\n", {}, "No row has a node in both"),
        ("source,target\na,b\nRuiz, A,c\nb,c\n", {}, "Line 3 has 3 cells"),
        ("a b\nNew York b\nb c\n", {}, "Line 2 has 3 cells"),
        ("1 2\n2 3 4\n3 4\n", {}, "(?s)Line 2 .*adjlist"),
        ("source target\nAnn Lee Bob Ray\nBob Ray Cy Fox\n", {}, "Line 2 has 4 cells"),
        ('a,b\n"c,d\ne,f\n"g",h\n', {}, "Line 2 opens a quotation"),
        ("a,b,1\nb,c,0.5\n", {"weights": 2}, "Line 2 has '0.5'"),
        ("a,b,1\nb,c,-1\n", {"weights": 2}, "Line 2 has '-1'"),
        ("a;b;1\nb;c;1,000\n", {"weights": 2}, "'1,000' .* thousands"),
        ("a,b,1e12\n", {"weights": 2}, "limit"),
        ("from,to\na,b\n", {"weights": "n"}, "no column of weights 'n'"),
        ("from,to\na,b\n", {"columns": ("from", "x")}, "Choose from 'from', 'to'"),
        ("from,to\na,b\n", {"columns": "from"}, "two columns"),
        ("from,to\na,b\n", {"directed": "yes"}, "True, False or None"),
        ("from,to\na,b\n", {"encoding": "klingon"}, "no text encoding"),
        ("from,to\n", {}, "no rows"),
        ("a\nb\n", {}, "one column"),
        ("target,weight\na,1\nb,2\n", {}, "Set columns"),
        ("Id,Label\n1,a\n2,b\n", {}, "table of nodes"),
        (" \n", {}, "empty"),
        ("# nothing\n", {}, "no rows"),
        ("<!DOCTYPE html>\n<html lang=en>\n", {}, "web page"),
        (bytes(range(256)) * 4, {}, "binary"),
    ],
)
def test_errors_name_the_cause(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize("separator", [",", " ", "\t"])
def test_line_numbers_hold_past_the_fast_stretches(read, monkeypatch, separator):
    monkeypatch.setattr(splitter, "FIRST_CHUNK", 100)
    monkeypatch.setattr(splitter, "CHUNK", 100)
    lines = [f"{n}{separator}{n * 7 % 9001}" for n in range(9000)]
    lines[3000], lines[5000], lines[8000] = "# remark", "", "8000"
    with pytest.warns(UserWarning, match="Line 8001 "):
        read("\n".join(lines))
