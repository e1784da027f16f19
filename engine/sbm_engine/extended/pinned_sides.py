"""Pins in the two-group workspace. It holds at most two classes, and the Gibbs sweeps leave their nodes alone."""

from sbm_engine.jit import late_kernel
from sbm_engine.moves.division import Division, transfer
from sbm_engine.state.level import Level


@late_kernel
def gather_pins(division: Division, level: Level) -> None:
    """Mend a first guess: each class goes to one side, two classes to different ones, and neither side is empty.

    This reads only the guess and the pins, so the staged split still depends on the merged group alone.
    """
    pins, leading, side, free = level.graph.pins, -1, 0, -1
    for number in range(division.size):
        pin = pins[division.items[number]]
        if pin < 0:
            free = number
            continue
        if leading < 0:
            leading, side = pin, division.sides[number]
        if division.sides[number] != side ^ (pin != leading):
            transfer(division, level, number, side ^ (pin != leading))
    if division.side_sizes[1 - side] == 0 and free >= 0:
        transfer(division, level, free, 1 - side)
