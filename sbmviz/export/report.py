"""One HTML page that needs no other file, no script and no connection."""

import base64
import io
from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

import sbmviz
from sbm_engine.models.catalog import MODELS
from sbm_engine.partitions import count_groups
from sbmviz.export.figures import figures_for, write_figure
from sbmviz.export.parts import checked_colours
from sbmviz.inference.description import groups_table
from sbmviz.inference.grouping import node_groups
from sbmviz.inference.summaries import objective_title
from sbmviz.inference.trace import Trace
from sbmviz.results.base import Several
from sbmviz.storage.targets import Target, writing
from sbmviz.typing import AnyResult, Colours, Positions

MOST_GROUPS = 200
MOST_NODES = 5000
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_CAPTIONS = {
    "network": ("The network", "Colour shows each node's group or module, as in the key, and size its degree."),
    "hierarchy": ("The hierarchy", "A ring for each level, and the edges bundled along the tree of groups."),
    "matrix": ("Block matrix", "Edges within and between groups, with similar groups side by side."),
    "sizes": ("Group sizes", "The number of nodes in each group."),
    "curve": ("The search", "The lowest value found for each number of groups."),
    "trace": ("The chain", "A chain that has settled wanders around a level, with no trend."),
}
_SEVERAL_CAPTIONS = {
    "network": ("The network", "Each node is a pie of its shares of the groups."),
    "flow": ("The flow", "A column of the nodes present in each snapshot, and ribbons of those that pass to the next."),
}
_STOPPED = '<p class="caution">The run was stopped early, so this is the best result that it had reached.</p>'
_SUMMARY_TITLES = {
    "n_groups": "Groups",
    "effective_groups": "Effective groups",
    "mean": "Mean",
    "sd": "Standard deviation",
    "ess": "Effective samples",
    "r_hat": "R-hat",
}
_GROUP_TITLES = {
    "size": "Nodes",
    "module": "Module",
    "inner_edges": "Edges within",
    "outer_edges": "Edges to others",
    "members": "Best-connected members",
    "attributes": "Commonest values",
    "connects_to": "Connects to (edges)",
}


def write_report(
    result: AnyResult,
    target: Target,
    *,
    positions: Positions | None = None,
    colours: Colours | None = None,
    trace: Trace | None = None,
    code: str = "",
    level: int | None = None,
) -> None:
    """Write one HTML page with the numbers, figures, groups, nodes, reading notes and settings.

    Parameters
    ----------
    result : Fit, Chain, Posterior, Overlap or Dynamic
        The groups, with their network.
    target : str, path or binary file
        Where to write. A path is replaced in one step.
    positions : array-like, DataFrame or mapping by name, optional
        An x and a y for each node. By default, a force-directed layout.
    colours : sequence of str, optional
        One "#rrggbb" for each group.
    trace : Trace, optional
        The sweeps to draw. By default, a chain's own.
    code : str, optional
        Python to show in a report, such as `python_code` gives.
    level : int, optional
        The level of a hierarchy that the figures show. By default, as for `write_figure`.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> sbmviz.export.write_report(result, "report.html")
    """
    title, swatches = escape(result.network.title or "Network"), checked_colours(result, colours)
    body = _of_several if isinstance(result, Several) else _of_partition
    drawing = {"positions": positions, "colours": colours, "trace": trace, "level": level}
    page = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}: block model report</title>",
        f"<style>\n{files(__package__).joinpath('report.css').read_text('utf-8')}</style>\n</head>\n<body>",
        f'<header><p class="kind">Block model report</p><h1>{title}</h1></header>',
        *body(result, swatches, drawing),
        *_background(result, code),
        f"<footer>Made with sbmviz {sbmviz.__version__}.</footer>\n</body>\n</html>\n",
    ]
    with writing(target) as stream:
        stream.write("\n".join(page).encode(errors="replace"))


def _of_partition(result: Any, swatches: np.ndarray, drawing: dict[str, Any]) -> Iterator[str]:
    # Without groups, these two would each be one block of colour.
    empty = () if result._has_groups else ("matrix", "sizes")
    drawn = {
        name: _figure(result, name, _CAPTIONS[name], **drawing)
        for name in figures_for(result, drawing["trace"])
        if name in _CAPTIONS and name not in empty and (name != "hierarchy" or len(result.levels) > 2)
    }
    yield from _overview(result)
    yield drawn.pop("network") + drawn.pop("hierarchy", "")
    yield f'<div class="figures">{drawn.pop("matrix", "")}<div>{"".join(drawn.values())}</div></div>'
    yield from _groups(result, swatches)


def _of_several(result: Any, swatches: np.ndarray, drawing: dict[str, Any]) -> Iterator[str]:
    facts = result._facts()
    inputs = f" It uses {escape(facts.pop('ModelInputs'))}." if "Uses" in facts else ""
    yield f"<p><b>{result.title}.</b> {result.about}{inputs}</p>"
    yield _numbers(result.network, facts)
    yield from [_STOPPED] * result.interrupted + [f"<p>{escape(line)}</p>" for line in result.remarks]
    name = figures_for(result)[0]
    yield _figure(result, name, _SEVERAL_CAPTIONS[name], **drawing)
    for heading, table in result._tables().items():
        yield f"<h2>{heading}</h2>"
        if len(table) > MOST_GROUPS:
            yield f'<p class="aside">The first {MOST_GROUPS} of {len(table):,}.</p>'
        yield _table(table[:MOST_GROUPS], _marks(swatches) if heading == "Groups" else (), plain=True)


