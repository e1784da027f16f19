"""A bracket on the number of groups: the best partition and its nearest neighbour on each side."""

from sbm_engine.search.job import Found


class Bracket:
    def __init__(self) -> None:
        self._found: list[Found] = []

    @property
    def best(self) -> Found:
        return min(self._found, key=lambda found: found.score)

    def add(self, found: Found) -> None:
        self._found = sorted([*self._found, found], key=lambda each: each.n_groups)
        at = next(index for index, each in enumerate(self._found) if each is self.best)
        # The partition with fewest groups stays too, as a later round may fall below the best.
        self._found = self._found[:1] + self._found[max(1, at - 1) : at + 2]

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
