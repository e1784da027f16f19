"""The options that give a generated network weights and layers."""

from typing import Annotated, TypedDict

from sbmviz.options.setting import Setting


def _quarters(low: int, high: int) -> tuple[float, ...]:
    return tuple(step / 4 for step in range(4 * low, 4 * high + 1))


class EdgeOptions(TypedDict, total=False):
    """With the defaults, edges carry nothing. No option changes which edges there are."""

    weight_contrast: Annotated[
        float,
        Setting(0.0, (-1000, 1000), "Weight contrast", stops=_quarters(-4, 4)),
        "How much heavier an edge is inside a group than between groups.",
        "Edges have the column `weight` unless this and `weight_noise` are both 0.",
    ]
    weight_noise: Annotated[
        float,
        Setting(0.0, (0, 1000), "Weight noise", stops=_quarters(0, 4)),
        "The standard deviation of the noise in each weight.",
        "Without a contrast, the weights are pure noise.",
    ]
    n_layers: Annotated[
        int,
        Setting(1, (1, 26), "Layers", stops=tuple(range(1, 9))),
        "The number of kinds of edge.",
        "From 2 up, edges have the column `layer`, with the values A, B and so on.",
    ]
    layer_contrast: Annotated[
        float,
        Setting(0.0, (-1, 1), "Layer contrast", stops=_quarters(-1, 1)),
        "How strongly layer A keeps inside the groups, or between them if negative.",
        "Any contrast makes at least two layers.",
    ]
