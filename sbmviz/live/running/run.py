"""One run from start to finish: a search, then sampling. Only the worker thread calls its methods."""

import itertools
import math
import time
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sbm_engine.diagnostics.agreement import effective_groups
from sbmviz.inference.chain import Chain
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.result import Fit
from sbmviz.inference.search import Progress, Search
from sbmviz.live.background import cores
from sbmviz.live.background.cores import Budget
from sbmviz.live.running.agreement import AgreementLog
from sbmviz.live.running.chains import SLICE_SECONDS, ChainSet
from sbmviz.live.running.history import History
from sbmviz.live.running.relabelling import follow
from sbmviz.live.running.settings import RunSettings
from sbmviz.live.running.snapshot import Series, Snapshot
from sbmviz.pictures.series import SearchCurve

KEPT_CURVES = 6
# A small network agglomerates in milliseconds. Its first rounds are each held long enough to be seen.
ROUND_SECONDS = 0.22
HELD_ROUNDS = 12

_numbers = itertools.count(1)


class Beginning(NamedTuple):
    """The levels that sampling starts from, with the fit or the saved chain that they belong to, if there is one."""

    levels: list[np.ndarray] | None = None
    fit: Fit | None = None
    chain: Chain | None = None


class Run:
    """A run with an `origin` makes no search. `earlier` hands down its best partition and its curves."""

    def __init__(
        self,
        inputs: ModelInputs,
        settings: RunSettings,
        origin: Beginning | None = None,
        earlier: Snapshot | None = None,
        attempt: int = 0,
    ) -> None:
        self.origin, self.attempt = origin, attempt
        self.chain_set: ChainSet | None = None
        self._network, self._settings = inputs.network, settings
        self._best = earlier.best if earlier else None
        self._curves = self._earlier_curves = curves = earlier.curves[1 - KEPT_CURVES :] if earlier else ()
        self.snapshot = Snapshot(next(_numbers), inputs.network, settings, inputs, best=self._best, curves=curves)
        self._search: Search | None = None
        self._progress: Progress | None = None
        self._sigmas: list[float] = []
        self._rounds = 0
        self._searched = History("fit")
        self._seconds, self._clock = 0.0, math.inf
        self._agreement: AgreementLog | None = None
        self._pictures, self._measures = Budget(0.19, share=0.04), Budget(0.45, share=0.03)

    def apply(self, settings: RunSettings) -> None:
        """Take up new settings, and a loaded fit or chain if one is waiting."""
        if self.origin is not None and self.chain_set is None:
            self._begin_sampling(self.origin)
        if self.chain_set is not None and self.chain_set.tune(settings):
            self._measures = Budget(0.45, share=0.03)
        if self._search is not None and settings is not self._settings:
            self._search.tune(**settings.search_tuning())
        self._settings = settings

    def advance(self, stepping: bool, pool: Executor) -> tuple[bool, float]:
        """Do one slice of work. Returns whether a round or a sweep ended, and the least time that it should take."""
        self._clock = min(self._clock, time.monotonic())
        speed = self._settings.speed
        if self.chain_set is not None:
            most = 1 if stepping else math.ceil(min(speed, 1e9) * SLICE_SECONDS)
            done = self.chain_set.advance(most, pool)
            return done > 0, done / speed
        if not self._settings.searches and not self.attempt:
            self._begin_sampling(Beginning())
            return True, max(2 * ROUND_SECONDS, 1 / speed)
        if not self._search_slice():
            return False, 0.0
        self._rounds += 1
        return True, max(ROUND_SECONDS if self._rounds <= HELD_ROUNDS else 0, 1 / speed)

    def rest(self) -> None:
        """Note a pause."""
        self._seconds, self._clock = self._running_time(), math.inf
        if self.chain_set is not None:
            self.chain_set.rest()

    def close(self) -> None:
        if self._search is not None:
            self._search.close()

    def observe(self, *, fully: bool) -> Snapshot:
        """A new snapshot. Its expensive parts are kept from the last one, unless they are due or `fully` is set."""
        settings, chain_set = self._settings, self.chain_set
        snapshot = replace(self.snapshot, settings=settings, error="")
        if chain_set is not None:
            shown = 0 if settings.shown == "best" else settings.shown
            chain, series = chain_set.chains[shown], chain_set.histories[shown].series
            snapshot = replace(
                snapshot,
                phase="sampling",
                sweeps=chain_set.sweeps,
                rate=chain_set.rate,
                entropy=chain.entropy,
                n_groups=chain.n_groups,
                effective_groups=float(series.level_groups[-1, 0]),
                traces=tuple(history.series for history in chain_set.histories),
                marks=chain_set.marks,
                records=tuple(recorder.record for recorder in chain_set.recorders),
            )
            if fully or self._measures.due:
                with self._measures.spending():
                    snapshot = replace(snapshot, statistics=chain_set.statistics(shown))
        elif (progress := self._progress) is not None:
            phase, entropy, n_groups, fraction, _ = progress
            snapshot = replace(snapshot, phase=phase, fraction=fraction, entropy=entropy, n_groups=n_groups)
        if snapshot.phase != "ready" and (fully or self._pictures.due or snapshot.phase != self.snapshot.phase):
            with self._pictures.spending():
                snapshot = self._with_partition(snapshot, fully)
        if chain_set is None and self._progress is not None:
            snapshot = replace(snapshot, traces=(self._search_series(snapshot),))
        self.snapshot = replace(snapshot, curves=self._curves, best=self._best)
        return self.snapshot

    def _search_slice(self) -> bool:
        settings = self._settings
        with cores.turn():
            if self._search is None:
                self._search = Search.of(self._network, **settings.search_options(), threads=1, seed=self._seed(0))
            progress = next(self._search, None)
        if settings.sigma not in self._sigmas:
            self._sigmas.append(settings.sigma)
        if progress is None or progress.round_done or progress.phase == "refining":
            curve = SearchCurve.of(*self._search.curves(), self._sigmas)
            if curve.counts:
                # The same seed draws the same curve again.
                self._curves = (*(earlier for earlier in self._earlier_curves if earlier != curve), curve)
        if progress is None:
            fit = Fit.of(self._search.result())
            self._begin_sampling(Beginning(fit.levels, fit))
            self._search = None
            return True
        self._progress = progress
        return progress.round_done

    def _begin_sampling(self, origin: Beginning) -> None:
        if origin.chain is not None:
            self.chain_set = ChainSet([origin.chain], ["saved"], self._settings)
            return
        options = self._settings.chain_options(self._network)
        if origin.fit is not None:
            self._keep(origin.fit)
            if self._settings.chooses_by_criterion:
                options["n_groups"] = origin.fit.n_groups
        starts = (self._settings.changed(start="fit") if self.attempt or self.origin else self._settings).starts
        chains = [
            Chain(self._network, **options, start=origin.levels if start == "fit" else start, seed=self._seed(stream))
            for stream, start in enumerate(starts, 1)
        ]
        self.chain_set = ChainSet(chains, starts, self._settings)

    def _seed(self, stream: int) -> int | None:
        seed = self._settings.seed
        # The search and the first chain use the seed as it is, so that a script can repeat them.
        if seed is None or (stream < 2 and not self.attempt):
            return seed
        return int(np.random.SeedSequence([seed, self.attempt, stream]).generate_state(1)[0])

    def _keep(self, fit: Fit) -> None:
        best = self._best
        # Where a criterion chooses B, entropies at different B cannot be compared, and the newer choice stands.
        unlike = best is not None and self._settings.chooses_by_criterion and fit.n_groups != best.n_groups
        if best is None or unlike or fit.entropy < best.entropy - 1e-9:
            self._best = fit

    def keep_best(self) -> Fit | None:
        """Bring the best partition up to date with every chain, or with an unfinished search."""
        if self.chain_set is not None:
            for chain in self.chain_set.chains:
                self._keep(chain.best)
        elif self._search is not None and self._rounds:
            self._keep(Fit.of(self._search.result()))
        return self._best

    def _with_partition(self, snapshot: Snapshot, fully: bool) -> Snapshot:
        shown = self._settings.shown
        if fully or self.chain_set is not None:
            self.keep_best()
        if self.chain_set is None:
            assert self._search is not None and self._progress is not None
            levels, entropy = self._search.levels, self._progress.entropy
            snapshot = replace(snapshot, effective_groups=effective_groups(levels[0]))
        else:
            source = self._best if shown == "best" else self.chain_set.chains[shown]
            assert source is not None
            levels, entropy = source.levels, source.entropy
        settled = self.snapshot.phase == "sampling"
        # The answer of a search numbers its groups from the largest, as `fit` does.
        anew = snapshot.phase == "sampling" and self.snapshot.phase not in ("ready", "sampling")
        manner = {"settled": settled, "patient": settled and not fully, "anew": anew}
        best = self._best if self.chain_set is not None else None
        modules = None if best is None else lambda: best.modules
        partition = follow(self._network, snapshot.partition, levels, entropy, **manner, modules=modules)
        attribute = self._settings.reference or ("planted" if "planted" in self._network.attributes else None)
        if attribute is None:
            return replace(snapshot, partition=partition, agreement=None)
        if self._agreement is None or self._agreement.latest.attribute != attribute:
            self._agreement = AgreementLog(self._network, attribute)
        self._agreement.add(partition.groups[0], self._running_time())
        return replace(snapshot, partition=partition, agreement=self._agreement.latest)

    def _search_series(self, snapshot: Snapshot) -> Series:
        seconds, past = self._running_time(), self._searched.series.sweeps
        if not len(past) or seconds > past[-1]:
            self._searched.draw([seconds], [snapshot.entropy], [[snapshot.effective_groups]])
        return self._searched.series

    def _running_time(self) -> float:
        return self._seconds + max(time.monotonic() - self._clock, 0)
