"""Labels of marks, as the browser paints them."""

from itertools import pairwise

from waiting import until

# The text, left edge and right edge of each label of a mark in the entropy card's next paint, and the canvas's width.
PAINTED = """() => {
  const traces = renderer => renderer.data_source?.name == "entropy"
  const view = [...Bokeh.index.all_views()].find(view => view.canvas_view && view.model.renderers.some(traces))
  const context = view.canvas_view.primary.ctx, labels = new Map()
  context.fillText = function (text, x, y) {
    const left = x + this.getTransform().e - 0.5
    if (text.includes(" = ")) labels.set(text, [text, left, left + this.measureText(text).width])
    CanvasRenderingContext2D.prototype.fillText.call(this, text, x, y)
  }
  view.request_repaint()
  return new Promise(resolve => setTimeout(resolve, 300)).then(() => [[...labels.values()], view.bbox.width])
}"""


def test_labels_stay_apart_and_the_latest_shows(visit):
    tab = visit(size=(1093, 614))
    session = tab.session
    tab.run()
    changes = [{"beta": 0.9 - 0.01 * step, "merge_split": 2.0 + step} for step in range(4)] + [{"epsilon": 3.0}]
    for change in changes:
        session.configure(**change)
        until(lambda change=change: (marks := session.snapshot.marks) and change.items() <= marks[-1].changes.items())
        # Changes in quick succession would share a mark.
        tab.page.wait_for_timeout(800)
    session.pause()
    labels, width = until(lambda: (found := tab.page.evaluate(PAINTED))[0] and "ε = 3" in found[0][-1][0] and found)
    assert all(earlier[2] < later[1] for earlier, later in pairwise(labels))
    assert labels[0][1] >= -1 and labels[-1][2] <= width + 1
