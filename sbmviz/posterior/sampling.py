"""Running several chains until there are enough samples, or time is up."""

import inspect
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from sbmviz.checks import number, whole
from sbmviz.executors import Workers
from sbmviz.formats import as_network
from sbmviz.inference.models import check_model
from sbmviz.posterior.pooled import Posterior
from sbmviz.posterior.record import MOST_DRAWS, Record
from sbmviz.posterior.slices import Beginning, Slice, advance, begin
from sbmviz.posterior.starts import starts_for
from sbmviz.posterior.tuning import tune_propensities
from sbmviz.posterior.verdict import common_draws, judge, summarise

DEFAULT_SWEEPS = 2_000
# Trapped chains never reach a target ESS, so without another limit they stop here.
TARGET_SWEEPS = 1_000_000
_MOST_SWEEPS = 2**31 - 1
_FIRST_CHECK, _GROWTH = 500, 1.5
# A slice bounds the work lost to Ctrl-C or with a worker. Between processes it must outweigh sending the chain.
_LOCAL_SECONDS, _REMOTE_SECONDS = 0.2, 2.0


def sample(
    net: Any,
    *,
    model: str = "dc",
    chains: int = 4,
    sweeps: int | None = None,
    warmup: int | None = None,
    start: Any = None,
    target_ess: float | None = None,
    time_limit: float | None = None,
    tune: bool = False,
    keep: int | None = None,
    seed: int | None = None,
    executor: Any = None,
    threads: int | None = None,
    progress: Callable[[float, str], object] | None = None,
    **options: Any,
) -> Posterior:
    """Run several chains from dispersed starts, and judge whether they agree.

    Each chain runs `sweeps` sweeps (2,000 by default), of which the first `warmup` (half by default) are discarded.
    With `target_ess` or `time_limit` (seconds) the run ends at whichever limit comes first. `start` is one start for
    all chains or a list with one for each. `tune` sets the propensities by a short trial. `keep` is the most
    partitions kept of each chain. Other options go to :class:`sbmviz.Chain`. Ctrl-C returns the samples so far.
    """
    network = as_network(net)
    model = check_model(network, model).name
    _check_options(options)
    chains = whole("chains", chains, 1, 10_000)
    if target_ess is not None:
        target_ess = number("target_ess", target_ess, 1, 1e7)
    if time_limit is not None:
        time_limit = number("time_limit", time_limit, 0)
    if sweeps is None:
        sweeps = _MOST_SWEEPS if time_limit is not None else TARGET_SWEEPS if target_ess else DEFAULT_SWEEPS
    sweeps = whole("sweeps", sweeps, 1)
    keeping = {
        "warmup": None if warmup is None else whole("warmup", warmup, 0, sweeps - 1),
        "keep": None if keep is None else whole("keep", keep, 16),
        "most_draws": max(MOST_DRAWS, math.ceil(16 * (target_ess or 0) / chains)),
    }
    seed = int(np.random.default_rng().integers(2**53)) if seed is None else whole("seed", seed, 0, 2**128)
    seeds = np.random.SeedSequence(seed).generate_state(chains + 1).tolist()
    starts = starts_for(start, chains, options.get("n_groups"))
    fit_seconds = None if time_limit is None else max(time_limit / 4, 0.01)

    def beginning(start: Any, seed: int) -> Beginning:
        return Beginning(options | {"model": model, "start": start, "seed": seed}, keeping, fit_seconds)

    with Workers(network, executor=executor, threads=threads) as workers:
        run = _Run(workers, sweeps, target_ess, time_limit, progress or (lambda fraction, text: None))
        run.prepare()
        if tune:
            run.progress(0.0, "Tuning the moves")
            seconds = 4.0 if time_limit is None else min(4.0, time_limit / 4)
            tuned = tune_propensities(begin(network, beginning("fit", seeds[-1])), seconds=seconds)
            options["propensities"] = tuned.propensities
        run.settings = {
            "chains": chains,
            "seed": seed,
            "n_groups": options.get("n_groups"),
            "start": [each if isinstance(each, str) else "given" for each in starts],
        }
        interrupted = run.finish([beginning(*pair) for pair in zip(starts, seeds, strict=False)])
    return Posterior(network, model, run.records, run.settings, seconds=run.seconds, interrupted=interrupted)


