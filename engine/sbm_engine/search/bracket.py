"""A bracket on the number of groups: the best partition so far, between its nearest neighbours."""

from collections.abc import Iterable

from sbm_engine.search.search_state import Found, lowest


class Bracket:
    def __init__(self, found: Iterable[Found] = ()) -> None:
        self._found = sorted(found, key=lambda each: each.n_groups)

    @property
    def best(self) -> Found:
        return lowest(self._found)

    def add(self, found: Found) -> None:
        self._found = sorted([*self._found, found], key=lambda each: each.n_groups)

    def above(self, n_groups: int) -> Found:
        """The stored partition with fewest groups above this number, or else the one with most."""
        return next((found for found in self._found if found.n_groups > n_groups), self._found[-1])

    def next_count(self) -> int | None:
        """The middle of the wider gap beside the best, or None when there is no gap."""
        counts, best = [found.n_groups for found in self._found], self.best.n_groups
        lower = max((count for count in counts if count < best), default=best)
        upper = min((count for count in counts if count > best), default=best)
        far = lower if best - lower > upper - best else upper
        return (best + far) // 2 if abs(far - best) > 1 else None
