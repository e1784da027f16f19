"""The page's look and its building blocks. None of them knows about a run."""

from sbmviz.views.widgets.cards import Tiles, card, side_card, strip, switched_card
from sbmviz.views.widgets.inputs import Checkbox, Slider, button, checkbox, field, folded, select, tab_bar
from sbmviz.views.widgets.text import B_E, Markup, Text, compact, number
from sbmviz.views.widgets.text_table import Cell, Column, TextTable, clipped, frame_cells
from sbmviz.views.widgets.theme import restyle, stack