class _Run:
    """Chains take turns in slices. Only the sweeps to reach decide the samples, not where or when slices run."""

    def __init__(
        self,
        workers: Workers,
        sweeps: int,
        target_ess: float | None,
        time_limit: float | None,
        progress: Callable[[float, str], object],
    ) -> None:
        self.workers, self.sweeps, self.target_ess, self.progress = workers, sweeps, target_ess, progress
        self.time_limit = math.inf if time_limit is None else time_limit
        self.settings: dict[str, Any] = {}
        self._chains: list[Any] = []
        self._records: dict[int, Record] = {}
        self._began, self._ess, self._fraction = time.monotonic(), 0.0, 0.0

    @property
    def records(self) -> list[Record]:
        return [self._records[chain] for chain in sorted(self._records)]

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def prepare(self) -> None:
        """Compile before the clock starts."""
        from sbm_engine.compiling import compile_kernels, is_compiled

        if self.workers.local and not is_compiled():
            self.progress(0.0, "Compiling")
            compile_kernels()
        self._began = time.monotonic()

    def finish(self, beginnings: list[Beginning]) -> bool:
        """Run to the end, and say whether Ctrl-C brought it."""
        self._chains = list(beginnings)
        goal = min(_FIRST_CHECK, self.sweeps) if self.target_ess else self.sweeps
        try:
            self.progress(0.0, "Starting the chains")
            self._reach(goal)
            while goal < self.sweeps and self.seconds < self.time_limit and not self._enough():
                goal = min(int(goal * _GROWTH), self.sweeps)
                self._reach(goal)
        except KeyboardInterrupt:
            if not self._records:
                raise
            return True
        self.progress(1.0, "Done")
        return False

    def _reach(self, goal: int) -> None:
        for chain, outcome in self.workers.completed(advance, [self._slice(i, goal) for i in range(len(self._chains))]):
            new = outcome.record
            self._chains[chain] = outcome.chain
            self._records[chain] = self._records.get(chain, new).extended(new.sweeps, new.draws, new.partitions)
            self.settings = outcome.settings | self.settings
            if new.sweeps < goal and self.seconds < self.time_limit:
                self.workers.submit(advance, self._slice(chain, goal), chain)
            self._report()

    def _slice(self, chain: int, goal: int) -> Slice:
        local, record = self.workers.local, self._records.get(chain)
        # The time left is shared out, in case the chains have to queue for one core.
        share = max((self.time_limit - self.seconds) / len(self._chains), 0.01)
        seconds = min(_LOCAL_SECONDS if local else _REMOTE_SECONDS, share)
        return Slice(self._chains[chain], record and record.emptied(), goal, seconds, local)

    def _enough(self) -> bool:
        summary = summarise(common_draws(self.records))
        ess = float(summary["ess"].fillna(math.inf).min())
        self._ess = ess if math.isfinite(ess) else 0.0
        return ess >= (self.target_ess or 0) and not judge(self.records, summary, self.settings).unfinished

    def _report(self) -> None:
        done = sum(record.sweeps for record in self.records) // len(self._chains)
        shares = [done / self.sweeps, self.seconds / (self.time_limit or 1), self._ess / (self.target_ess or 1)]
        self._fraction = min(max(self._fraction, *shares), 0.99)
        self.progress(self._fraction, f"Sweep {done:,}" + (f", ESS {self._ess:,.0f}" if self._ess else ""))


def _check_options(options: dict[str, Any]) -> None:
    from sbmviz.inference.chain import Chain

    known = [name for name, option in inspect.signature(Chain).parameters.items() if option.kind is option.KEYWORD_ONLY]
    for name in options.keys() - known:
        raise ValueError(f"sample has no option {name!r}. Besides its own it takes a chain's: {', '.join(known)}.")
