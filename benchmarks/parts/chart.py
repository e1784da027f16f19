"""The chart of docs/performance.md."""

from matplotlib.figure import Figure


def draw(results: dict[str, tuple[float, float]], path: str) -> None:
    figure = Figure(figsize=(8, 3), layout="constrained")
    panels = (
        ("Times faster than graph-tool", 1, "{:.0f}×"),
        ("Description length below graph-tool's", -100, "{:.2f}%"),
    )
    for column, (axes, (title, scale, form)) in enumerate(zip(figure.subplots(1, 2, sharey=True), panels, strict=True)):
        bars = axes.barh(
            list(results)[::-1], [scale * values[column] for values in results.values()][::-1], color="#0072B2"
        )
        axes.bar_label(bars, fmt=form, padding=3)
        axes.set_title(title, loc="left", fontsize=11)
        axes.set(xticks=[], xmargin=0.2, frame_on=False)
        axes.tick_params(length=0)
    figure.savefig(path, dpi=130)
