// Rows and cells are reused, so that scrolling and focus survive an update. Text only ever goes to textContent.
function resize(parent, count, tag) {
  while (parent.children.length > count) parent.lastChild.remove()
  while (parent.children.length < count) parent.append(document.createElement(tag))
  return [...parent.children]
}

export function render({ model }) {
  const box = document.createElement("div")
  box.className = model.wrap ? "box wrap" : "box"
  box.innerHTML = "<table><thead><tr></tr></thead><tbody></tbody></table>"
  box.firstChild.setAttribute("aria-label", model.label)
  const head = box.querySelector("tr"), body = box.querySelector("tbody")
  let clicked = null

  function showTitle(cell, column, [order, descending]) {
    const tag = column.order ? "BUTTON" : "SPAN"
    if (cell.firstChild?.tagName != tag) cell.replaceChildren(document.createElement(tag))
    cell.firstChild.textContent = column.title
    cell.firstChild.onclick = column.order ? () => model.send_msg(["order", column.order]) : null
    cell.className = `${column.numeric ? "numeric" : ""} ${column.marked ? "marked" : ""}`
    cell.title = column.hint || column.title
    cell.style.width = column.width
    cell.ariaSort = column.order && column.order == order ? (descending ? "descending" : "ascending") : null
  }

  function showCell(cell, column, [text, dot = "", shade = 0, style = "", span = 1]) {
    const [inner] = resize(cell, 1, "div")
    if (inner.textContent != text) inner.textContent = cell.title = text
    cell.className = [column.numeric && span == 1 && "numeric", column.marked && "marked", dot && "dot", style]
      .filter(Boolean).join(" ")
    cell.colSpan = span
    cell.style.setProperty("--dot", dot)
    cell.style.background = shade ? `color-mix(in srgb, var(--accent) ${55 * shade}%, transparent)` : ""
  }

  function show() {
    const { columns = [], rows = [], keys = [], order } = JSON.parse(model.content)
    box.classList.toggle("fixed", columns.some((column) => column.width))
    resize(head, columns.length, "th").forEach((cell, place) => showTitle(cell, columns[place], order))
    resize(body, rows.length, "tr").forEach((row, index) => {
      resize(row, rows[index].length, "td").forEach((cell, place) => showCell(cell, columns[place], rows[index][place]))
      if (index >= keys.length) return
      row.dataset.key = keys[index]
      row.tabIndex = index ? -1 : 0
    })
    mark()
  }

  function mark() {
    for (const row of body.querySelectorAll("[data-key]")) row.ariaSelected = row.dataset.key == model.picked
  }

  function pick(row) {
    if (row?.dataset.key) model.send_msg(["pick", (clicked = Number(row.dataset.key))])
  }

  body.addEventListener("click", (event) => pick(event.target.closest("tr")))
  body.addEventListener("keydown", (event) => {
    const row = event.target
    const next = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling }[event.key]
    if (next) next.focus()
    else if (event.key == "Enter" || event.key == " ") pick(row)
    else return
    event.preventDefault()
  })
  model.on("content", show)
  model.on("picked", () => {
    mark()
    const row = body.querySelector("[aria-selected=true]")
    if (row && model.picked != clicked) box.scrollTop = row.offsetTop - box.clientHeight / 2
    clicked = null
  })
  show()
  return box
}
