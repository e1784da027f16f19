"""Every file format, each declared once. This file imports no parser, so listing the formats is fast."""

from typing import NamedTuple


class Format(NamedTuple):
    """`parser` is "module:function" in `parsers/`: a function from UTF-8 bytes and a `Reading` to a `Draft`.

    A format without one is a delimited table, and `tables/` decides which kind. The parser of a `binary` format gets
    the raw bytes and a `MemoryBudget`, usually in a child process, and may return a table of nodes beside its draft.
    """

    title: str
    covers: str  # for the manual
    parser: str = ""
    signature: bytes = b""  # a pattern for the start of the file; in any letter case, unless it is binary
    suffix: str = ""  # names the format when no signature matches
    packed_as: str = ""  # a pattern of suffixes that mark the network among the files of an archive
    or_packed_as: str = ""  # the same, but a file that is named like a list of edges comes first
    proof: str = ""  # as `parser`, for a format with no signature: whether the bytes and the suffix show it
    binary: bool = False
    node_parser: str = ""  # as `parser`, for a binary format that can be a table of nodes


COMMENTS = rb"(?:\s++|[#%][^\n]*+|//[^\n]*+)*+"
_PREAMBLE = rb"(?:[^\n]*+\n){0,200}?[ \t]*+"
DOT_GAP = rb"(?:\s++|(?:#|//)[^\n]*+|/\*(?:[^*]++|\*(?!/))*+\*/)*+"
# Signatures are tried in this order.
# fmt: off
FORMATS = {
    "edges": Format(
        "Edge list",
        "Commas, semicolons, tabs, bars or spaces; SNAP, KONECT, Network Repository, Gephi, STRING, R, networkx"),
    "matrix": Format(
        "Matrix", "Adjacency or two-mode, with or without labels; columns in any order; blanks for zero; one triangle"),
    "nominations": Format("Nominations", "A row for each respondent, with names under `friend1`, `friend2` and so on"),
    "hyperedges": Format(
        "Meetings or papers", "A row for each, with its members in one cell or in several; Scopus, Web of Science"),
    "relations": Format(
        "Pairs with relations", "A row for each pair, and a column for each relation; the relations become layers"),
    "mtx": Format(
        "Matrix Market", "Coordinate and array; a rectangular matrix is two-mode",
        "matrix_market:read_matrix_market", rb"\s*%+\s*MatrixMarket([^\n]*)", packed_as="mtx"),
    "graphml": Format(
        "GraphML", "Node and edge attributes, repeated edges, mixed direction, nested graphs (flattened)",
        "graphml:read_graphml", rb"(?s)\s*<.*?(?<=<|:)graphml[\s>]", ".graphml", "graphml"),
    "gexf": Format("GEXF", "As for GraphML", "gexf:read_gexf", rb"(?s)\s*<.*?(?<=<|:)gexf[\s>]", ".gexf",
        "gexf"),
    "xgmml": Format(
        "XGMML", "From Cytoscape 2 and 3: typed attributes and lists, mixed direction, nested graphs (flattened)",
        "xgmml:read_xgmml", rb"(?s)(?:\s++|<!--.*?-->|<[?!][^>]*+>)*+<(\w+:)?graph\b.*?(xgmml|<att\s|<edge\s)",
        ".xgmml", "xgmml"),
    "pajek": Format(
        "Pajek",
        "`*Arcs`, `*Edges`, their lists, `*Matrix`, two modes; partitions, vectors and relations become attributes",
        "pajek:read_pajek",
        _PREAMBLE + rb"\*[ \t]*+(vertices[ \t]++\d|network\b[^\n]*+\s++\*"
        rb"|(bipartite|multilayer|multiplex|intra|inter)[ \t\d]*+\n"
        rb"|(vertices|edges|arcs|links|states)[ \t\d]*+\n" + COMMENTS + rb"(\d++[ \t]|\*))",
        packed_as="net|paj"),
    "gml": Format(
        "GML", "As for GraphML", "gml:read_gml",
        COMMENTS + rb'(?:\w++[ \t]++(?:"[^"]*+"|[\w.]++)' + COMMENTS + rb"){0,20}graph\s*\[", ".gml", "gml"),
    "json": Format(
        "JSON", "Node-link data from networkx, D3 and Cytoscape.js; Cytoscape's CX and CX2; VOSviewer",
        "node_link_json:read_json", COMMENTS + rb'(\[\s*)?\{\s*"', or_packed_as="cx2?"),
    "dot": Format(
        "Graphviz DOT", "Attributes and their defaults, chains, subgraphs as ends, `strict`; clusters are an attribute",
        "dot:read_dot",
        # networkx writes an edge between two words as: graph theory {'weight': 1}
        rb"(?:%b|%b)(?P<head>(?!graph \S+ \{['}])(?:strict\s++)?(?:di)?graph\b%b" % (DOT_GAP, _PREAMBLE, DOT_GAP)
        + rb'(?:"(?:[^"\\]|\\.)*+"|<[^{\n]*>|[-\w.\x80-\xff]++)?' + DOT_GAP + rb"\{)",
        or_packed_as="dot|gv"),
    "dl": Format(
        "UCINET DL", "Full and half matrices, edge lists and node lists; labels, two modes, several relations",
        "ucinet:read_dl",
        _PREAMBLE + rb"dl[\s,:]++((n[rcm]?|format)\s*+=|(n[rcm]?|format|title|labels|diagonal)\b(?s:.*?)\sdata\s*:)",
        or_packed_as="dl"),
    "gdf": Format(
        "GDF", "Typed node and edge attributes with defaults, and mixed direction, from GUESS, Gephi and Netvizz",
        "gdf:read_gdf", _PREAMBLE + rb'"?(node|edge)def ?>', or_packed_as="gdf"),
    "dimacs": Format(
        "DIMACS", "The problems `edge`, `col`, `sp`, `max`, `min` and `asn`, and PACE's `tw`, `td`, `ds` and `cep`",
        "dimacs:read_dimacs",
        rb"(?:(?:\s++|[c#%][^\n]*+)*+|" + _PREAMBLE + rb")"
        rb"(?P<head>p[ \t]++(edges?|col|sp|max|min|asn|tw|td|ds|cep)[ \t]++(\d++)[ \t]++(\d++))\s",
        or_packed_as="col|clq|gr|dimacs"),
    "metis": Format(
        "METIS", "Weights of nodes and edges; recognised by its size line and lists that mirror each other",
        "metis:read_metis", or_packed_as="graph|metis", proof="metis:is_metis"),
    "adjlist": Format(
        "Adjacency list", "A row for each node, with its neighbours",
        "delimited:read_adjacency_list", rb"#[^\n]*\n# GMT [^\n]*\n#", ".adjlist"),
    "sif": Format("SIF", "Its kinds are the edge column `interaction`", "sif:read_sif", suffix=".sif",
        packed_as="sif"),
    "numpy": Format(
        "NumPy, SciPy", "`.npy` and `.npz` with matrices or a list of edges; every layout of `scipy.sparse.save_npz`",
        "numpy_matlab:read_numpy", rb"(?s)\x93NUMPY|PK\x03\x04.{26}[^\0]{0,300}?\.npy", binary=True),
    "matlab": Format(
        "MATLAB", "`.mat` from `-v6` and `-v7`: dense, sparse, logical and stacked matrices; Facebook100, SuiteSparse",
        "numpy_matlab:read_matlab", rb"(?s)MATLAB \d\.\d MAT-file|.{124}(\0\x01IM|\x01\0MI)", binary=True),
    "gt": Format(
        "graph-tool", "`.gt` with its node and edge properties, as Netzschleuder publishes it",
        "graph_tool:read_gt", rb"\xe2\x9b\xbe gt[\0-\x08]", or_packed_as="gt", binary=True),
    "excel": Format(
        "Excel", "Edges or a matrix in `.xlsx` or `.xls`; NodeXL. A sheet that lists the nodes is the node table",
        "excel:read_workbook", rb"PK\x03\x04|\xd0\xcf\x11\xe0", binary=True,
        node_parser="excel:read_nodes"),
    # PAR1 is also the name of a gene, so a text file can begin with it.
    "parquet": Format(
        "Parquet", "A table of edges or a matrix",
        "parquet:read_parquet", rb"(?s)PAR1(\x15|.*\0PAR1\Z)", binary=True,
        node_parser="parquet:read_nodes"),
}
# fmt: on
