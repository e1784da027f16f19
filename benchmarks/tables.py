"""How often tables of known content are read correctly, asked about, refused or misread.

python benchmarks/tables.py [--draws 40] [--seed 0] [--outcomes FILE]
"""

import argparse
import json
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import sbmviz

OUTCOMES = ("right", "asked", "refused", "misread")
Columns = dict[str, Any]


@dataclass
class Case:
    text: str
    # The pairs of names that are edges, or None if the table is not a network or is ambiguous.
    edges: list[tuple[Any, Any]] | None
    two_mode: bool = False


class Draw:
    """One random network, with methods that draw other columns for its table."""

    def __init__(self, seed: list[int]) -> None:
        self.random = random = np.random.default_rng(seed)
        self.size = size = int(random.choice([8, 12, 20, 40, 100, 400, 3000]))
        rows = int(size * random.choice([1.2, 2, 3 if size < 20 else 8]))
        pull = random.pareto(random.choice([1.5, 30]), size) + 1
        pairs = random.choice(size, (rows, 2), p=pull / pull.sum())
        pairs = np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]), axis=0)
        if random.random() < 0.5:
            pairs = random.permuted(random.permutation(pairs), axis=1)
        self.i, self.j = pairs.T
        self.rows, self.style = len(pairs), random.choice(["from 0", "from 1", "scattered", "words"])
        self.names = self.ids(size, self.style)
        self.a, self.b = self.names[self.i], self.names[self.j]

    def ids(self, count: int, style: str = "words") -> np.ndarray:
        if style == "words":
            letters = self.random.choice(list("abcdefghiklmnoprstuvz"), (count, 7))
            return np.array(["".join(word).title() for word in letters])
        if style == "scattered":
            return 3000 + np.sort(self.random.choice(20 * count, count, replace=False))
        return np.arange(count) + (style == "from 1")

    def weights(self) -> np.ndarray:
        random, rows = self.random, self.rows
        kinds = (random.geometric(0.4, rows), random.integers(1, 6, rows), random.integers(1, 100, rows))
        return (*kinds, np.ones(rows, int), random.uniform(0.1, 1, rows).round(3))[random.integers(5)]

    def times(self) -> np.ndarray:
        start = self.random.choice([31_220, 1_289_241_900])
        return start + 20 * np.sort(self.random.integers(0, self.random.choice([self.rows, 10**5]), self.rows))

    def kinds(self, count: int = 0, style: str = "") -> np.ndarray:
        names = self.ids(self.random.integers(2, 5), style or self.random.choice(["from 1", "words"]))
        return self.random.choice(names, count or self.rows)

    def others(self, style: str = "") -> np.ndarray:
        """A second kind of node, whose ids differ from those of the first unless `style` is given."""
        count = max(4, int(self.size * self.random.choice([0.3, 0.6, 2])))
        names = self.ids(count, style or self.random.choice(["words", "scattered"]))
        return self.random.choice(names if style or names.dtype.kind == "U" else names + 10**5, self.rows)

    def table(self, columns: Columns, ends: str = "", *, titled: bool | None = None, two_mode: bool = False) -> Case:
        separator = self.random.choice([",", "\t", " "])
        rows = list(zip(*columns.values(), strict=True))
        top = [list(columns)] if titled or (titled is None and self.random.random() < 0.5) else []
        edges = list(zip(*(columns[end] for end in ends.split()), strict=True)) if ends else None
        return Case(_text(top + rows, separator), edges, two_mode)


