// Sends a file one piece at a time, and only when the server asks for the next, so the page stays alive meanwhile.
const PIECE = 3 << 20

function encoded(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(blob.size ? reader.result.slice(reader.result.lastIndexOf(",") + 1) : "")
    reader.onerror = reject
    reader.readAsDataURL(blob)
  })
}

export function render({ model }) {
  const zone = document.createElement("div")
  zone.className = model.compact ? "zone compact" : "zone"
  zone.innerHTML = `<label><input type="file"><b></b><small></small></label><button></button><progress></progress>`
  const [input, title, hint, button, bar] = zone.querySelectorAll("input, b, small, button, progress")
  input.setAttribute("aria-label", model.label)
  let file = null, turn = 0

  function show() {
    title.textContent = file ? file.name : model.held || model.prompt
    hint.textContent = file ? `Uploading, ${Math.floor(100 * bar.value)}%` : model.held ? model.size : model.hint
    button.textContent = file ? "Cancel" : "Remove"
    button.setAttribute("aria-label", `${button.textContent}: ${model.label}`)
    button.hidden = !file && !model.held
    bar.hidden = !file
    zone.classList.toggle("full", !button.hidden)
  }

  function begin(chosen) {
    if (!chosen) return
    file = chosen
    bar.value = 0
    model.send_msg(["begin", ++turn, file.name, file.size])
    show()
  }

  function end(message) {
    file = null
    if (message) model.send_msg([message, ++turn])
    show()
  }

  model.on("msg:custom", async ([asked, offset]) => {
    if (asked != turn || !file) return
    if (offset < 0) return end()
    bar.value = offset / Math.max(file.size, 1)
    show()
    const piece = await encoded(file.slice(offset, offset + PIECE)).catch(() => null)
    if (asked != turn) return
    if (piece === null) end("unreadable")
    else model.send_msg(["piece", turn, offset, piece])
  })
  input.addEventListener("change", () => {
    begin(input.files[0])
    input.value = ""
  })
  button.addEventListener("click", () => end(file ? "cancel" : "remove"))
  for (const type of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(type, (event) => {
      event.preventDefault()
      zone.classList.toggle("over", type == "dragover")
      if (type == "drop") begin(event.dataTransfer.files[0])
    })
  }
  for (const property of ["held", "size"]) model.on(property, show)
  show()
  return zone
}
