"""What a lesson is: its text, its controls, and a function that plays it."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sbmviz.lessons.exhibits import Exhibit
from sbmviz.options import CONTROLS


class Dial(NamedTuple):
    """A slider. Moving it begins the lesson again if it `restarts`, and otherwise acts on the next frame."""

    name: str
    label: str
    symbol: str
    hint: str
    stops: Sequence[float]
    value: float
    restarts: bool = False

    @classmethod
    def of(cls, name: str, hint: str, stops: Sequence[float], value: float, *, restarts: bool = False) -> "Dial":
        """The dial of one of the dashboard's settings."""
        return cls(name, CONTROLS[name].title, CONTROLS[name].symbol, hint, stops, value, restarts)


class Choice(NamedTuple):
    """One of a few options, at first the first. Choosing another begins the lesson again."""

    name: str
    label: str
    options: Sequence[str]


@dataclass(frozen=True, eq=False)
class Frame:
    """Rows of exhibits, or columns if `upright`, and a sentence on what was measured.

    The next frame follows after `hold` seconds or, if this one `waits`, once a control has been used.
    """

    lanes: Sequence[Sequence[Exhibit]]
    finding: str
    waits: bool = False
    hold: float = 0.0
    upright: bool = False


@dataclass
class Inputs:
    """The current values of the controls. `requests` queues button presses, one for each frame.

    `edited` is where a lesson keeps what the user may edit. It outlasts everything but Reset.
    """

    values: dict[str, Any]
    seed: int = 0
    edited: dict[str, Any] = field(default_factory=dict)
    requests: deque[Any] = field(default_factory=deque)

    def request(self) -> Any:
        return self.requests.popleft() if self.requests else None


# None stands for a slice of work towards the next frame, after which other tasks may run.
Frames = Iterator[Frame | None]


class Lesson(NamedTuple):
    """`actions` are the labels of buttons. An `animated` lesson goes on by itself, and so can be paused."""

    name: str
    short_title: str
    title: str
    idea: str
    do: str
    watch: str
    play: Callable[[Inputs], Frames]
    controls: Sequence[Dial | Choice] = ()
    actions: Sequence[str] = ()
    animated: bool = False
    needs_engine: bool = True
    needs_extensions: bool = False  # the kernels for weights and the like

    def inputs(self, seed: int = 0, **values: Any) -> Inputs:
        """The controls as the lesson opens, apart from the values given."""
        usual = {each.name: each.value if isinstance(each, Dial) else each.options[0] for each in self.controls}
        return Inputs(usual | values, seed)
