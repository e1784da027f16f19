"""A bracket on the number of groups: the best partition so far, between its nearest neighbours."""

from collections.abc import Callable

from sbm_engine.chunked_sweeps import Pass
from sbm_engine.partitions import count_groups
from sbm_engine.search.search_state import SearchState, Solution


def best_tried(found: list[Solution]) -> Solution:
    """Of two with the same score, it is the one with fewer groups."""
    return min(found, key=lambda each: (each.score, each.n_groups))


def next_count(found: list[Solution]) -> int | None:
    """The middle of the wider gap beside the best, or None when there is no gap."""
    counts, best = [each.n_groups for each in found], best_tried(found).n_groups
    lower = max((count for count in counts if count < best), default=best)
    upper = min((count for count in counts if count > best), default=best)
    far = lower if best - lower > upper - best else upper
    return (best + far) // 2 if abs(far - best) > 1 else None


def scan(search: SearchState, attempt: Callable[[int], Pass], most: int, guess: int | None = None) -> Pass:
    """For methods that hold B fixed. Where it is not given, B moves ever further until the score worsens.

    It steps to both sides of a guess, or else doubles from the fewest groups. The bracket is then bisected.
    """
    plan, found, tried = search.plan, list[Solution](), set[int]()
    search.phase = "searching"

    def at(n_groups: int) -> Pass:
        yield from attempt(n_groups)
        tried.add(n_groups)
        found.append(search.keep())
        search.rounds += 1
        yield

    given = count_groups(plan.start[0]) if plan.start else plan.n_groups
    yield from at(count := given or guess or search.rules.fewest)
    if given:
        return
    while guess is None and count < min(most, 4 * best_tried(found).n_groups):
        yield from at(count := min(2 * count, most))
    for step in (1, -1) if guess else ():
        before = None
        while before is not best_tried(found) and (further := min(max(count + step, 1), most)) not in tried:
            before, step = best_tried(found), 2 * step
            yield from at(further)
    # An attempt may leave groups empty, and so not narrow the bracket.
    while (middle := next_count(found)) is not None and middle not in tried:
        yield from at(middle)
