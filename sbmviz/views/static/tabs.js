// A row of tabs that the arrow keys move along.
export function render({ model }) {
  const list = document.createElement("div")
  list.setAttribute("role", model.pages ? "tablist" : "radiogroup")
  const buttons = model.names.map((name, place) => {
    const button = document.createElement("button")
    button.setAttribute("role", model.pages ? "tab" : "radio")
    button.textContent = model.titles[place]
    button.addEventListener("click", () => (model.value = name))
    button.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key]
      if (!step) return
      const next = buttons.at((place + step) % buttons.length)
      next.focus()
      next.click()
    })
    return button
  })
  function show() {
    buttons.forEach((button, place) => button.setAttribute(model.pages ? "aria-selected" : "aria-checked", model.names[place] == model.value))
  }
  model.on("value", show)
  show()
  list.append(...buttons)
  return list
}