def _numbers(network: Any, facts: dict[str, str]) -> str:
    edges = "Directed edges" if network.directed else "Undirected edges"
    numbers = {"Nodes": f"{network.n_nodes:,}", edges: f"{network.n_edges:,}"} | facts
    return "<dl>" + "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in numbers.items()) + "</dl>"


def _marks(colours: np.ndarray) -> list[str]:
    return [f'<i style="background:{colour}"></i>' for colour in colours]


def _overview(result: Any) -> Iterator[str]:
    network, model = result.network, MODELS[result.model]
    yield f"<p><b>{escape(model.title)}.</b> {escape(model.summary)} It uses {escape(result.data_used)}.</p>"
    numbers = {
        "Groups by level" if len(result.levels) > 1 else "Groups": " › ".join(
            f"{len(np.unique(labels)):,}" for labels in result.levels
        ),
        "Modules": f"{count_groups(result.modules):,}",
        objective_title(result.model): f"{result.entropy:,.1f}",
    }
    yield _numbers(network, numbers)
    if getattr(result, "interrupted", False):
        yield _STOPPED
    else:
        yield from (f"<p>{escape(line)}</p>" for line in getattr(result, "best", result).remarks)
    if hasattr(result, "verdict"):
        from sbmviz.posterior.modes import in_words

        yield f'<p class="{"verdict" if result.converged else "caution"}">{escape(str(result.verdict))}</p>'
        yield f"<p>{escape(in_words(result.modes()))}</p>"
        words = {"entropy": objective_title(result.model), **_SUMMARY_TITLES}
        yield _table(result.summary().rename(index=words, columns=words).reset_index(names=""), kind="narrow")


def _figure(result: Any, name: str, words: tuple[str, str], **options: Any) -> str:
    image = io.BytesIO()
    write_figure(result, image, figure=name, format="svg", **options)
    heading, caption = words
    source = "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
    return f'<figure><figcaption><h2>{heading}</h2>{caption}</figcaption><img alt="{heading}" src="{source}"></figure>'


def _groups(result: Any, colours: np.ndarray) -> Iterator[str]:
    table = groups_table(result.network, node_groups(result), modules=result.modules)
    yield "<h2>Groups</h2>"
    if len(table) > MOST_GROUPS:
        yield f'<p class="aside">The {MOST_GROUPS} largest of {len(table):,} groups.</p>'
        table = table.nlargest(MOST_GROUPS, "size")
    table["connects_to"] = table["connects_to"].str.replace(" (", "\xa0(", regex=False)
    table = table.drop(columns=[title for title in ("attributes", "connects_to") if (table[title] == "").all()])
    marks = _marks(colours[table["group"].to_numpy(dtype=int)])
    yield _table(table.rename(columns={"group": "Group", **_GROUP_TITLES}), marks, kind="groups")


def _background(result: Any, code: str) -> Iterator[str]:
    if notes := result.network.notes:
        yield "<h2>How the network was read</h2><ul>" + "".join(f"<li>{escape(note)}</li>" for note in notes) + "</ul>"
    if code:
        yield f"<h2>The code that repeats it</h2><pre>{escape(code)}</pre>"
    settings = {name: str(value) for name, value in result.settings.items() if value is not None}
    frame = pd.DataFrame({"Setting": list(settings), "Value": list(settings.values())})
    yield f"<details><summary>Settings</summary>{_table(frame, kind='narrow')}</details>"
    nodes = result.to_frame()
    heading = f"The first {MOST_NODES:,} of {len(nodes):,} nodes" if len(nodes) > MOST_NODES else "Every node"
    table = _table(nodes.iloc[:MOST_NODES, :30], kind="narrow", plain=True)
    yield f"<details><summary>{heading}</summary>{table}</details>"


def _table(frame: pd.DataFrame, marks: Iterable[str] = (), *, kind: str = "", plain: bool = False) -> str:
    """`marks` go before each row's first cell. `plain` keeps commas out of whole numbers, which may be ids."""
    styles = [' class="number"' if at and dtype.kind in "iuf" else "" for at, dtype in enumerate(frame.dtypes)]
    head = "".join(f"<th{style}>{escape(str(title))}</th>" for style, title in zip(styles, frame.columns, strict=True))
    rows, leading = [], iter(marks)
    for row in frame.itertuples(index=False, name=None):
        cells = [_cell(value, plain) for value in row]
        cells[0] = next(leading, "") + cells[0]
        rows.append("<tr>" + "".join(f"<td{style}>{cell}" for style, cell in zip(styles, cells, strict=True)))
    return f'<div class="table {kind}"><table><thead><tr>{head}<tbody>{"".join(rows)}</table></div>'


def _cell(value: Any, plain: bool) -> str:
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float):
        return f"{value:.6g}" if plain else f"{value:,.{1 if abs(value) >= 100 else 3}f}"
    text = f"{value:,}" if type(value) is int and not plain else str(value)
    return escape(text if len(text) <= 400 else text[:399] + "…")
