// A short list of groups. Rows are kept from one update to the next, so that a click or the focus is not lost.
export function render({ model }) {
  const list = document.createElement("div")
  function show() {
    while (list.children.length > model.rows.length) list.lastChild.remove()
    model.rows.forEach(([number, colour, what, links], place) => {
      const row = list.children[place] ?? list.appendChild(document.createElement("button"))
      if (!row.firstChild) row.innerHTML = "<b></b><span></span><small></small>"
      const [badge, first, second] = row.children
      badge.textContent = number
      badge.style.borderColor = colour
      first.textContent = what
      second.textContent = links
      row.title = `Group ${number}: ${what}. ${links}.`
      row.ariaPressed = number == model.picked
      row.onclick = () => model.send_msg(number)
    })
  }
  model.on("rows", show)
  model.on("picked", show)
  show()
  return list
}
