"""A bracket on the number of groups: the best partition so far, between its nearest neighbours."""

from collections.abc import Callable, Iterable

from sbm_engine.chunked_sweeps import Pass
from sbm_engine.partitions import count_groups
from sbm_engine.search.search_state import SearchState, Solution, lowest


class Bracket:
    def __init__(self, found: Iterable[Solution] = ()) -> None:
        self._found = sorted(found, key=lambda each: each.n_groups)

    @property
    def best(self) -> Solution:
        return lowest(self._found)

    def add(self, found: Solution) -> None:
        self._found = sorted([*self._found, found], key=lambda each: each.n_groups)

    def above(self, n_groups: int) -> Solution:
        """The stored partition with fewest groups above this number, or else the one with most."""
        return next((found for found in self._found if found.n_groups > n_groups), self._found[-1])

    def next_count(self) -> int | None:
        """The middle of the wider gap beside the best, or None when there is no gap."""
        counts, best = [found.n_groups for found in self._found], self.best.n_groups
        lower = max((count for count in counts if count < best), default=best)
        upper = min((count for count in counts if count > best), default=best)
        far = lower if best - lower > upper - best else upper
        return (best + far) // 2 if abs(far - best) > 1 else None


def scan(search: SearchState, attempt: Callable[[int], Pass], most: int, guess: int | None = None) -> Pass:
    """For methods that hold B fixed. Where it is not given, B moves ever further until the score worsens.

    It steps to both sides of a guess, or else doubles from the fewest groups. The bracket is then bisected.
    """
    plan, bracket, tried = search.plan, Bracket(), set[int]()
    search.phase = "searching"

    def at(n_groups: int) -> Pass:
        yield from attempt(n_groups)
        tried.add(n_groups)
        bracket.add(search.keep())
        search.rounds += 1
        yield

    given = count_groups(plan.start[0]) if plan.start else plan.n_groups
    yield from at(count := given or guess or search.rules.fewest)
    if given:
        return
    while guess is None and count < min(most, 4 * bracket.best.n_groups):
        yield from at(count := min(2 * count, most))
    for step in (1, -1) if guess else ():
        before = None
        while before is not bracket.best and (further := min(max(count + step, 1), most)) not in tried:
            before, step = bracket.best, 2 * step
            yield from at(further)
    # An attempt may leave groups empty, and so not narrow the bracket.
    while (middle := bracket.next_count()) is not None and middle not in tried:
        yield from at(middle)
