"""What a chain records at each sweep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

QUANTITIES = ("entropy", "n_groups", "effective_groups")


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """What a chain records at each sweep. `Chain.run` returns one.

    Parameters
    ----------
    entropy : ndarray
        The entropy, in nats.
    n_groups : ndarray
        The number of groups B, at the lowest level.
    level_groups : ndarray
        The effective number of groups B_e, with a column for each level.
    labels : ndarray or None
        A row of node labels for each sweep, if they were kept.

    Examples
    --------
    >>> import sbmviz
    >>> chain = sbmviz.Chain(sbmviz.datasets.load("karate"), seed=0)
    >>> chain.run(50).effective_groups.shape
    (50,)
    """

    entropy: np.ndarray
    n_groups: np.ndarray
    level_groups: np.ndarray
    labels: np.ndarray | None = None

    @property
    def effective_groups(self) -> np.ndarray:
        """B_e, the exponential of the entropy of the group sizes."""
        return self.level_groups[:, 0]

    @classmethod
    def joined(cls, traces: "Sequence[Trace]") -> "Trace":
        """Several runs as one.

        Parameters
        ----------
        traces : sequence of Trace
            In order. The result has labels if all of them do.

        Examples
        --------
        >>> import sbmviz
        >>> chain = sbmviz.Chain(sbmviz.datasets.load("karate"), seed=0)
        >>> len(sbmviz.Trace.joined([chain.run(20), chain.run(30)]))
        50
        """
        names = ["entropy", "n_groups", "level_groups"]
        if all(each.labels is not None for each in traces):
            names.append("labels")
        return cls(*(np.concatenate([getattr(each, name) for each in traces]) for name in names))

    def draws(self, last_sweep: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """The sweeps' numbers, and a table with columns for the entropy, B and B_e.

        Parameters
        ----------
        last_sweep : int, optional
            The number of the last sweep. By default, they count from 1.
        """
        sweeps = np.arange(1, len(self) + 1) + max(last_sweep - len(self), 0)
        return sweeps, np.column_stack([getattr(self, name) for name in QUANTITIES])

    def __len__(self) -> int:
        return len(self.entropy)

    def __repr__(self) -> str:
        return f"<Trace of {len(self):,} sweeps>"


class TraceBuffer:
    """The latest sweeps of a chain, in bounded memory."""

    LIMIT = 200_000

    def __init__(self, first: Trace) -> None:
        self._parts, self._length = [first], len(first)

    def append(self, trace: Trace) -> None:
        if len(trace):
            self._parts.append(_latest(trace, self.LIMIT))
            self._length += len(trace)
        if self._length > 2 * self.LIMIT or len(self._parts) > 1_000:
            self.joined()

    def joined(self) -> Trace:
        self._parts = [_latest(Trace.joined(self._parts), self.LIMIT)]
        self._length = len(self._parts[0])
        return self._parts[0]


def _latest(trace: Trace, count: int) -> Trace:
    return Trace(trace.entropy[-count:].copy(), trace.n_groups[-count:].copy(), trace.level_groups[-count:].copy())


def stored_trace(arrays: Mapping[str, np.ndarray], height: int) -> Trace:
    entropy, n_groups, level_groups = parts = arrays["entropy"], arrays["n_groups"], arrays["level_groups"]
    shaped = entropy.ndim == 1 and n_groups.shape == entropy.shape and level_groups.shape == (len(entropy), height)
    if not shaped or [part.dtype.kind for part in parts] != [*"fif"] or not all(np.isfinite(p).all() for p in parts):
        raise ValueError("its trace is not a row of numbers for each sweep")
    return Trace(*parts)
