"""A slider for each numeric setting: its words, its stops, and when it has no effect."""

import math
from typing import NamedTuple

from sbmviz.live.running.settings import MOVES, Settings
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.widgets.basic import Slider, number


class Control(NamedTuple):
    label: str
    symbol: str
    hint: str
    stops: tuple[float, ...]


def decades(low: int, high: int, steps: tuple[float, ...] = (1, 2, 5)) -> tuple[float, ...]:
    """Round numbers from 10^low to 10^high, about evenly spaced on a log scale."""
    return (*(float(f"{step}e{power}") for power in range(low, high) for step in steps), 10.0**high)


_NOISE = (0, *decades(-3, 3), math.inf)
_PROPENSITY = (0, *decades(-2, 2))
CONTROLS = {
    "epsilon": Control(
        "Proposal noise",
        "ε",
        "Low: a node is offered its neighbours' groups. High: any group at random.",
        _NOISE,
    ),
    "beta": Control(
        "Inverse temperature",
        "β",
        "1 samples the posterior. Lower melts the groups, and higher freezes them.",
        (*decades(-2, -1)[:-1], *decades(-1, 1, (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)), 20, 50, 100, math.inf),
    ),
    "sigma": Control(
        "Merge ratio",
        "σ",
        "Each round of agglomeration divides B by σ. Lower is slower and more careful.",
        (1.01, 1.02, 1.05, 1.1, 1.15, 1.2, 1.3, 1.4, 1.5, 1.75, 2, 2.5, 3, 4, 5, 7, 10),
    ),
    "single": Control("Single node", "", "How often one node is moved, in multiples of N.", (0, *decades(-3, 1))),
    "merge": Control("Merge", "", "How often two groups are joined.", _PROPENSITY),
    "split": Control("Split", "", "How often a group is cut in two.", _PROPENSITY),
    "merge_split": Control("Merge-split", "", "How often two groups are joined and cut anew.", _PROPENSITY),
    "speed": Control("Speed", "", "Sweeps a second, from one at a time to flat out.", (*decades(0, 4), math.inf)),
    "new_group": Control(
        "New-group chance", "d", "How often a moving node is offered a group of its own.", (0, *decades(-4, 0)[:-1])
    ),
    "staging_sweeps": Control(
        "Staging sweeps", "M", "Gibbs sweeps that refine a split before it is proposed.", (0, 1, 2, 3, 5, 10, 20, 50)
    ),
    "search_epsilon": Control("Search noise", "ε", "The proposal noise of the search, apart from the chain's.", _NOISE),
    "merge_trials": Control(
        "Merge trials", "nₘ", "Partners that each group tries in a round of agglomeration.", (1, 2, 3, 5, 10, 20, 50)
    ),
}
_FORMATS = {
    "single": lambda value: f"{number(value)}N" if value else "0",
    "speed": lambda value: "flat out" if math.isinf(value) else f"{number(value)}/s",
}


def idle_reason(name: str, settings: Settings, phase: str) -> str:
    """A few words on why the setting does nothing at present, or none."""
    if name in ("sigma", "merge_trials", "search_epsilon"):
        if name != "search_epsilon" and settings.method not in ("auto", "agglomerative"):
            return "unused by this method"
        if phase == "sampling":
            return "idle while sampling"
        return "unused by this start" if phase == "ready" and not settings.searches else ""
    if name == "epsilon" and settings.epsilon == 0:
        return "chain may get stuck"
    if name in ("merge", "split", "new_group") and (settings.n_groups or settings.chooses_by_criterion):
        return "idle at fixed B"
    return "" if name == "speed" or phase in ("ready", "sampling") else "idle during search"


class SettingSlider(View):
    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session)
        self._name = name
        value, wording = getattr(session.settings, name), _FORMATS.get(name, number)
        self.layout = Slider(**CONTROLS[name]._asdict(), value=value, format=wording, compact=name in MOVES)
        self.layout.param.watch(self._moved, "value")

    def watched(self, snapshot: Snapshot) -> tuple:
        settings = self.session.settings
        return (getattr(settings, self._name), self.layout.value, idle_reason(self._name, settings, snapshot.phase))

    def draw(self, snapshot: Snapshot) -> None:
        value, _, note = self.watched(snapshot)
        self.layout.param.update(value=value, note=note)

    def _moved(self, _: object) -> None:
        if self.layout.value != getattr(self.session.settings, self._name):
            self.session.configure(**{self._name: self.layout.value})
