"""The lessons, in teaching order, by the name in their links."""

from sbmviz.lessons import (
    blocks,
    degrees,
    detectability,
    melting,
    move,
    overfitting,
    proposals,
    resolution,
    splits,
    traps,
)

_MODULES = (blocks, degrees, overfitting, proposals, traps, melting, splits, detectability, resolution, move)
LESSONS = {module.LESSON.name: module.LESSON for module in _MODULES}
