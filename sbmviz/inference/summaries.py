"""A result in a few lines of HTML, for a notebook's cell."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from sbm_engine.models.catalog import MODELS
from sbm_engine.partitions import count_groups
from sbmviz.inference.description import groups_table
from sbmviz.text.summary_card import summary_card
from sbmviz.text.words import counted

LISTED_GROUPS = 8
_TITLES = {
    "size": "Nodes",
    "module": "Module",
    "members": "Best-connected members",
    "attributes": "Commonest values",
    "connects_to": "Connects to (edges)",
}


def objective_title(model: str) -> str:
    return "Description length (nats)" if MODELS[model].description_length else "Entropy (nats)"


def result_summary(result: Any, kind: str, facts: dict[str, str], remarks: Sequence[str] = ()) -> str:
    """The model, the counts and the largest groups. It works out nothing that takes a search, such as `gains`."""
    from sbmviz.colours.palette import as_hex
    from sbmviz.pictures.parts.plot_data import PlotData

    network, counts = result.network, " › ".join(f"{len(np.unique(labels)):,}" for labels in result.levels)
    facts = {
        "Network": network.summary,
        "Model": MODELS[result.model].title,
        "Uses": result.data_used,
        "Groups by level" if len(result.levels) > 1 else "Groups": counts,
        "Modules": f"{count_groups(result.modules):,}",
        objective_title(result.model): f"{result.entropy:,.1f}",
    } | facts
    subject = PlotData.of(result)
    table = groups_table(network, subject.labels, members=3, modules=result.modules)
    largest = table.sort_values("size", ascending=False, kind="stable")[:LISTED_GROUPS]
    titles = [title for title in _TITLES if (largest[title] != "").any()]
    rows = [
        [
            f'<span style="color:{colour}">●</span> {row["group"]}',
            f"{row['size']:,}",
            *(escape(str(row[title])[:90]) for title in titles[1:]),
        ]
        for colour, (_, row) in zip(
            as_hex(subject.table[largest["group"].to_numpy(int)]), largest.iterrows(), strict=True
        )
    ]
    more = [f"And {counted(len(table) - len(largest), 'smaller group')}."] * (len(table) > len(largest))
    head = [f"Level {subject.level}" if subject.level else "Group", *(_TITLES[title] for title in titles)]
    return summary_card(kind, network.title, facts, [head, *rows], [*more, *result._structure_in_words, *remarks])