def _text(rows: list[Any], separator: str = ",") -> str:
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def lists(d: Draw) -> Iterator[tuple[str, Case]]:
    ends, classes = {"who": d.a, "whom": d.b}, d.kinds(d.size)
    yield "from to weight", d.table(ends | {"minutes": d.weights()}, "who whom")
    yield "from to weight time", d.table(ends | {"minutes": d.weights(), "when": d.times()}, "who whom")
    yield "from to kind weight", d.table(ends | {"how": d.kinds(), "minutes": d.weights()}, "who whom")
    yield (
        "from to flags",
        d.table(ends | {f: 1 * (d.random.random(d.rows) < 0.3) for f in ("kin", "new")}, "who whom", titled=True),
    )
    few = d.random.choice(d.names[:30], (2, 10 * min(d.rows, 100)))
    log = {"who": few[0], "whom": few[1], "cents": d.random.integers(1, 5000, len(few[0]))}
    yield "a log with self-loops", d.table(log | {"when": d.random.integers(10**9, 2 * 10**9, len(few[0]))}, "who whom")
    about = {"c1": classes[d.i], "c2": classes[d.j]}
    yield "time i j class class", d.table({"when": d.times()} | ends | about, "who whom")
    ages = d.random.integers(18, 80, d.size)
    yield "from to age age", d.table(ends | {"age1": ages[d.i], "age2": ages[d.j]}, "who whom")
    yield "index from to", d.table({"id": np.arange(d.rows)} | ends | {"minutes": d.weights()}, "who whom")
    yield (
        "index node1 node2",
        d.table({"id": 1 + np.arange(d.rows), "node1": d.a, "node2": d.b}, "node1 node2", titled=True),
    )
    yield "from kind to", d.table({"who": d.a, "how": d.kinds(style="words"), "whom": d.b}, "who whom")
    parents = d.names[[d.random.integers(at) for at in range(1, d.size)]]
    tree = {"who": d.names[1:], "whom": parents, "years": d.random.geometric(0.3, d.size - 1)}
    yield "tree", d.table(tree, "who whom")
    star = {"who": d.names[:1].repeat(d.size - 1), "whom": d.names[1:], "years": tree["years"]}
    yield "star", d.table(star, "who whom")
    two = {"recipe": d.a, "spice": d.others()}
    yield "two modes, weight", d.table(two | {"grams": d.weights()}, "recipe spice")
    yield "two modes, more", d.table(two | {"how": d.kinds(), "grams": d.weights(), "when": d.times()}, "recipe spice")
    yield (
        "two modes, classes",
        d.table(two | {"c1": classes[d.i], "c2": d.random.choice(classes, d.rows)}, "recipe spice", titled=False),
    )
    yield "id and friend's id", d.table({"account_id": d.a, "payee_id": d.b}, "account_id payee_id", titled=True)
    layers = np.sort(d.kinds())
    yield "layer from to weight", d.table({"net": layers} | ends | {"minutes": d.weights()}, "who whom")
    yield (
        "node layer node layer",
        d.table({"who": d.a, "p": layers, "whom": d.b, "q": layers, "w": d.weights()}, "who whom"),
    )
    years = d.random.integers(1990, 2020, d.rows)
    front = {"Scheme": ["S2"] * d.rows, "Yr": years, "Period": years, "Way": d.kinds(style="words")}
    yield "trade", d.table(front | ends | {"Goods": d.others("words"), "Tonnes": d.weights()}, "who whom", titled=True)
    carriers, codes = d.random.integers(0, max(2, d.size // 3), d.rows), d.ids(d.size, "scattered") + 10**5
    front = {"carrier": d.ids(d.size)[carriers], "carrier_no": 70 + carriers}
    words = d.ids(d.size)
    routes = {"dep": words[d.i], "dep_no": codes[d.i], "arr": words[d.j], "arr_no": codes[d.j], "plane": d.kinds()}
    yield "routes", d.table(front | routes, "dep arr")
    apart = {"doc_id": d.i + 1, "word_id": d.others("from 1"), "count": d.random.geometric(0.4, d.rows)}
    yield "ids numbered apart", d.table(apart, "doc_id word_id", titled=True, two_mode=True)


def surveys(d: Draw) -> Iterator[tuple[str, Case]]:
    size, random = min(d.size, 400), d.random
    names = d.names[:size]
    traits = {"sex": d.kinds(size), "age": random.integers(9, 70, size), "town": d.kinds(size, "words")}
    traits |= {"score": random.integers(0, 30, size), "income": random.normal(50, 9, size).round(1)}
    chosen = {title: traits[title] for title in random.permutation(list(traits))[: random.integers(2, 6)]}
    yield "node table", d.table({random.choice(["id", "name", "pupil"]): names} | chosen, titled=True)
    most, stem = random.integers(3, 6), random.choice(["friend", "nom", "Q7_"])
    picks = [random.choice(np.delete(names, at), random.integers(1, most + 1), replace=False) for at in range(size)]
    gap, extra = random.choice(["", "NA", "-9"]), ["sex"] if random.integers(2) else []
    rows = [
        [names[at], *(traits[t][at] for t in extra), *row, *[gap] * (most - len(row))] for at, row in enumerate(picks)
    ]
    top = ["id", *extra, *(f"{stem}{at + 1}" for at in range(most))]
    yield "nominations", Case(_text([top, *rows]), [(names[at], one) for at, row in enumerate(picks) for one in row])
    first, second = np.divmod(np.arange(min(size, 40) ** 2), min(size, 40))
    ties = {title: 1 * (random.random(len(first)) < 0.2) for title in ("likes", "helps", "avoids")}
    yield "every pair", d.table({"ego": names[first], "alter": names[second]} | ties)


def matrices(d: Draw) -> Iterator[tuple[str, Case]]:
    size, random = min(d.size, 100) // 2, d.random

    def case(rows: list[Any], values: np.ndarray, left: Any, right: Any, two_mode: bool = False) -> Case:
        return Case(_text(rows), [(left[i], right[j]) for i, j in np.argwhere(values)], two_mode)

    names, heads, numbers = d.names[:size], d.ids(size + 3), np.arange(size + 3)
    real = np.corrcoef(random.normal(size=(size, 30))).round(5)
    real = np.triu(real) + np.triu(real, 1).T
    yield "bare correlations", case(real.tolist(), np.triu(real), numbers, numbers)
    flows = random.uniform(0.01, 1, (size, size)).round(4)
    yield "bare flows", case(flows.tolist(), flows, numbers, numbers)
    far = np.triu(random.integers(1, 2000, (size, size)), 1)
    yield "bare distances", case((far + far.T).tolist(), far, numbers, numbers)
    counts = random.geometric(0.3, (size, size + 3)) * (random.random((size, size + 3)) < 0.4)
    body = [[name, *row] for name, row in zip(names, counts, strict=True)]
    yield "two-mode matrix", case([[random.choice(["", "id", "name"]), *heads], *body], counts, names, heads)
    yield "short header", case([heads, *body], counts, names, heads)
    margin = [random.choice(["Abundance", "Sampling effort", "No. of flowers"]), *random.integers(1, 60, size + 3)]
    rows = [margin, *body] if random.random() < 0.5 else [*body, margin]
    yield "margin", case([["", *heads], *rows], counts, names, heads)
    square = counts[:, :size] * (1 - np.eye(size, dtype=int))
    band = np.where(numbers[:size] % 3 == 0, heads[:size], "") if random.random() < 0.5 else heads[numbers[:size] // 3]
    rows = [[kind, name, *row] for kind, name, row in zip(band, names, square, strict=True)]
    if (square != square.T).any():
        yield "bands", case([["", "", *band], ["", "", *names], *rows], square, names, names)


def outcome(case: Case) -> str:
    try:
        net = sbmviz.read_network(case.text.encode())
    except ValueError as error:
        return "asked" if hasattr(error, "choices") else "refused"
    names = [str(name).rpartition(" ")[2] for name in net.names]
    found = Counter(frozenset((names[one], names[other])) for one, other in net.edges)
    wanted = Counter(frozenset(map(str, pair)) for pair in case.edges or [])
    apart = len(set(names)) < len(names)
    clash = case.two_mode and not {one for one, _ in case.edges or []}.isdisjoint(
        other for _, other in case.edges or []
    )
    return "right" if case.edges is not None and found.keys() == wanted.keys() and apart == clash else "misread"


def cases(draws: int, seed: int) -> Iterator[tuple[str, int, Case]]:
    makers: tuple[Callable[[Draw], Iterator[tuple[str, Case]]], ...] = (lists, surveys, matrices)
    for draw in range(draws):
        for at, make in enumerate(makers):
            yield from ((kind, draw, case) for kind, case in make(Draw([seed, draw, at])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--outcomes", type=Path, help="write each table's outcome, to compare two versions")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    found: dict[str, dict[int, str]] = {}
    for kind, draw, case in cases(given.draws, given.seed):
        found.setdefault(kind, {})[draw] = outcome(case)
    print("| Table |", " | ".join(name.title() for name in OUTCOMES), "|\n|---|" + "--:|" * len(OUTCOMES))
    for kind, outcomes in found.items():
        print(f"| {kind} |", " | ".join(str(list(outcomes.values()).count(name)) for name in OUTCOMES), "|")
    if given.outcomes:
        given.outcomes.write_text(json.dumps(found))


if __name__ == "__main__":
    main()
