"""The cards that hold numbers: a block matrix, which may be edited, and the steps of a move."""

from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np
import param
from panel.custom import JSComponent

from sbmviz.lessons.exhibits import GREY, Ledger, Matrix
from sbmviz.views.tabs.learn.card import Card, colour
from sbmviz.views.widgets import Markup, theme


class Grid(JSComponent):
    """`table` has the groups' names and colours, and for each cell its value, change, tint and whether it is lit."""

    table = param.Dict(default={})

    _esm, _stylesheets = theme.script_and_style("grid")

    def __init__(self, edited: Callable[[int, int, int], None]) -> None:
        super().__init__(sizing_mode="stretch_both", margin=0, stylesheets=[theme.filling()])
        self._edited = edited

    def _handle_msg(self, edit: Any) -> None:
        match edit:
            case [int(row), int(column), int(percent)] if self.table.get("editable") and 0 <= percent <= 100:
                if 0 <= min(row, column) <= max(row, column) < len(self.table["groups"]):
                    self._edited(row, column, percent)


class MatrixCard(Card):
    def build(self) -> Any:
        self._grid = Grid(self._edited)
        return self._grid

    def _edited(self, row: int, column: int, percent: int) -> None:
        self.shown.edit(row, column, percent)
        self.redraw()

    def draw(self, matrix: Matrix) -> None:
        values, groups = matrix.values, matrix.groups.tolist()
        opacities = (150 * np.sqrt(values / max(values.max(), 1))).astype(int)
        cells = [
            {
                "value": int(value),
                "change": 0 if matrix.changes is None else int(matrix.changes[row, column]),
                "tint": f"{colour(groups[row] if row == column else GREY)}{opacities[row, column]:02x}",
                "lit": matrix.lit is not None and bool(matrix.lit[row, column]),
            }
            for (row, column), value in np.ndenumerate(values)
        ]
        colours = [colour(group) for group in groups]
        self._grid.table = {"groups": groups, "colours": colours, "cells": cells, "editable": bool(matrix.edit)}
        self.describe(matrix.caption)


class LedgerCard(Card):
    def build(self) -> Any:
        self._list = Markup(sizing_mode="stretch_both", stylesheets=[*Grid._stylesheets, theme.filling()])
        return self._list

    def draw(self, ledger: Ledger) -> None:
        items = (
            f"<li{' aria-current=step' if place == ledger.current else ''}>{escape(name)} <b>{escape(result)}</b></li>"
            for place, (name, result) in enumerate(ledger.steps)
        )
        self._list.object = f"<ol>{''.join(items)}</ol>"
        self._caption.visible = False
