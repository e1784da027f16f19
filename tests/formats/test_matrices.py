import pytest

from formats.described import notes, pairs

PATH = ["a-b", "b-c", "c-d"]
FORMS = {
    "R": '"","a","b","c","d"\n"a",0,1,0,0\n"b",1,0,1,0\n"c",0,1,0,1\n"d",0,0,1,0\n',
    "no corner": "a b c d\na 0 1 0 0\nb 1 0 1 0\nc 0 1 0 1\nd 0 0 1 0\n",
    "named corner": "name,a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
    "blanks": ";a;b;c;d\na;;0,5;;\nb;0,5;;1;\nc;;1;;2\nd;;;2;\n",
    "blanks and tabs": "\ta\tb\tc\td\na\t\t1\t\t\nb\t1\t\t1\t\nc\t\t1\t\t1\nd\t\t\t1\t\n",
    "short rows": ",a,b,c,d\na,,1\nb,1,,1\nc,,1,,1\nd,,,1\n",
    "shuffled": ",d,b,a,c\na,0,1,0,0\nb,0,0,1,1\nc,1,1,0,0\nd,0,0,0,1\n",
    "labels last": "d,c,b,a,\n0,0,1,0,a\n0,1,0,1,b\n1,0,1,0,c\n0,1,0,0,d\n",
    "index and remarks": ",name,a,b,c,d,town\n0,a,0,1,0,0,Ur\n1,b,1,0,1,0,Ur\n2,c,0,1,0,1,Ys\n3,d,0,0,1,0,Ys\n",
    "capital header": ",A,B,C,D\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
    "header only": "a,b,c,d\n0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n",
    "row names only": "a,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
    "numbered columns": ",V1,V2,V3,V4\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
    "title": "Who knows whom,,,,\n\n,a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
    "missing diagonal": ",a,b,c,d\na,NA,1,0,0\nb,1,-,1,0\nc,0,1,NA,1\nd,0,0,1,NA\n",
    "ticks": ",a,b,c,d\na,,x,,\nb,x,,x,\nc,,x,,x\nd,,,x,\n",
    "booleans": ",a,b,c,d\na,FALSE,TRUE,FALSE,FALSE\nb,TRUE,FALSE,TRUE,FALSE\n"
    "c,FALSE,TRUE,FALSE,TRUE\nd,FALSE,FALSE,TRUE,FALSE\n",
    "one triangle": ",a,b,c,d\na,,1,0,0\nb,,,1,0\nc,,,,1\nd,,,,\n",
    "totals": ",a,b,c,d,Total\na,0,1,0,0,1\nb,1,0,1,0,2\nc,0,1,0,1,2\nd,0,0,1,0,1\nTotal,1,2,2,1,6\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(read, form):
    net = read(FORMS[form])
    assert (pairs(net), net.n_nodes) == (PATH, 4)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0 1 0\n1 0 1\n0 1 0\n", ["0-1", "1-2"]),
        ("0 2 0 0\n0 0 3 0\n0 0 0 0\n1 0 0 0\n", ["0>1", "1>2", "3>0"]),
        (",1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", ["1-2", "2-3"]),
        ("id,3,1,2\n1,0,0,1\n2,1,1,0\n3,0,0,1\n", ["1-2", "2-3"]),
        ("1 2 3\n1 0 1 0\n2 1 0 1\n3 0 1 0\n", ["1-2", "2-3"]),
        ("5,6,7\n0,1,0\n1,0,1\n0,1,0\n", ["5-6", "6-7"]),
        (",X1,X2,X3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", ["1-2", "2-3"]),
        (",a,b\na,1,1\nb,0,0\n", ["a>a", "a>b"]),
        (",source,target,x\nsource,0,1,0\ntarget,1,0,0\nx,0,0,0\n", ["source-target"]),
        (",a,b,c\na,0,1,1\nb,0,0,1\n", ["a>b", "a>c", "b>c"]),
    ],
)
def test_labels_and_direction(read, text, expected):
    assert pairs(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "n_nodes", "n_edges"),
    [
        (",x,y,z\na,1,0,1\nb,0,0,2\n", 5, 3),
        (",x,y\na,1,0\nb,1,1\n", 4, 3),
        ("species,site1,site2,site3\na,4,2,1\nb,3,9,2\n", 5, 6),
        ("member,2019,2020,2021\na,1,0,1\nb,0,0,1\n", 5, 3),
        (",1,2,3\n1,1,0,1\n2,0,1,0\n3,1,0,0\n4,0,0,1\n", 7, 5),
        ("id,e1,e2,e3\n1,1,0,1\n2,0,1,0\n3,1,0,0\n4,0,0,1\n", 7, 5),
        ("1 0 0 1 0\n0 1 0 0 0\n1 1 0 0 0\n", 8, 5),
    ],
)
def test_two_mode(read, text, n_nodes, n_edges):
    net = read(text)
    assert (net.n_nodes, net.n_edges, net.directed, len(set(net.names))) == (n_nodes, n_edges, False, n_nodes)
    assert net.attributes["side"].to_numpy()[net.edges].tolist() == [["row", "column"]] * n_edges


def test_options(read):
    uneven = ",a,b,c\na,0,2,0\nb,3,0,1\nc,0,0,0\n"
    assert "not symmetric" in notes(read(uneven))
    assert pairs(read(uneven, directed=False, weights="weight")) == ["a-b"] * 3 + ["b-c"]
    assert read(FORMS["R"], directed=True).n_edges == read(FORMS["one triangle"], directed=True).n_edges == 6
    assert read(FORMS["R"], two_mode=True).n_nodes == 8
    assert read("1 2 3\n4 5 6\n7 8 9\n", format="matrix").n_edges == 9
    assert read("0 1 1\n1 0 1\n1 1 1\n", format="edges").n_nodes == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FORMS["R"].replace('"c",0,1,0,1', '"c",0,one,0,1'), "Line 4 has 'one' under 'b'"),
        (FORMS["R"].replace('"d",0,0,1,0', '"d",0,0'), "Line 5 has 2 of the 4"),
        (FORMS["R"].replace('\n"d"', '\n"c"'), "Line 5 repeats the name 'c'"),
        (FORMS["R"].replace('"d"\n', '"c"\n'), "Column 5 of the header repeats"),
    ],
)
def test_errors(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
