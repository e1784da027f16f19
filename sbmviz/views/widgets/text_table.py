"""A table that shows every title and cell as text, and changes in place so that it can follow a run."""

import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd
import param
from panel.custom import JSComponent

from sbmviz.views.widgets import theme

MOST_CHARACTERS = 300
MOST_COLUMNS = 30


class Column(NamedTuple):
    """`order` is the name that a click on the title reports, and `width` any CSS width."""

    title: str
    numeric: bool = False
    hint: str = ""
    order: str = ""
    width: str = ""
    marked: bool = False


class Cell(NamedTuple):
    """Text after a coloured dot, or on a shade from 0 to 1. Styles: "strong", "muted", "warn"."""

    text: str
    dot: str = ""
    shade: float = 0.0
    style: str = ""
    span: int = 1


class TextTable(JSComponent):
    """Rows that have keys can be picked, by a click or by keyboard. `wrap` lets long cells take two lines."""

    label = param.String()
    content = param.String(default="{}")
    picked = param.Integer(default=-1)
    wrap = param.Boolean()

    _esm, _stylesheets = theme.script_and_style("table")

    def __init__(
        self,
        label: str,
        *,
        on_pick: Callable[[int], Any] | None = None,
        on_order: Callable[[str], Any] | None = None,
        **options: Any,
    ) -> None:
        size = {"sizing_mode": "stretch_both", "margin": 0, "stylesheets": [theme.filling()]}
        super().__init__(label=label, **(size | options))
        self._callbacks_by_name = {"pick": on_pick, "order": on_order}

    def fill(
        self,
        columns: Sequence[Column],
        rows: Iterable[Sequence[Cell | str]],
        *,
        keys: Sequence[int] = (),
        order: tuple[str, bool] = ("", False),
    ) -> None:
        """`order` names the column that the rows are sorted by, and says whether they descend."""
        cells = [[[clipped(cell)] if isinstance(cell, str) else cell for cell in row] for row in rows]
        titles = [column._replace(title=clipped(column.title))._asdict() for column in columns]
        self.content = json.dumps({"columns": titles, "rows": cells, "keys": list(keys), "order": order})

    def _handle_msg(self, message: Any) -> None:
        name, value = message
        if callback := self._callbacks_by_name.get(name):
            callback(value)


def clipped(text: str) -> str:
    return text if len(text) <= MOST_CHARACTERS else text[: MOST_CHARACTERS - 1] + "…"


def frame_cells(frame: pd.DataFrame, marked: Sequence[str] = ()) -> tuple[list[Column], list[list[Cell | str]]]:
    """The columns and rows of a DataFrame, as far as its width allows. Missing values are blank."""
    frame = frame.iloc[:, :MOST_COLUMNS]
    # The first column names its row, even when it does so by a number.
    numeric = [place > 0 and kind.kind in "iuf" for place, kind in enumerate(frame.dtypes)]
    columns = [Column(str(title), right, marked=title in marked) for title, right in zip(frame, numeric, strict=True)]
    return columns, [[_text(value) for value in row] for row in frame.itertuples(index=False, name=None)]


def _text(value: Any) -> str:
    if pd.isna(value) is True:
        return ""
    return f"{value:.10g}" if isinstance(value, float) else str(value)
