"""What the exports need from a result, whichever kind it is."""

import re
from typing import Any

import numpy as np

from sbm_engine.partitions import project
from sbmviz.results.base import Several


def checked_colours(result: Any, colours: Any) -> np.ndarray:
    """One "#rrggbb" for each group. By default, those of its pictures."""
    size = result.n_groups
    if colours is None:
        # The palette imports matplotlib, which a table of groups need not wait for.
        from sbmviz.colours.colouring import colour_groups
        from sbmviz.colours.palette import as_hex, group_colours

        if isinstance(result, Several):
            return group_colours(np.arange(size))
        colouring = colour_groups(result.network, project(result.levels), modules=lambda: result.modules)
        return np.array(as_hex(colouring.tables[0]), str)
    given = np.array(list(colours), dtype=str)
    if len(given) < size or not all(re.fullmatch("#[0-9a-fA-F]{6}", colour) for colour in given):
        raise ValueError(f'colours must hold one "#rrggbb" for each of the {size:,} groups.')
    return given
