// A native range input over a list of stops, so that it can be logarithmic and reach 0 and infinity.
export function render({ model }) {
  const root = document.createElement("label")
  root.classList.toggle("compact", model.compact)
  root.innerHTML = `<span class="name"></span><span class="note"></span><output></output>
    <input type="range" min="0" step="1"><small></small>`
  const [name, note, output, input, hint] = root.children
  const symbol = document.createElement("i")
  symbol.textContent = model.symbol
  name.append(model.label, " ", symbol)
  hint.textContent = root.title = model.hint
  input.setAttribute("aria-label", `${model.label} ${model.symbol}`.trim())
  input.setAttribute("aria-description", model.hint)

  function show() {
    input.max = model.texts.length - 1
    input.value = model.index
    input.style.setProperty("--filled", `${(100 * model.index) / input.max}%`)
    output.textContent = model.texts[model.index]
    input.setAttribute("aria-valuetext", output.textContent)
    note.textContent = model.note
    root.classList.toggle("idle", model.note != "")
  }
  input.addEventListener("input", () => (model.index = input.valueAsNumber))
  for (const property of ["index", "texts", "note"]) model.on(property, show)
  show()
  return root
}
