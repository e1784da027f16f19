"""Running several chains in turns, until they converge or their work or time is up."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from sbmviz.inference.checkpoints import Checkpoint
from sbmviz.inference.inputs import ModelInputs, packed, unpacked
from sbmviz.options import SampleOptions
from sbmviz.options.checks import finite, flag, integer
from sbmviz.parallel.dask_support import WorkersLost
from sbmviz.parallel.executors import Workers
from sbmviz.posterior import budget, storage
from sbmviz.posterior.posterior import Posterior
from sbmviz.posterior.record import Record
from sbmviz.posterior.slices import ChainStart, Outcome, ReplicaPlan, Slice, advance
from sbmviz.posterior.storage import StoredChain, within
from sbmviz.posterior.verdict import FEWEST_DRAWS, common_draws, judge, summarise
from sbmviz.storage.archive import Archive

if TYPE_CHECKING:
    from sbmviz.posterior.tempered import TemperedChain

# A slice bounds the work lost to Ctrl-C or with a worker. Between processes it must outweigh sending the chain.
_LOCAL_SECONDS, _REMOTE_SECONDS = 0.2, 2.0
# R-hat tends to pass at about this ESS, so the progress bar heads for it.
_USUAL_ESS = 1_000


class ChainScheduler:
    """Runs the chains in short slices. The samples depend only on the number of sweeps, not on where slices run."""

    def __init__(
        self,
        workers: Workers,
        inputs: ModelInputs,
        options: SampleOptions,
        progress: Callable[..., Any],
        checkpoint: Checkpoint,
    ) -> None:
        sweeps, limit, chains = options["sweeps"], options["time_limit"], options["chains"]
        self._workers, self._progress, self._target_ess = workers, progress, options["target_ess"]
        self.time_limit, self._work = math.inf if limit is None else limit, budget.work_budget(inputs)
        self.sweeps = sweeps or (budget.TARGET_SWEEPS if self._target_ess and limit is None else budget.MOST_SWEEPS)
        self._budgeted = sweeps is None and limit is None and self._target_ess is None
        self._stops_early = self._budgeted or self._target_ess is not None
        # Replicas multiply the cost of a sweep, so they are not added automatically if the sweeps or moves were set.
        unset = all(options[name] is None for name in ("sweeps", "replicas", "propensities"))
        self._may_heat = unset and 0 < options["beta"] < math.inf
        self._warmup = options["warmup"]
        by_the_clock = self._work * self.time_limit * 2 / budget.BUDGET_SECONDS
        self._first = min(budget.first_check(inputs, min(self._work, by_the_clock) / chains), self.sweeps)
        self._extra: dict[str, Any] = {}
        self._chains: list[ChainStart | TemperedChain | StoredChain] = []
        # By chain, its last outcome with the whole of its record.
        self._latest: dict[int, Outcome] = {}
        self._before_heating: dict[int, Outcome] = {}
        self._began, self._ess, self._fraction = time.monotonic(), 0.0, 0.0
        self._checkpoint, self._network, self._model = checkpoint, inputs.network, ""
        self._goal, self._earlier = self._opening(), 0.0
        workers.deadline = self._began + self.time_limit

    @property
    def records(self) -> list[Record]:
        return [outcome.record for outcome in self._answer]

    @property
    def settings(self) -> dict[str, Any]:
        """Those of the first chain, with those of the run."""
        return self._answer[0].settings | self._extra

    @property
    def _answer(self) -> list[Outcome]:
        """The outcomes to report. Just after replica exchange has begun, the earlier ones are still the better."""
        grown = sum(outcome.record.sweeps >= 2 * FEWEST_DRAWS for outcome in self._latest.values())
        return _in_order(self._before_heating if self._before_heating and grown < len(self._chains) else self._latest)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def _spent(self, outcomes: dict[int, Outcome]) -> float:
        """The share of the budget."""
        return sum(outcome.effort for outcome in outcomes.values()) / self._work

    @property
    def tuning_sweeps(self) -> int:
        """Tuning must end within the warm-up, however soon the run does."""
        shortest = self._first if self._stops_early or self.time_limit < math.inf else self.sweeps
        return min(shortest // 2 if self._warmup is None else self._warmup, budget.MOST_TUNING)

    def finish(self, beginnings: list[ChainStart], settings: dict[str, Any]) -> Posterior:
        """Run to the end, or until Ctrl-C or the loss of the workers."""
        self._chains, self._extra, self._model, stopped = list(beginnings), settings, beginnings[0].model, True
        if self._checkpoint.saved is not None:
            with self._checkpoint.reading():
                self._resume(self._checkpoint.saved)
        try:
            self._progress(0.0, "Starting the chains" if not self._latest else "Going on from the checkpoint")
            self._reach(self._goal)
            while (goal := self._next_goal(self._goal)) is not None:
                self._goal = goal
                self._reach(goal)
            stopped = False
            self._progress(1.0, "Done")
        except WorkersLost as lost:
            lost.warn_or_raise(bool(self.records))
        except KeyboardInterrupt:
            if not self.records:
                raise
        # A second Ctrl-C costs only the last stretch of the checkpoint.
        with suppress(KeyboardInterrupt):
            if self._can_save and self._workers.local:
                for chain, (state, outcome) in self._workers.completed(advance, []):
                    self._take(chain, state, outcome)
            self._save()
        return self._posterior(stopped)

    def _posterior(self, stopped: bool) -> Posterior:
        seconds = self._earlier + self.seconds
        return Posterior(self._network, self._model, self.records, self.settings, seconds=seconds, interrupted=stopped)

    @property
    def _can_save(self) -> bool:
        return self._checkpoint.path is not None and len(self._latest) == len(self._chains)

    def _save(self) -> None:
        """Call this only while no slice is changing a chain in place."""
        if not self._can_save:
            return
        chains = [each if isinstance(each, StoredChain) else each.stored() for each in self._chains]  # type: ignore[union-attr]
        latest, earlier = _in_order(self._latest), _in_order(self._before_heating)
        # Ctrl-C can come between a slice and its record. The last checkpoint is then the better one.
        if [chain.meta["ladder"]["rounds"] for chain in chains] != [each.record.sweeps for each in latest]:
            return
        # The result holds the records of either the latest outcomes or the earlier ones. The others go beside it.
        shows_earlier = self._answer[0] is not latest[0]
        counts, others = storage.pack([each.record for each in (latest if shows_earlier else earlier)])
        arrays = {f"others/{name}": values for name, values in others.items()}
        for index, chain in enumerate(chains):
            arrays |= {f"chains/{index}/{name}": values for name, values in chain.arrays.items()}
        result = self._posterior(stopped=True)
        state: dict[str, Any] = {"goal": self._goal, "first": self._first, "may_heat": self._may_heat}
        state |= {"seconds": result.seconds, "chains": [chain.meta for chain in chains]}
        state |= {"others": counts, "shows_earlier": shows_earlier}
        for name, outcomes in (("outcomes", latest), ("earlier", earlier)):
            state[name] = [{"settings": packed(each.settings), "effort": each.effort} for each in outcomes]
        self._checkpoint.save(result.to_archive(modules=False), state, arrays)

    def _resume(self, saved: Archive) -> None:
        from sbmviz.posterior.tempered import TemperedChain

        state, shown, network = saved.meta["resume"], Posterior.from_archive(saved)._records, self._network
        others = state["others"] and storage.unpack(state["others"], within(saved.arrays, "others/"), network.n_nodes)
        latest, earlier = (others, shown) if state["shows_earlier"] else (shown, others)
        self._latest = _stored_outcomes(latest, state["outcomes"])
        self._before_heating = _stored_outcomes(earlier, state["earlier"])
        chains = [StoredChain(state["chains"][i], within(saved.arrays, f"chains/{i}/")) for i in self._latest]
        self._chains = [TemperedChain.restored(network, each) if self._workers.local else each for each in chains]
        self._goal = min(integer("goal", state["goal"], 1), self.sweeps)
        self._first, self._earlier = integer("first", state["first"], 1), finite("seconds", state["seconds"])
        self._may_heat &= flag("may_heat", state["may_heat"])

    def _opening(self) -> int:
        in_stages = self._stops_early or self._may_heat
        return min(self._first + (self._warmup or 0), self.sweeps) if in_stages else self.sweeps

    def _next_goal(self, goal: int) -> int | None:
        if goal >= self.sweeps or self.seconds >= self.time_limit or self._enough():
            return None
        spent = self._spent(self._latest)
        share = spent if self.time_limit == math.inf else self.seconds / self.time_limit
        self._may_heat &= share < budget.LATEST_LADDER
        due = self._may_heat and spent >= budget.EARLIEST_LADDER
        if due and (rungs := budget.rungs_needed(self.records, self._ess, share)) > 1:
            return self._heat(rungs)
        further = math.ceil(goal * budget.GROWTH) if self._stops_early or self._may_heat else self.sweeps
        if self._budgeted:
            earlier = self._spent(self._before_heating)
            further = min(further, int(goal * (1 - earlier) / max(spent - earlier, 1e-12)))
            # A last short stretch would change nothing.
            if further < 1.02 * goal:
                return None
        return min(further, self.sweeps)

    def _heat(self, rungs: int) -> int:
        self._before_heating, self._latest, self._may_heat, self._ess = self._latest, {}, False, 0.0
        self._first *= budget.LADDER_DELAY
        # The run so far was warm-up too, so the replicas need not discard half of theirs.
        warmup = int(budget.LADDER_WARMUP * self.tuning_sweeps) if self._warmup is None else self._warmup
        self._goal = self._opening()
        self._reach(0, ReplicaPlan(rungs, self.tuning_sweeps, warmup))
        return self._goal

    def _reach(self, goal: int, heating: ReplicaPlan | None = None) -> None:
        """When a checkpoint is due, no further slices begin until all chains are at rest and it is saved."""
        behind = [chain for chain in range(len(self._chains)) if chain not in self._latest or self._behind(chain, goal)]
        while behind:
            for chain in behind:
                self._workers.submit(advance, self._slice(chain, goal, heating), chain)
            for chain, (state, outcome) in self._workers.completed(advance, []):
                self._take(chain, state, outcome)
                if self._behind(chain, goal) and not (self._checkpoint.due and self._can_save):
                    self._workers.submit(advance, self._slice(chain, goal), chain)
                self._report()
            if self._checkpoint.due and not heating:
                self._save()
            behind = [chain for chain in self._latest if self._behind(chain, goal)]

    def _behind(self, chain: int, goal: int) -> bool:
        return self._latest[chain].record.sweeps < goal and self.seconds < self.time_limit

    def _take(self, chain: int, state: "TemperedChain | StoredChain", outcome: Outcome) -> None:
        new = outcome.record
        earlier = self._latest[chain].record if chain in self._latest else new.emptied()
        whole = outcome._replace(record=earlier.extended(new.sweeps, new.draws, new.partitions))
        self._chains[chain], self._latest[chain] = state, whole

    def _slice(self, chain: int, goal: int, heating: ReplicaPlan | None = None) -> Slice:
        local, last = self._workers.local, (self._before_heating if heating else self._latest).get(chain)
        # The time left is shared out, in case the chains have to queue for one core.
        share = max((self.time_limit - self.seconds) / len(self._chains), 0.01)
        seconds = min(_LOCAL_SECONDS if local else _REMOTE_SECONDS, share)
        return Slice(self._chains[chain], last.record.emptied() if last else None, goal, seconds, local, heating)

    def _enough(self) -> bool:
        """Measure the ESS, and say whether the run may stop. One that has to use up its time needs no verdict."""
        summary = summarise(common_draws(self.records))
        ess = float(summary["ess"].fillna(math.inf).min())
        self._ess = ess if math.isfinite(ess) else 0.0
        reached = self._stops_early and ess >= (self._target_ess or 0)
        return reached and not judge(self.records, summary, self.settings).unfinished

    def _report(self) -> None:
        done = sum(outcome.record.sweeps for outcome in self._latest.values()) // len(self._chains)
        shares = [done / self.sweeps, self.seconds / (self.time_limit or 1), self._ess / (self._target_ess or math.inf)]
        if self._budgeted:
            shares += [self._spent(self._latest), self._ess / _USUAL_ESS]
        self._fraction = min(max(self._fraction, *shares), 0.99)
        replicas = max(outcome.settings["replicas"] for outcome in self._latest.values())
        ladder, ess = f", {replicas} replicas" if replicas > 1 else "", f", ESS {self._ess:,.0f}" if self._ess else ""
        self._progress(self._fraction, f"Sweep {done:,}{ladder}{ess}")


def _in_order(outcomes: dict[int, Outcome]) -> list[Outcome]:
    return [outcomes[chain] for chain in sorted(outcomes)]


def _stored_outcomes(records: Sequence[Record], stored: list[dict[str, Any]]) -> dict[int, Outcome]:
    return {
        chain: Outcome(record, unpacked(each["settings"]), integer("effort", each["effort"], 0, math.inf))
        for chain, (record, each) in enumerate(zip(records, stored, strict=True))
    }
