export function render({ model }) {
  const label = document.createElement("label"), input = document.createElement("input")
  input.type = "checkbox"
  label.append(input, model.label)
  const show = () => Object.assign(input, { checked: model.value, disabled: model.disabled })
  input.addEventListener("change", () => (model.value = input.checked))
  for (const property of ["value", "disabled"]) model.on(property, show)
  show()
  return label
}
