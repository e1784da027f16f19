// The opened groups, each a way back, and a way into the lit group.
export function render({ model }) {
  const nav = document.createElement("nav")
  nav.ariaLabel = "Opened groups"

  function part(text, place, kind = "") {
    const element = Object.assign(document.createElement(place === null ? "span" : "button"), { textContent: text, className: kind })
    if (place !== null) element.addEventListener("click", () => model.send_msg(place))
    return element
  }
  function show() {
    const last = model.steps.length - 1
    nav.replaceChildren(...model.steps.map((text, place) => part(text, place < last ? place : null, "step")))
    if (model.note) nav.append(part(model.note, null))
    if (model.offer) nav.append(part(model.offer, -1, "offer"))
  }
  for (const name of ["steps", "offer", "note"]) model.on(name, show)
  show()
  return nav
}
