"""Figures as PNG, SVG or PDF. HoloViews and Matplotlib load on first use."""

from typing import Any

from sbmviz.dynamic.result import Dynamic
from sbmviz.export.parts import checked_colours
from sbmviz.inference.trace import Trace
from sbmviz.overlapping.result import Overlap
from sbmviz.pictures.parts.positions import node_positions
from sbmviz.results.base import Several
from sbmviz.storage.targets import FIGURE_FORMATS, Target, chosen_format, writing
from sbmviz.typing import AnyResult, Colours, Positions


def figures_for(result: AnyResult, trace: Trace | None = None) -> tuple[str, ...]:
    """The figures that a result has something to show for.

    Parameters
    ----------
    result : Fit, Chain, Posterior, Overlap or Dynamic
        The groups, with their network.
    trace : Trace, optional
        The sweeps to draw. By default, a chain's own.

    Returns
    -------
    tuple of str
        Among "network", "matrix", "sizes", "curve", "trace", "hierarchy", "groups", "adjacency" and "flow".

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> sbmviz.export.figures_for(result)
    ('network', 'matrix', 'sizes', 'curve', 'hierarchy', 'groups', 'adjacency')
    """
    if isinstance(result, Dynamic):
        return ("flow", "network")
    if isinstance(result, Overlap):
        return ("network", "curve")[: 1 + (len(result.curve) > 1)]
    curve, trace = getattr(result, "curve", None), _trace(result, trace)
    possible = {
        "network": True,
        "matrix": result.network.n_nodes > 0,
        "sizes": result.network.n_nodes > 0,
        "curve": curve is not None and (len(curve) > 1 or getattr(result, "flat_curve", None) is not None),
        "trace": trace is not None and len(trace.entropy) > 1,
    } | dict.fromkeys(("hierarchy", "groups", "adjacency"), result.network.n_nodes > 0)
    return tuple(name for name in possible if possible[name])


def write_figure(
    result: AnyResult,
    target: Target,
    *,
    figure: str = "network",
    format: str | None = None,
    positions: Positions | None = None,
    colours: Colours | None = None,
    trace: Trace | None = None,
    level: int | None = None,
    snapshot: int = 0,
) -> None:
    """Draw one figure.

    Parameters
    ----------
    result : Fit, Chain, Posterior, Overlap or Dynamic
        The groups, with their network.
    target : str, path or binary file
        Where to write. A path is replaced in one step.
    figure : str, default "network"
        One of those that `figures_for` lists.
    format : str, optional
        "png", "svg" or "pdf". By default, the path's suffix.
    positions : array-like, DataFrame or mapping by name, optional
        An x and a y for each node. By default, a force-directed layout.
    colours : sequence of str, optional
        One "#rrggbb" for each group.
    trace : Trace, optional
        The sweeps to draw. By default, a chain's own.
    level : int, optional
        The level of a hierarchy. By default, the lowest with at most 40 groups, or the lowest of all if `colours`
        are given.
    snapshot : int, default 0
        For groups in time, the snapshot whose network is drawn.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> sbmviz.export.write_figure(result, "matrix.svg", figure="matrix")
    """
    from sbmviz.export import printing

    format = chosen_format(target, format, FIGURE_FORMATS)
    if figure not in (possible := figures_for(result, trace)):
        raise ValueError(f"There is no figure {figure!r} for this result. Choose from {', '.join(possible)}.")
    if colours is not None:
        colours, level = checked_colours(result, colours), level or 0
    if isinstance(result, Several):
        if colours is not None or level:
            raise ValueError(f"{result.title} have no levels, and their figures keep the palette's colours.")
        panels, inches = printing.of_several(figure, result, positions, snapshot)
    elif figure in ("curve", "trace"):
        panels, inches = printing.charted(figure, result, _trace(result, trace))
    else:
        points = node_positions(result.network, positions) if figure == "network" else None
        panels, inches = printing.drawn(figure, printing.subject_of(result, colours, level), points)
    with writing(target) as stream:
        printing.print_figure(figure, panels, inches, stream, format)


def _trace(result: Any, trace: Any) -> Any:
    return getattr(result, "trace", None) if trace is None else trace
