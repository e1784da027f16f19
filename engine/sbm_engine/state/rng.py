"""SplitMix64 (Steele, Lea and Flood 2014), the kernels' random numbers.

Its whole state is one word. So a chain can be saved exactly, and each entry of a batch can have a stream of its own.
"""

import numpy as np

from sbm_engine.jit import Ints, Struct, inline

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


class Rng(Struct):
    state: int


def draw_state(generator: np.random.Generator) -> int:
    return int(generator.integers(-(2**63), 2**63))


@inline
def _next(rng: Rng) -> np.uint64:
    bits = np.uint64(rng.state) + _STEP
    rng.state = np.int64(bits)  # type: ignore[assignment]
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(rng: Rng) -> float:
    """In [0, 1)."""
    return float(np.int64(_next(rng) >> np.uint64(11))) * 2.0**-53


@inline
def below(rng: Rng, count: int) -> int:
    """A uniform integer from 0 to `count` - 1."""
    return int(uniform(rng) * count)


@inline
def branch(rng: Rng, seed: int, index: int) -> None:
    """Start the stream that belongs to one item of a batch, whichever thread handles it."""
    rng.state = seed ^ index
    rng.state = np.int64(_next(rng))  # type: ignore[assignment]


@inline
def shuffle(rng: Rng, items: Ints, count: int) -> None:
    for last in range(1, count):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]
