"""Graphviz's DOT: statements of nodes, edges and defaults, in nested subgraphs."""

import re
from dataclasses import dataclass, field
from itertools import pairwise, product

from sbmviz.formats.catalog import DOT_GAP, FORMATS
from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.records import Records, skip_other_networks, skip_preamble
from sbmviz.formats.reading import Reading
from sbmviz.formats.unpacking.memory_budget import COLUMN, OBJECT, MemoryBudget
from sbmviz.formats.values.columns import typed_attribute
from sbmviz.network import distinct_titles
from sbmviz.storage import limits
from sbmviz.text.words import counted, quoted

Attributes = dict[str, str]
# A node and its port.
End = tuple[str, str]
NAME, END = "name", "end"
_LETTER = r"[\w.\x80-\U0010ffff]"
_TOKEN = re.compile(
    DOT_GAP.decode()
    + r"""(?:(?P<mark>->|--|[{}\[\];,=:+<])|"(?P<text>(?:[^"\\]++|\\.)*+)"|(?P<end>\Z)"""
    + rf"|(?P<bare>-?[\d.]++[eE][+-]\d++|-?{_LETTER}++(?!-{_LETTER}))|(?P<stray>\S+))",
    re.DOTALL | re.ASCII,
)
_ESCAPE = re.compile(r"\\.", re.DOTALL)
_MEANING = {'\\"': '"', "\\\n": ""}
_ANGLE = re.compile("[<>]")
_KEYWORDS = frozenset(["strict", "graph", "digraph", "subgraph", "node", "edge"])


@dataclass
class Scope:
    """The graph or a subgraph. One with a name can be opened again, and goes on where it stopped."""

    name: str = ""
    depth: int = 0
    defaults: dict[str, Attributes] = field(default_factory=lambda: {"graph": {}, "node": {}, "edge": {}})
    # The defaults, with those of the scopes around it.
    in_force: dict[str, Attributes] = field(default_factory=dict)
    members: dict[str, None] = field(default_factory=dict)
    children: dict[str, "Scope"] = field(default_factory=dict)


def read_dot(data: bytes, reading: Reading) -> Draft:
    head = re.match(FORMATS["dot"].signature, data, re.IGNORECASE)
    start = head.start("head") if head else 0
    tokens = Tokens(data[start:].decode(), skip_preamble(data, start, DOT_GAP, reading))
    budget = MemoryBudget.of(data)
    graph, count = DotGraph(tokens, budget), 1
    while tokens.kind != END:
        if not tokens.skip(";"):
            DotGraph(tokens, budget)
            count += 1
    skip_other_networks(count, reading)
    return _draft(graph, reading, budget)


