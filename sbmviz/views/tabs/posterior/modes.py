"""The modes side by side, on one layout and in matching colours, with the nodes that differ highlighted."""

import math
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from sbm_engine.diagnostics.alignment import align
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.posterior.modes import Mode
from sbmviz.text.words import counted
from sbmviz.views.plots.network_picture import NetworkFrame, NetworkPicture
from sbmviz.views.session import Session
from sbmviz.views.tabs.posterior.analysis import Findings, findings_of
from sbmviz.views.tabs.posterior.base import UNLIT, FindingsView
from sbmviz.views.widgets import Markup, Text, Tiles, restyle, strip, theme

_NAMED_CHAINS = 2
_WAITING = "Will show each distinct explanation that the chains find, with its weight."


class ColouredMode(NamedTuple):
    """`differing` marks the nodes that the first mode places elsewhere or, in the first, that any other does."""

    mode: Mode
    groups: np.ndarray
    differing: np.ndarray
    caption: str
    colours: np.ndarray | None


def coloured_modes(findings: Findings) -> list[ColouredMode]:
    modes = findings.posterior.modes()
    first = align(modes[0].labels, findings.groups)
    colourings = np.array([first, *(align(mode.labels, first) for mode in modes[1:])])
    differing = colourings != first
    differing[0] = differing.any(axis=0)
    found = []
    for place, (mode, groups, lit) in enumerate(zip(modes, colourings, differing, strict=True)):
        caption = f"{counted(mode.n_groups, 'group')}, S {mode.entropy:,.1f}."
        if len(modes) > 1:
            where = "unlike mode 1" if place else "in dispute"
            caption += f" {counted(int(lit.sum()), 'node')} {where}."
        found.append(ColouredMode(mode, groups, lit, caption, findings.colours))
    return found


class ModePicture(NetworkPicture):
    def __init__(self, session: Session, number: int) -> None:
        self.standing = Text(sizing_mode=None, stylesheets=[theme.css(flex="none", white_space="nowrap")])
        super().__init__(session, f"Mode {number}", tools=[self.standing])
        self._bar = Markup(stylesheets=[theme.css(flex="none")])
        self.layout.insert(1, self._bar)
        restyle(self.caption, height="31px")
        self.coloured: ColouredMode | None = None

    def watched(self, snapshot: Snapshot) -> tuple:
        return (*super().watched(snapshot), self.coloured and self.coloured.mode)

    def present(self, coloured: ColouredMode | None) -> None:
        self.coloured = coloured
        if coloured is None:
            self.standing.value = self._bar.object = ""
            self.paint(self.session.network, None)
            return
        mode, lit = coloured.mode, coloured.differing
        self.paint(mode.network, coloured.groups, np.where(lit, 1, UNLIT) if lit.any() else None, coloured.colours)
        if math.isnan(mode.weight):
            self.standing.value, colour = f"{mode.share:.0%} of samples", theme.GREY
        else:
            error = f" ± {max(mode.weight_error, 0.01):.0%}" if mode.weight < 1 else ""
            self.standing.value, colour = f"Weight {mode.weight:.0%}{error}", theme.ACCENT
        fill = f"linear-gradient(to right, {colour} {mode.share:.1%}, {theme.GREY}33 0)"
        self._bar.object = f'<div style="height:4px;border-radius:2px;background:{fill}"></div>'

    def describe(self, frame: NetworkFrame) -> None:
        coloured = self.coloured
        if coloured is None or self.waiting(frame):
            self.caption.set(self.waiting(frame))
        elif not math.isnan(coloured.mode.weight):
            self.caption.set(coloured.caption)
        elif len(chains := coloured.mode.chains) > _NAMED_CHAINS:
            self.caption.set(f"{coloured.caption} Seen in {len(chains)} chains.")
        else:
            self.caption.set(coloured.caption, [(theme.chain_colour(chain), f"chain {chain + 1}") for chain in chains])


class ModesView(FindingsView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.summary, self._tiles = Text(), Tiles(lambda place: ModePicture(session, place + 1))
        self.layout = theme.column(strip(self.summary), self._tiles.layout)

    def prepare(self, snapshot: Snapshot) -> list[ColouredMode] | None:
        findings = findings_of(snapshot, "uncertain_nodes", quick=self.session.runner.running)
        return None if findings is None else coloured_modes(findings)

    def show(self, found: list[ColouredMode] | None) -> None:
        found = found or []
        self.children = pictures = self._tiles.show(len(found) or 1)
        for picture, coloured in zip_longest(pictures, found):
            picture.present(coloured)
        if len(found) > 1:
            self.summary.value = f"{len(found)} modes, which differ on the bright nodes. {found[0].mode.basis}"
        else:
            self.summary.value = found[0].mode.basis if found else _WAITING
