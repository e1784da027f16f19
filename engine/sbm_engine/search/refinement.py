"""Polishing a partition with annealed node moves, splits, merges and fresh divisions."""

import math

import numpy as np

from sbm_engine.search.editor import Pass
from sbm_engine.search.job import Job

HOT, COLD = 1.0, 6.0
TRIALS = 3
NODE_SWEEPS = 4
GIBBS = 5
EPS = 0.1
CYCLES = 20
GBETA = 1.5


def movable_levels(job: Job) -> list[int]:
    stack = job.editor.partition.stack
    return [depth for depth in range(max(1, len(stack) - 1)) if depth == 0 or stack[depth - 1].n_groups > 1]


def cycle(job: Job, beta: float, *, fixed: bool) -> Pass:
    editor = job.editor
    for depth in movable_levels(job):
        held = fixed and depth == 0
        if not held:
            yield from editor.split(depth, GBETA * beta, GIBBS)
        for sweep in range(NODE_SWEEPS):
            yield from editor.move_items(depth, beta, TRIALS, EPS, fixed=held)
            if sweep == NODE_SWEEPS // 2:
                yield from editor.redivide(depth, GBETA * beta, GIBBS, 10, 1.0)
        if not held:
            yield from editor.merge_downhill(depth, 20, 1.0)


def descend(job: Job, *, fixed: bool) -> Pass:
    editor = job.editor
    for _ in range(20):
        before = editor.entropy
        for depth in movable_levels(job):
            yield from editor.move_items(depth, math.inf, 2 * TRIALS, EPS, fixed=fixed and depth == 0)
        if before - editor.entropy <= 1e-5 * abs(before):
            break
    job.keep()


def refine(job: Job, *, fixed: bool) -> Pass:
    job.phase = "refining"
    for index, beta in enumerate(np.geomspace(HOT, COLD, CYCLES)):
        job.fraction = 0.5 + 0.5 * index / CYCLES
        yield from cycle(job, beta, fixed=fixed)
        job.keep()
    yield from descend(job, fixed=fixed)