class Tokens:
    """`kind` is NAME, END, a keyword or a mark, and `text` is what the next token says."""

    def __init__(self, source: str, line: int) -> None:
        self._source, self._start, self._end = source, 0, 0
        self.line, self.kind, self.text = line, "", ""
        self.advance()

    def advance(self) -> None:
        match = _TOKEN.match(self._source, self._end)
        assert match is not None and match.lastgroup is not None
        group = match.lastgroup
        start, text = match.start(group) - (group == "text"), match[group]
        self.line += self._source.count("\n", self._start, start - (group == END))
        self._start, self._end, self.kind = start, match.end(), NAME
        if group == "bare":
            self.kind = text.lower() if text.lower() in _KEYWORDS else NAME
        elif group == "text":
            text = _ESCAPE.sub(lambda pair: _MEANING.get(pair[0], pair[0]), text) if "\\" in text else text
        elif group == "stray":
            unclosed = text.startswith(('"', "/*"))
            cause = "is not closed. Is the file cut off?" if unclosed else "DOT allows only in quotes."
            raise ValueError(f"Line {self.line} has {quoted(text)}, which {cause}")
        elif text == "<":
            text = self._html()
        else:
            self.kind = text or END
        self.text = text

    def skip(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.advance()
        return True

    def expect(self, kind: str) -> None:
        if not self.skip(kind):
            raise self.misplaced("a name" if kind == NAME else repr(kind))

    def name(self) -> str:
        pieces = [self.text]
        self.expect(NAME)
        while self.skip("+"):
            pieces.append(self.text)
            self.expect(NAME)
        return "".join(pieces)

    def misplaced(self, wanted: str) -> ValueError:
        if self.kind == END:
            return ValueError(f"The file ends on line {self.line}, where {wanted} belongs. Is it cut off?")
        return ValueError(f"Line {self.line} has {quoted(self.text)} where {wanted} belongs.")

    def _html(self) -> str:
        depth = 1
        for angle in _ANGLE.finditer(self._source, self._end):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                self._end = angle.end()
                return self._source[self._start + 1 : angle.start()]
        raise ValueError(f"Line {self.line} opens a '<' that is not closed. Is the file cut off?")


class DotGraph:
    def __init__(self, tokens: Tokens, budget: MemoryBudget) -> None:
        self.tokens, self.budget = tokens, budget
        self.nodes: dict[str, Attributes] = {}
        self.edges: list[tuple[str, str, Attributes, int]] = []
        self.clusters: dict[str, Scope] = {}
        self._known: dict[tuple[str, str, str], Attributes] = {}
        self.strict, self.directed = tokens.skip("strict"), tokens.kind == "digraph"
        if not tokens.skip("digraph") and not tokens.skip("graph"):
            raise tokens.misplaced("'graph' or 'digraph'")
        if tokens.kind == NAME:
            tokens.name()
        self._body(Scope(), {})

    def _spend(self, objects: int) -> None:
        """Defaults and subgraphs let a few words stand for many values."""
        self.budget.spend(OBJECT * objects, f"Line {self.tokens.line}")

    def _body(self, scope: Scope, inherited: dict[str, Attributes]) -> None:
        tokens = self.tokens
        limits.check_nesting(scope.depth, tokens.line)
        tokens.expect("{")
        scope.in_force = {kind: inherited.get(kind, {}) | own for kind, own in scope.defaults.items()}
        self._spend(sum(map(len, scope.in_force.values())))
        while not tokens.skip("}"):
            if (kind := tokens.kind) in scope.defaults:
                tokens.advance()
                if tokens.kind != "[":
                    raise tokens.misplaced(f"'[' (a node called {kind!r} needs quotes)")
                stated = self._attributes()
                scope.defaults[kind] |= stated
                scope.in_force[kind] |= stated
            elif kind in (NAME, "subgraph", "{"):
                self._statement(scope)
            elif not tokens.skip(";"):
                raise tokens.misplaced("a statement or '}'")

    def _attributes(self) -> Attributes:
        tokens, found = self.tokens, {}
        while tokens.skip("["):
            while not tokens.skip("]"):
                key = tokens.name()
                found[key] = tokens.name() if tokens.skip("=") else "true"
                if tokens.kind in (",", ";"):
                    tokens.advance()
        return found

    def _statement(self, scope: Scope) -> None:
        tokens, line = self.tokens, self.tokens.line
        name = tokens.name() if tokens.kind == NAME else None
        if name is not None and tokens.skip("="):
            scope.defaults["graph"][name] = tokens.name()
            return
        groups = [self._ends(scope, name)]
        while tokens.kind in ("--", "->"):
            if (tokens.kind == "->") != self.directed:
                raise tokens.misplaced("'->', in a digraph," if self.directed else "'--', in a graph,")
            tokens.advance()
            groups.append(self._ends(scope, None if tokens.kind in ("subgraph", "{") else tokens.name()))
        stated = self._attributes()
        if len(groups) == 1:
            for node, _ in groups[0] if isinstance(groups[0], list) else []:
                self._spend(len(stated))
                self.nodes[node] |= stated
            return
        # A subgraph stands for the nodes that it has by the end of the statement.
        lists = (group if isinstance(group, list) else [(node, "") for node in group.members] for group in groups)
        defaults = scope.in_force["edge"]
        for tails, heads in pairwise(lists):
            self._spend(len(tails) + len(heads) + len(tails) * len(heads) * (3 + len(defaults) + len(stated)))
            for tail, head in product(tails, heads):
                self._add_edge(tail, head, defaults, stated, line)

    def _ends(self, scope: Scope, name: str | None) -> list[End] | Scope:
        """The nodes of a list that begins with `name`, or else a subgraph."""
        tokens, ends = self.tokens, []
        if name is None:
            name = tokens.name() if tokens.skip("subgraph") and tokens.kind == NAME else ""
            inner = scope.children.get(name) or Scope(name, scope.depth + 1)
            if name:
                scope.children[name] = inner
            self._body(inner, scope.in_force)
            self._spend(4 + len(inner.members))
            scope.members |= inner.members
            if name.lower().startswith("cluster") or inner.defaults["graph"].get("cluster") == "true":
                for node in inner.members:
                    if self.clusters.setdefault(node, inner).depth < inner.depth:
                        self.clusters[node] = inner
            return inner
        while True:
            if name not in self.nodes:
                self.nodes[name] = scope.in_force["node"].copy()
                self._spend(len(self.nodes[name]))
            scope.members[name] = None
            port = []
            while tokens.skip(":"):
                port.append(tokens.name())
            ends.append((name, ":".join(port)))
            if not tokens.skip(","):
                return ends
            name = tokens.name()

    def _add_edge(self, tail: End, head: End, defaults: Attributes, stated: Attributes, line: int) -> None:
        first = held = defaults.copy()
        # A strict graph has one edge for a pair, and any other has one for a pair and a key.
        if self.strict or "key" in stated:
            source, target = (tail[0], head[0]) if self.directed else sorted((tail[0], head[0]))
            first = self._known.setdefault((source, target, "" if self.strict else stated["key"]), held)
        if first is held:
            self.edges.append((tail[0], head[0], held, line))
        if tail[1] or head[1]:
            first |= {title: port for title, port in (("tailport", tail[1]), ("headport", head[1])) if port}
        first |= stated


def _draft(graph: DotGraph, reading: Reading, budget: MemoryBudget) -> Draft:
    for rows in (list(graph.nodes.values()), [held for _, _, held, _ in graph.edges]):
        width = len({title for held in rows for title in held})
        budget.spend(width * (COLUMN + len(rows) * OBJECT // 2), f"A table of {width:,} attributes")
    records = Records()
    # An empty value is how DOT unsets an attribute, and \N stands for the node's name.
    for name, held in graph.nodes.items():
        records.add_node(name, {title: value for title, value in held.items() if value not in ("", "\\N")}, 0)
    for source, target, held, line in graph.edges:
        records.add_edge(source, target, {title: value for title, value in held.items() if value}, line)
    draft = records.draft(graph.directed, (), reading)
    draft.untyped = True
    for title in draft.attributes:
        draft.attributes[title] = typed_attribute(draft.attributes[title], reading)
    if graph.clusters:
        names = [graph.clusters[node].name if node in graph.clusters else None for node in graph.nodes]
        draft.attributes[distinct_titles([*draft.attributes, "cluster"])[-1]] = names
    usual = "forward" if graph.directed else "none"
    if turned := sum((held.get("dir") or usual) != usual for _, _, held, _ in graph.edges):
        reading.warn(f"The attribute 'dir' changes how {counted(turned, 'edge')} would be drawn, but is not obeyed.")
    if hidden := sum("invis" in held.get("style", "") for _, _, held, _ in graph.edges):
        reading.warn(f"Kept {counted(hidden, 'invisible edge')}, which may be there only for the layout.")
    return draft
