"""Building the upper levels of a nested model, by agglomeration at each level in turn."""

import math
from collections.abc import Generator

import numpy as np

from sbm_engine.partitions import count_groups
from sbm_engine.search.editor import Pass
from sbm_engine.search.search_state import Found, SearchState, lowest

_SIGMA = 1.8
_TRIALS = 8


def best_hierarchy(search: SearchState, stages: list[Found], stride: int) -> Generator[None, None, Found]:
    """A hierarchy pays for more groups than a flat model, so try finer and finer stages until that stops paying."""
    search.phase = "building hierarchy"
    coarsest, tried = lowest(stages).n_groups, []
    for stage in reversed(stages[::stride]):
        if stage.n_groups >= coarsest:
            search.assign(stage.levels[:1])
            yield from build_levels(search)
            tried.append(search.keep())
            if tried[-1].score > lowest(tried).score and tried[-1].n_groups > 1.6 * lowest(tried).n_groups:
                break
            if search.time_spent() > 0.6:
                break
    return lowest(tried)


def build_levels(search: SearchState) -> Pass:
    """Replace everything above the lowest level."""
    editor, height, rules = search.editor, search.plan.height, search.rules
    levels = editor.partition.levels()[:1]
    for depth in range(1, height - 1):
        count = count_groups(levels[-1])
        if count < rules.n_types + 2:
            break
        editor.assign(rules.padded([*levels, np.arange(count)], depth + 2), max(1, depth - 1))
        least, best = math.inf, rules.padded(levels, depth + 1)[-1]
        while editor.count(depth) > rules.n_types and editor.count(depth) * 2 > count_groups(best):
            yield from editor.merge_down_to(depth, int(editor.count(depth) / _SIGMA), _TRIALS, 0.0)
            for _ in range(2):
                yield from editor.move_items(depth, math.inf, _TRIALS // 2, 0.0, fixed=True)
            if editor.entropy < least:
                least, best = editor.entropy, editor.partition.levels()[depth]
        levels.append(best)
    editor.assign(rules.padded(levels, height), 1)
