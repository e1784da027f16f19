// Ticks are reused, so that focus survives an update. Text only ever goes to textContent.
export function render({ model }) {
  const box = document.createElement("div")
  box.className = "ticks"
  box.setAttribute("role", "group")
  box.setAttribute("aria-label", "Use")

  function add(place) {
    const tick = document.createElement("span")
    tick.innerHTML = `<label><input type="checkbox"><b></b></label><small></small><select></select>`
    const input = tick.querySelector("input"), list = tick.lastChild
    input.addEventListener("change", () => model.send_msg([place, input.checked ? 0 : null]))
    list.addEventListener("change", () => model.send_msg([place, list.selectedIndex]))
    box.append(tick)
  }

  function show() {
    const { ticks = [] } = JSON.parse(model.content)
    while (box.children.length > ticks.length) box.lastChild.remove()
    while (box.children.length < ticks.length) add(box.children.length)
    ticks.forEach(({ title, offer, hint, roles, role, idle }, place) => {
      const tick = box.children[place], [label, note, list] = tick.children
      tick.className = idle ? "idle" : role == null ? "" : "ticked"
      tick.title = `${title}: ${hint}`
      label.firstChild.checked = role != null
      label.lastChild.textContent = title
      list.hidden = role == null || roles.length < 2
      note.textContent = list.hidden ? `as ${offer}` : "as"
      list.setAttribute("aria-label", `Use ${title} as`)
      list.replaceChildren(...roles.map((text) => new Option(text)))
      list.selectedIndex = role ?? 0
    })
  }
  model.on("content", show)
  show()
  return box
}
