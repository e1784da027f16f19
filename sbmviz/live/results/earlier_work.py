"""A visitor's networks and results. Each is noted while it is in use, so whatever replaces it loses nothing."""

from collections import Counter
from collections.abc import Hashable
from itertools import count
from typing import Any, NamedTuple

from sbmviz import datasets
from sbmviz.inference.data_used import with_nouns
from sbmviz.live.intake.origins import as_read
from sbmviz.live.results.comparison import Comparison
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.posterior.posterior import Posterior
from sbmviz.results.base import Result
from sbmviz.text.words import counted

Work = Network | Result | Comparison
MOST_KEPT = 30
# Nodes and edges, in all the networks but the newest.
MOST_SIZE = 20_000_000
# Dragging a slider during a run makes many posteriors of a moment each. One is kept from this age on, or on a pause.
LEAST_SECONDS = 5.0


def network_of(work: Work) -> Network:
    """As it was read, so that the work on a log and on its pairs counts as work on one network."""
    return as_read(work if isinstance(work, Network) else work.network)


class Entry(NamedTuple):
    number: int
    work: Work

    @property
    def network(self) -> Network:
        return network_of(self.work)

    @property
    def title(self) -> str:
        work, name = self.work, (self.network.title or "Your network")[:40]
        if isinstance(work, Network):
            about = work.summary
        elif isinstance(work, Comparison):
            about = f"comparison of {counted(len(work.entries), 'fit')}"
        elif isinstance(work, Posterior):
            about = f"posterior of {counted(len(work.sweeps), 'chain')}, {counted(min(work.sweeps), 'sweep')}"
        else:
            about = f"{counted(work.n_groups, 'group')}, {with_nouns(work.model_in_words[0], work.settings)}"
        return f"{self.number}. {name}: {about}"


class EarlierWork:
    """`entries` are in the order in which they were last noted. Work that goes on has one key, and so one entry."""

    def __init__(self) -> None:
        self.entries: dict[Hashable, Entry] = {}
        self._numbers = count(1)

    def latest(self, kind: Any, network: Network) -> Any:
        """The newest work of this class on the network, or None."""
        works = (entry.work for entry in reversed(self.entries.values()) if entry.network is as_read(network))
        return next((work for work in works if isinstance(work, kind)), None)

    def note_run(self, snapshot: Snapshot, *, paused: bool, of_posterior: bool) -> None:
        """`of_posterior` says that the user is looking at the samples, even if their consensus is not the answer."""
        network, best, posterior = snapshot.network, snapshot.best, snapshot.posterior
        # Until a saved posterior's chains have run, the best partition is only its consensus.
        if best is not None and (posterior is None or snapshot.sweeps):
            self.note(best, snapshot.first_run)
        wanted = of_posterior or posterior is snapshot.answer
        if posterior is not None and wanted and (paused or posterior.seconds >= LEAST_SECONDS):
            self.note(posterior, (snapshot.run, snapshot.marked) if snapshot.sweeps else None)
        if datasets.name_of(network) is None and self.latest(object, network) is None:
            # Another reading of the same file takes its place.
            self.note(network, network.title or None)

    def note(self, work: Work, key: Hashable = None) -> None:
        key = work if key is None else key
        if key in self.entries and self.entries[key].work is work and key is not work:
            return
        network = network_of(work)
        # A network is listed alone only until it has a result.
        replaced = [
            self.entries.pop(other)
            for other, entry in list(self.entries.items())
            if other == key or entry.work is work or (isinstance(entry.work, Network) and entry.network is network)
        ]
        self.entries[key] = Entry(replaced[0].number if replaced else next(self._numbers), work)
        while len(self.entries) > MOST_KEPT:
            self._drop_oldest(Counter(entry.network for entry in self.entries.values()).most_common(1)[0][0])
        while sum(each.n_nodes + each.n_edges for each in self.networks() - {network}) > MOST_SIZE:
            self._drop_oldest(max(self.networks() - {network}, key=lambda each: each.n_edges))

    def networks(self) -> set[Network]:
        return {entry.network for entry in self.entries.values()}

    def _drop_oldest(self, network: Network) -> None:
        """Of the network's commonest kind, so that trying many models does not push out its one fit in time."""
        kinds = {key: type(entry.work) for key, entry in self.entries.items() if entry.network is network}
        commonest = Counter(kinds.values()).most_common(1)[0][0]
        del self.entries[next(key for key, kind in kinds.items() if kind is commonest)]
