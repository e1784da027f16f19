// A block matrix as a table of numbers. Cells are kept from one update to the next, so that typing is not disturbed.
export function render({ model }) {
  const grid = document.createElement("div")
  grid.className = "grid"
  let shape = "", boxes = []

  function add(parent, tag, properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties))
  }

  function heading(name, colour) {
    add(add(grid, "div", { className: "heading" }), "span", { textContent: name }).style.borderColor = colour
  }

  function editor(box, row, column, groups) {
    const input = add(box, "input", { type: "number", min: 0, max: 100, step: 1 })
    input.setAttribute("aria-label", `Chance of an edge between groups ${groups[row]} and ${groups[column]}`)
    input.addEventListener("input", () => {
      if (Number.isNaN(input.valueAsNumber)) return
      const percent = Math.min(Math.max(Math.round(input.valueAsNumber), 0), 100)
      if (percent != input.valueAsNumber) input.value = percent
      model.send_msg([row, column, percent])
    })
    input.addEventListener("blur", show)
  }

  function build({ groups, colours, editable }) {
    grid.replaceChildren(document.createElement("div"))
    grid.style.setProperty("--groups", groups.length)
    groups.forEach((name, place) => heading(name, colours[place]))
    boxes = groups.flatMap((name, row) => {
      heading(name, colours[row])
      return groups.map((_, column) => {
        const box = add(grid, "div", { className: "cell" })
        if (editable) editor(box, row, column, groups)
        else box.append(document.createElement("b"), document.createElement("small"))
        return box
      })
    })
  }

  function show() {
    const { groups, cells, editable } = model.table
    if (!groups) return
    if (shape != groups.join()) {
      shape = groups.join()
      build(model.table)
    }
    cells.forEach(({ value, change, tint, lit }, place) => {
      const box = boxes[place], [number, note] = box.children
      box.style.background = tint
      box.classList.toggle("lit", lit)
      if (!editable) {
        number.textContent = value
        note.textContent = change ? `${change > 0 ? "+" : "−"}${Math.abs(change)}` : ""
      } else if (!number.matches(":focus")) number.value = value
    })
  }
  model.on("table", show)
  show()
  return grid
}
