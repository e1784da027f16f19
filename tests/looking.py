"""Scripts that look into the dashboard's page."""

NETWORK_PLOT = """[...Bokeh.documents[0].all_models].find(m => m.renderers?.some(r => r.data_source?.data.degree))"""
NODES = f"{NETWORK_PLOT}.renderers.at(-1).data_source.data"
OVERFLOWING = """() => {
  const found = [], walk = (root) => {
    for (const element of root.querySelectorAll("*")) {
      const clips = getComputedStyle(element).overflowY == "hidden" && element.checkVisibility()
      const excess = Math.max(element.scrollHeight - element.clientHeight, element.scrollWidth - element.clientWidth)
      const drawn = element.matches(".bk-CartesianFrame, .bk-layer")
      if (clips && !drawn && excess > 2)
        found.push(`${element.className}: ${element.shadowRoot?.querySelector("div")?.textContent}`)
      if (element.shadowRoot) walk(element.shadowRoot)
    }
  }
  walk(document)
  const page = document.documentElement
  return page.scrollHeight > innerHeight || page.scrollWidth > innerWidth ? [...found, "the page"] : found
}"""


def screen_position(tab, node):
    return tab.page.evaluate(
        f"""node => {{
          const view = Bokeh.index.find_one({NETWORK_PLOT}), data = {NODES}, box = view.el.getBoundingClientRect()
          const row = data.node.indexOf(node), {{ x_scale, y_scale }} = view.frame
          return [box.left + x_scale.compute(data.x[row]), box.top + y_scale.compute(data.y[row])]
        }}""",
        node,
    )


def _renderer(figure, layer):
    plot = f"[...Bokeh.documents[0].all_models].find(m => m.renderers && m.name == {figure!r})"
    return plot, f"{plot}?.renderers.find(r => r.name == {layer!r})"


def marks(tab, figure, layer, column):
    """A column of one layer of a picture, or nothing if that is not drawn."""
    return tab.page.evaluate(f"[...{_renderer(figure, layer)[1]}?.data_source.data.{column} ?? []]")


def width_in_view(tab, figure=None):
    """Of the picture of that name, or else of the streaming network."""
    plot = _renderer(figure, "")[0] if figure else NETWORK_PLOT
    return tab.page.evaluate(f"(range => range.end - range.start)({plot}.x_range)")


def mark_position(tab, figure, layer, row):
    plot, renderer = _renderer(figure, layer)
    return tab.page.evaluate(
        f"""row => {{
          const view = Bokeh.index.find_one({plot}), {{ x, y }} = {renderer}.data_source.data
          const box = view.el.getBoundingClientRect(), {{ x_scale, y_scale }} = view.frame
          return [box.left + x_scale.compute(x[row]), box.top + y_scale.compute(y[row])]
        }}""",
        row,
    )


def matrix_images(view):
    """The server's copy of the block matrix's cells: one image, or none."""
    renderer = view.canvas.renderers.get(("Cells", "image"))
    return renderer.data_source.data["image"] if renderer else []


def names_shown(tab):
    return tab.page.evaluate(f"{NETWORK_PLOT}.renderers.at(-2).data_source.data.text")


# The labels of the marks on the last document's traces.
MARKS = """[...Bokeh.documents.at(-1).all_models].find(m => m.data?.label?.length && m.data.x)?.data.label ?? [""]"""
