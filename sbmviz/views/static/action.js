export function render({ model }) {
  const button = document.createElement("button")
  const show = () => Object.assign(button, { textContent: model.label, disabled: model.barred })
  button.addEventListener("click", () => model.send_msg("click"))
  for (const property of ["label", "barred"]) model.on(property, show)
  show()
  return button
}
