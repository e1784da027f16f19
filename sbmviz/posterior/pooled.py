"""The samples of several chains, taken together."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from sbm_engine.models.catalog import MODELS
from sbm_engine.partitions import count_groups
from sbm_engine.rules import Rules
from sbmviz.checks import integer, one_of
from sbmviz.inference.grouping import Grouping
from sbmviz.inference.models import entropy
from sbmviz.inference.result import node_table
from sbmviz.inference.uses import packed, unpacked, used
from sbmviz.network import Network
from sbmviz.posterior import consensus, storage
from sbmviz.posterior.links import Links
from sbmviz.posterior.record import Record
from sbmviz.posterior.verdict import Verdict, common_draws, judge, still_falling, summarise
from sbmviz.storage.archive import Archive, write_archive
from sbmviz.storage.targets import Target

COASSIGNED_NODES = 5_000
_DENSE_CELLS = 100_000_000
_TABLE_GROUPS = 50


class Posterior(Grouping):
    """The samples of several chains, taken together. `sample` returns one.

    Everything is computed from the sweeps after the warm-up, on first use.

    Parameters
    ----------
    network : Network
        The network that was sampled.
    model : str
        The model's name.
    records : sequence of Record
        What was kept of each chain.
    settings : mapping
        The options of the run, with the seed that was used.
    seconds : float
        The time taken, without compilation.
    interrupted : bool
        Whether Ctrl-C ended the run.

    Examples
    --------
    >>> import sbmviz
    >>> posterior = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0)
    >>> len(posterior.labels)
    34
    """

    def __init__(
        self,
        network: Network,
        model: str,
        records: Sequence[Record],
        settings: Mapping[str, Any],
        *,
        seconds: float = 0.0,
        interrupted: bool = False,
    ) -> None:
        self.network, self.model, self.settings = network, model, dict(settings)
        self.seconds, self.interrupted = seconds, interrupted
        self._records = tuple(records)

    def __repr__(self) -> str:
        return (
            f"<Posterior of {self.model!r}: {len(self._records)} chains, {min(self.sweeps):,} sweeps. {self.verdict}>"
        )

    @property
    def sweeps(self) -> tuple[int, ...]:
        """The length of each chain, warm-up included."""
        return tuple(record.sweeps for record in self._records)

    @property
    def converged(self) -> bool:
        """Whether the chains pass every check. If not, `verdict` says why."""
        return self._verdict.converged

    @property
    def verdict(self) -> str:
        """One sentence on whether to believe the chains, and what to do next."""
        return self._verdict.text

    @cached_property
    def traces(self) -> dict[str, np.ndarray]:
        """A (chains, draws) array for each row of the summary."""
        return common_draws(self._records)

    def summary(self) -> pd.DataFrame:
        """Mean, standard deviation, bulk ESS and rank-normalised split R-hat. A constant has no ESS or R-hat.

        Examples
        --------
        >>> import sbmviz
        >>> posterior = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0)
        >>> list(posterior.summary().index)
        ['entropy', 'n_groups', 'effective_groups']
        """
        return self._summary.copy()

    def to_arviz(self) -> Any:
        """The traces, as ArviZ's posterior group. This needs the extra "arviz".

        Examples
        --------
        >>> import sbmviz
        >>> posterior = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0)
        >>> posterior.to_arviz().posterior["entropy"].shape
        (4, 100)
        """
        try:
            import arviz
        except ImportError as error:
            raise ImportError('This needs ArviZ: pip install "sbmviz[arviz]"') from error
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=self.traces)
        return arviz.from_dict({"posterior": self.traces})

    @property
    def labels(self) -> np.ndarray:
        """The consensus: each node's likeliest group, numbered from the largest."""
        return self._memberships[0]

    @cached_property
    def levels(self) -> list[np.ndarray]:  # type: ignore[override]
        """The consensus at each level. A group joins the parent that most of its nodes have."""
        return (
            consensus.hierarchy(self.labels, self._samples, self._rules) if MODELS[self.model].nested else [self.labels]
        )

    @property
    def n_groups(self) -> int:
        """The number of groups in the consensus."""
        return count_groups(self.labels)

    @cached_property
    def entropy(self) -> float:
        """That of the consensus partition."""
        return entropy(
            self.network, self.levels if MODELS[self.model].nested else self.labels, self.model, **used(self.settings)
        )

    @property
    def sparse_marginals(self) -> sparse.csr_array:
        """`marginals` as a sparse array, for large networks."""
        return self._memberships[1]

    @cached_property
    def marginals(self) -> np.ndarray:
        """Each node's probability of each group. Columns from `n_groups` on are groups that come and go."""
        rows, columns = self.sparse_marginals.shape
        if rows * columns > _DENSE_CELLS:
            raise ValueError(f"A table of {rows:,} nodes by {columns:,} groups is too large. Use sparse_marginals.")
        return self.sparse_marginals.toarray()

    def to_frame(self) -> pd.DataFrame:
        """One row for each node: its group and runner-up with their probabilities, and up to 50 groups, all of them.

        Examples
        --------
        >>> import sbmviz
        >>> posterior = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0)
        >>> list(posterior.to_frame())[:5]
        ['name', 'group', 'probability', 'second_group', 'second_probability']
        """
        extra = dict(self._choices)
        if self.n_groups <= _TABLE_GROUPS:
            columns = self.sparse_marginals[:, : self.n_groups].toarray().T
            extra |= {f"probability_{group}": column for group, column in enumerate(columns)}
        return node_table(self.network, self.levels, extra, self.settings)

    def uncertain_nodes(self, n: int = 20) -> pd.DataFrame:
        """The nodes that change groups, the least sure first.

        Parameters
        ----------
        n : int, default 20
            The most to list.

        Returns
        -------
        DataFrame
            Indexed by node number.

        Examples
        --------
        >>> import sbmviz
        >>> posterior = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0)
        >>> len(posterior.uncertain_nodes(5))
        5
        """
        chances = self._choices["probability"]
        nodes = np.argsort(chances, kind="stable")[: integer("n", n, 0)]
        nodes = nodes[self._choices["second_group"][nodes] >= 0]
        columns = {"name": self.network.names, "group": self.labels, **self._choices}
        return pd.DataFrame({title: values[nodes] for title, values in columns.items()}, index=nodes)

    def coassignment(self, nodes: ArrayLike | None = None) -> np.ndarray:
        """The probability that each two nodes share a group.

        Parameters
        ----------
        nodes : array-like of int, optional
            Up to 5,000 node numbers. By default, all nodes.

        Returns
        -------
        ndarray
            With a row and a column for each of those nodes.

        Examples
        --------
        >>> import sbmviz
        >>> posterior = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0)
        >>> posterior.coassignment([0, 1, 33]).shape
        (3, 3)
        """
        chosen = np.arange(self.network.n_nodes) if nodes is None else self._node_numbers("nodes", nodes).ravel()
        if len(chosen) > COASSIGNED_NODES:
            raise ValueError(
                f"{len(chosen):,} nodes are too many for a table. Pass up to {COASSIGNED_NODES:,} as nodes."
            )
        together = np.zeros((len(chosen),) * 2)
        for first in range(0, len(self._samples), 255):
            counts = np.zeros(together.shape, dtype=np.uint8)
            for levels in self._samples[first : first + 255]:
                labels = levels[0][chosen]
                counts += (labels[:, None] == labels).view(np.uint8)
            together += counts
        return together / len(self._samples)

    def link_scores(self, pairs: ArrayLike) -> np.ndarray:
        """How much likelier the network is with an edge than without it.

        Parameters
        ----------
        pairs : array-like of int
            A row of two different node numbers for each edge.

        Returns
        -------
        ndarray
            One score for each pair. It is a ranking, and not a probability.

        Examples
        --------
        >>> import sbmviz
        >>> posterior = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0)
        >>> posterior.link_scores([(0, 9), (0, 1)]).shape
        (2,)
        """
        numbers = self._node_numbers("pairs", pairs)
        if numbers.size and (numbers.ndim != 2 or numbers.shape[1] != 2 or (numbers[:, 0] == numbers[:, 1]).any()):
            raise ValueError("pairs must have one row for each pair of two different nodes, such as [(0, 5), (2, 3)].")
        return self._links.scores(numbers.reshape(-1, 2))

    def missing_links(self, n: int = 20) -> pd.DataFrame:
        """The unlinked pairs with the highest `link_scores`.

        Parameters
        ----------
        n : int, default 20
            The most to list.

        Returns
        -------
        DataFrame
            The pairs by name, indexed by node numbers.

        Examples
        --------
        >>> import sbmviz
        >>> posterior = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0)
        >>> list(posterior.missing_links(3))
        ['source', 'target', 'score']
        """
        return self._link_table(*self._links.missing(integer("n", n, 0)))

    def spurious_links(self, n: int = 20) -> pd.DataFrame:
        """The linked pairs with the lowest `link_scores`.

        Parameters
        ----------
        n : int, default 20
            The most to list.

        Returns
        -------
        DataFrame
            The pairs by name, indexed by node numbers.

        Examples
        --------
        >>> import sbmviz
        >>> posterior = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0)
        >>> list(posterior.spurious_links(3))
        ['source', 'target', 'score']
        """
        return self._link_table(*self._links.spurious(integer("n", n, 0)))

    def save(self, path: Target) -> None:
        """Write a .sbm file, which `sbmviz.load` opens.

        Parameters
        ----------
        path : str, path or binary file
            Where to write. A path is replaced in one step, so a failure leaves an earlier file whole.

        Examples
        --------
        >>> import sbmviz
        >>> posterior = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0)
        >>> posterior.save("karate.sbm")
        """
        chains, arrays = storage.pack(self._records)
        meta = {name: getattr(self, name) for name in ("model", "settings", "seconds", "interrupted")}
        write_archive(
            path, "posterior", self.network, meta | {"chains": chains, "settings": packed(self.settings)}, arrays
        )

    @classmethod
    def from_archive(cls, archive: Archive) -> "Posterior":
        """Rebuild a saved posterior. `sbmviz.load` calls this, and is the usual way in.

        Parameters
        ----------
        archive : Archive
            The contents of a .sbm file.

        Examples
        --------
        >>> import sbmviz
        >>> posterior = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0)
        >>> posterior.save("run.sbm")
        >>> isinstance(sbmviz.load("run.sbm"), sbmviz.Posterior)
        True
        """
        meta, network = archive.meta, archive.network
        records = storage.unpack(meta["chains"], archive.arrays, network.n_nodes)
        extras: dict[str, Any] = {"seconds": float(meta["seconds"]), "interrupted": bool(meta["interrupted"])}
        posterior = cls(network, one_of("model", meta["model"], MODELS), records, unpacked(meta["settings"]), **extras)
        # Judging reads the settings and the traces, so damage to them shows now and not on first use.
        _ = posterior.verdict, posterior._rules
        return posterior

    @cached_property
    def _summary(self) -> pd.DataFrame:
        return summarise(self.traces)

    @cached_property
    def _verdict(self) -> Verdict:
        return judge(self._records, self._summary, self.settings)

    @cached_property
    def _samples(self) -> list[consensus.Levels]:
        """Equally many from each chain that has arrived, or the starts if no chain has finished a sweep."""
        states = zip(self._records, still_falling(self._records), strict=True)
        chains = [record.partitions for record, falling in states if record.partitions and not falling]
        if not chains:
            return [(record.origin,) for record in self._records]
        count = max(map(len, chains))
        return [kept[i * len(kept) // count].levels for kept in chains for i in range(count)]

    @cached_property
    def _memberships(self) -> tuple[np.ndarray, sparse.csr_array]:
        return consensus.memberships([levels[0] for levels in self._samples], self._rules)

    @cached_property
    def _rules(self) -> Rules:
        return self._uses().rules

    @cached_property
    def _choices(self) -> dict[str, np.ndarray]:
        others = self.sparse_marginals.copy()
        own = others.indices == np.repeat(self.labels, np.diff(others.indptr))
        first = others.data[own]
        others.data[own] = 0
        second = np.maximum.reduceat(others.data, others.indptr[:-1])
        runner_up = np.where(second > 0, consensus.likeliest(others), -1)
        return {"probability": first, "second_group": runner_up, "second_probability": second}

    @cached_property
    def _links(self) -> Links:
        if MODELS[self.model].needs_values:
            raise ValueError(f"The model {self.model} takes the edges as given, so it says nothing of missing links.")
        return Links(self.network, self._samples, MODELS[self.model].degree_corrected, self._rules.types)

    def _link_table(self, pairs: np.ndarray, scores: np.ndarray) -> pd.DataFrame:
        names = self.network.names
        numbers = pd.MultiIndex.from_arrays(pairs.T)
        return pd.DataFrame({"source": names[pairs[:, 0]], "target": names[pairs[:, 1]], "score": scores}, numbers)

    def _node_numbers(self, name: str, given: ArrayLike) -> np.ndarray:
        numbers, count = np.asarray(given), self.network.n_nodes
        if numbers.size and (numbers.dtype.kind not in "iu" or numbers.min() < 0 or numbers.max() >= count):
            raise ValueError(f"{name} must hold node numbers from 0 to {count - 1:,}, not names.")
        return numbers.astype(np.int64)
