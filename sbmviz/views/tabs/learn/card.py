"""What the cards of a lesson have in common, with text large enough to read on a projector."""

from collections.abc import Callable
from typing import Any

from sbmviz.colours.palette import PALETTE
from sbmviz.lessons.exhibits import GREY, Key
from sbmviz.views.widgets import Text, card, theme


def colour(number: int) -> str:
    return theme.GREY if number == GREY else PALETTE[number % len(PALETTE)]


def sized(text: str, pixels: float, *, kind: str = "body", **rules: Any) -> Text:
    return Text(text, kind=kind, stylesheets=[theme.css(font_size=f"{pixels}px", flex="none", **rules)])


class Card:
    """Draws one exhibit after another of the same kind. `redraw` asks the lesson for a frame, after an edit."""

    def __init__(self, redraw: Callable[[], None]) -> None:
        self.redraw = redraw
        self.shown: Any = None
        self._title = Text(kind="heading", stylesheets=[theme.css(font_size="15px")])
        self._caption = sized("", 13.5, min_height="19px")
        self.layout = card(self._title, self.build(), caption=self._caption)

    def build(self) -> Any:
        raise NotImplementedError

    def draw(self, exhibit: Any) -> None:
        """Draw the exhibit. `shown` still holds the previous one."""
        raise NotImplementedError

    def show(self, exhibit: Any) -> None:
        if exhibit is not self.shown:
            self._title.value = exhibit.title
            self.draw(exhibit)
            self.shown = exhibit

    def describe(self, caption: str, key: Key = ()) -> None:
        self._caption.set(caption, [(colour(number), name) for number, name in key])
