// A search field that suggests names while one types.
export function render({ model }) {
  const root = document.createElement("div")
  root.innerHTML = `<input type="search" list="names" placeholder="Find a node" aria-label="Find a node" maxlength="200">
    <datalist id="names"></datalist>`
  const [input, list] = root.children
  function ask() {
    model.text = input.value
    model.asked += 1
  }
  // Taking a suggestion is no typing, and neither is clearing the field.
  input.addEventListener("input", ({ inputType }) => {
    if (input.value && inputType && inputType != "insertReplacementText") model.text = input.value
    else ask()
  })
  input.addEventListener("keydown", ({ key }) => key == "Enter" && ask())
  model.on("options", () => list.replaceChildren(...model.options.map((name) => new Option("", name))))
  return root
}
