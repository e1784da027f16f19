"""The side of a lesson: what it is about, what to do and watch, and its controls."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from sbmviz.lessons.common import written
from sbmviz.lessons.lesson import Choice, Dial
from sbmviz.views.tabs.learn.card import sized
from sbmviz.views.tabs.learn.player import Player
from sbmviz.views.widgets import Slider, Text, button, restyle, side_card, theme

_SLIDER = """
label { font-size: 15px; row-gap: 3px; }
label .name i { font-size: 16px; }
label small { font-size: 13px; }
"""
_RADIO = """
.bk-input-group { flex-flow: row wrap !important; gap: 4px 14px; font-size: 15px; }
label { display: flex; align-items: center; cursor: pointer; }
label input[type] { margin: 0 2px 0 0; }
"""
_WIDTH = "0 0 clamp(290px, 24.5vw, 380px)"
_TEXT = "clamp(13px, min(2.15vh, 1.2vw), 20px)"


class Guide:
    def __init__(self, player: Player) -> None:
        self._player, lesson = player, player.lesson
        parts: list[Any] = [sized(lesson.title, 19, kind="heading"), _paragraph(lesson.idea)]
        parts += [_label("Do"), _paragraph(lesson.do), _label("Watch"), _paragraph(lesson.watch)]
        self.widgets = {control.name: self._widget(control) for control in lesson.controls}
        for control in lesson.controls:
            widget = self.widgets[control.name]
            parts += [_label(control.label), widget] if isinstance(control, Choice) else [widget]
        actions = [
            _button(action, partial(player.request, action), primary=not place)
            for place, action in enumerate(lesson.actions)
        ]
        self._pause = _button("Pause", self._toggle, primary=True)
        general = [self._pause] if lesson.animated else []
        general += [_button("Reset", player.reset), _button("New seed", player.reseed)]
        rows = [actions[place : place + 2] for place in range(0, len(actions), 2)]
        parts += [theme.bar(*row, gap=6, margin_top="2px") for row in rows]
        parts += [theme.bar(*general, gap=6, margin_top="auto", padding_top="8px")]
        self.layout = side_card(*parts, flex=_WIDTH, min_width=0, gap="4px", padding="10px 14px")

    def follow(self) -> None:
        """Make the controls show the player's state."""
        self._pause.label = "Pause" if self._player.running else "Run"
        self._pause.visible = self._player.frame is None or not self._player.frame.waits
        for name, widget in self.widgets.items():
            widget.value = self._player.inputs.values[name]

    def _widget(self, control: Dial | Choice) -> Any:
        widget: Any
        if isinstance(control, Dial):
            words = {name: getattr(control, name) for name in ("label", "symbol", "hint", "stops", "value")}
            widget = Slider(**words, format=written, stylesheets=[_SLIDER, theme.css(margin_top="12px", flex="none")])
        else:
            radio = pn.widgets.RadioBoxGroup(options=list(control.options), sizing_mode="stretch_width", margin=0)
            widget = restyle(radio, _RADIO, theme.WIDGETS, flex="none", margin_bottom="6px")
        widget.param.watch(lambda event: self._player.set(control.name, event.new), "value")
        return widget

    def _toggle(self) -> None:
        self._player.running = not self._player.running


def _button(label: str, act: Callable[[], None], *, primary: bool = False) -> pn.widgets.Button:
    return button(label, act, primary=primary, sizing_mode="stretch_width", stylesheets=[theme.filling()])


def _paragraph(text: str) -> Any:
    return Text(text, stylesheets=[theme.css(font_size=_TEXT, flex="none")])


def _label(text: str) -> Any:
    return sized(text, 12, kind="heading", color="var(--accent)", margin_top="6px", text_transform="uppercase")
