"""Several chains advanced side by side, sweep for sweep."""

import math
import time
from collections import Counter, deque
from concurrent.futures import Executor
from typing import Any

import numpy as np

from sbm_engine.diagnostics.agreement import effective_groups
from sbm_engine.diagnostics.autocorrelation import SHORTEST_TRACE, mixing
from sbm_engine.diagnostics.convergence import split_r_hat
from sbm_engine.moves.catalog import MOVES
from sbm_engine.partitions import project
from sbmviz.inference.chain import Chain
from sbmviz.live.background import cores
from sbmviz.live.running.history import DRAWN_POINTS, History
from sbmviz.live.running.settings import RunSettings
from sbmviz.live.running.snapshot import Mark, Statistics
from sbmviz.options import MoveOptions, settings_of
from sbmviz.pictures.series import histograms
from sbmviz.posterior.posterior import Posterior
from sbmviz.posterior.record import Recorder

SLICE_SECONDS = 0.04
LARGEST_BATCH = 20_000
# Changes closer together than this are one drag of a slider, and share a mark.
DRAG_SECONDS = 0.7
DRAWN_SECONDS = 25
RATE_SECONDS = 2.0
R_HAT_DRAWS = 1000


class ChainSet:
    def __init__(self, chains: list[Chain], starts: list[str], settings: RunSettings) -> None:
        self.chains = chains
        self.recorders = [Recorder(chain) for chain in chains]
        self.histories = [History(start) for start in starts]
        self.marks: tuple[Mark, ...] = ()
        # The samples since the last mark, once every chain has some. After a mark they stay until there is a new sweep.
        self.posterior: Posterior | None = None
        self.marked = 0
        self._settings, self._outdated, self._seconds = settings, False, 0.0
        self._options = self._sampling_options()
        self._batch = 1
        self._marked_at = -math.inf
        self._pace: deque[tuple[float, int]] = deque()
        for chain, history in zip(chains, self.histories, strict=True):
            if chain.sweeps:
                history.record(chain.trace, chain.sweeps, DRAWN_POINTS // 2)
            else:
                levels = [[effective_groups(labels) for labels in project(chain.levels)]]
                history.draw([0], [chain.entropy], levels)
        self._counted = self._counts()

    @property
    def sweeps(self) -> int:
        """The number that every chain has completed."""
        return min(chain.sweeps for chain in self.chains)

    @property
    def rate(self) -> float:
        """Sweeps a second of each chain, lately."""
        if len(self._pace) < 2:
            return 0.0
        (began, first), (ended, last) = self._pace[0], self._pace[-1]
        return (last - first) / max(ended - began, 1e-3)

    @property
    def tuned(self) -> bool:
        """Whether any setting has changed since the chains began."""
        return self._outdated or self.marked > 0

    def rest(self) -> None:
        """Note a pause, so that it does not count against the rate."""
        self._pace.clear()

    def tune(self, settings: RunSettings) -> bool:
        """Pass changed settings to every chain, and say whether there were any."""
        tuning = settings.differences(self._settings, settings_of(MoveOptions))
        moves = settings.differences(self._settings, MOVES)
        if tuning or moves:
            propensities = settings.propensities(self.chains[0].network.n_nodes)
            for chain in self.chains:
                chain.tune(**tuning, propensities={move: propensities[move] for move in moves})
            self._mark(tuning | moves)
            self._counted = self._counts()
        if settings.speed != self._settings.speed:
            self.rest()
        self._settings = settings
        return bool(tuning or moves)

    def advance(self, most: int, pool: Executor) -> int:
        """Run for one short slice, or for `most` sweeps if that is sooner. Returns how many were completed."""
        if self._outdated:
            self._options, self._outdated, self._seconds = self._sampling_options(), False, 0.0
            self.marked += 1
            for recorder in self.recorders:
                recorder.restart()
        before, began = self.sweeps, time.monotonic()
        wanted = min(most, self._batch)
        behind = [index for index, chain in enumerate(self.chains) if chain.sweeps < before + wanted]
        with cores.turn(len(behind)) as given:
            lanes = [behind[lane::given] for lane in range(given)]
            others = [pool.submit(self._run, lane, before + wanted) for lane in lanes[1:]]
            try:
                self._run(lanes[0], before + wanted)
            finally:
                for other in others:
                    other.result()
        self._seconds += time.monotonic() - began
        first, records = self.chains[0], [recorder.record for recorder in self.recorders]
        posterior = Posterior(first.network, first.model, records, self._options, seconds=self._seconds)
        self.posterior = posterior if all(record.partitions for record in records) else None
        done = self.sweeps - before
        self._batch = min(2 * wanted if done == wanted else done + done // 4 + 1, LARGEST_BATCH)
        if done:
            self._pace.append((time.monotonic(), self.sweeps))
            while len(self._pace) > 2 and self._pace[-1][0] - self._pace[1][0] > RATE_SECONDS:
                self._pace.popleft()
            self._forget()
        return done

    def statistics(self, shown: int) -> Statistics:
        attempts, acceptances = self._counts()
        attempts.subtract(self._counted[0])
        acceptances.subtract(self._counted[1])
        # The first tenth still depends on the start, or on the earlier settings.
        windows = [window[:, window.shape[1] // 10 :] for window in map(History.window, self.histories)]
        groups, (entropy, effective) = [window[1] for window in windows], map(mixing, windows[shown])
        moves = dict(attempts), dict(acceptances)
        return Statistics(len(groups[shown]), entropy, effective, *histograms(groups), _r_hat(groups), *moves)

    def _run(self, lane: list[int], target: int) -> None:
        for index in lane:
            chain = self.chains[index]
            trace = self.recorders[index].run(target - chain.sweeps, time_limit=SLICE_SECONDS / len(lane))
            self.histories[index].record(trace, chain.sweeps, points=1)
            if not len(trace):
                # A large network's sweep lasts many frames, and its trace should move in each.
                size = max(chain.network.n_nodes, 1)
                self.histories[index].peek(chain.sweeps + sum(chain.attempts.values()) % size / size, chain.entropy)

    def _forget(self) -> None:
        """After slowing down, drop the earlier fast sweeps, which would squeeze the new ones into one pixel."""
        for history in self.histories:
            history.forget_before(self.sweeps - max(self._settings.speed * DRAWN_SECONDS, 200))
        oldest = min(history.series.sweeps[0] for history in self.histories)
        if self.marks and self.marks[0].sweep < oldest:
            self.marks = tuple(mark for mark in self.marks if mark.sweep >= oldest)

    def _mark(self, changes: dict) -> None:
        sweep, now = max(chain.sweeps for chain in self.chains), time.monotonic()
        if self.marks and (self.marks[-1].sweep == sweep or now - self._marked_at < DRAG_SECONDS):
            changes, self.marks = {**self.marks[-1].changes, **changes}, self.marks[:-1]
        self.marks, self._marked_at = (*self.marks, Mark(sweep, changes)), now
        self._outdated = True
        for history in self.histories:
            history.begin_again()

    def _sampling_options(self) -> dict[str, Any]:
        settings, first = self._settings, self.chains[0]
        options = settings.chain_options(first.network) | {"chains": len(self.chains), "seed": settings.seed}
        return options | ({"n_groups": first.n_groups} if settings.chooses_by_criterion else {})

    def _counts(self) -> tuple[Counter, Counter]:
        attempts: Counter = Counter()
        acceptances: Counter = Counter()
        for chain in self.chains:
            attempts.update(chain.attempts)
            acceptances.update(chain.acceptances)
        return attempts, acceptances


def _r_hat(rows: list[np.ndarray]) -> float | None:
    length = min(map(len, rows))
    if len(rows) < 2 or length < SHORTEST_TRACE:
        return None
    value = split_r_hat([row[-length :: max(length // R_HAT_DRAWS, 1)].round(9) for row in rows])
    return None if np.isnan(value) else value
