// Lets the card fill the window. A popover lies above everything, even in a notebook, and stays in its place in the page.
const OUT = "M9.5 2.5h4v4M13.5 2.5 9 7M6.5 13.5h-4v-4M2.5 13.5 7 9", CLOSE = "M3.5 3.5l9 9M12.5 3.5l-9 9"

export function render({ model }) {
  const button = document.createElement("button")
  button.innerHTML = `<svg viewBox="0 0 16 16" aria-hidden="true"><path/></svg>`
  let card, standIn

  function describe() {
    button.title = button.ariaLabel = standIn ? "Back to the page" : "Fill the window"
    button.querySelector("path").setAttribute("d", standIn ? CLOSE : OUT)
  }
  function onKey(event) {
    if (event.key == "Escape") close()
  }
  function open() {
    for (card = button; !card.classList.contains("card"); ) card = card.getRootNode().host
    // The other cards keep their sizes, and so need no redrawing.
    const { width, height } = card.getBoundingClientRect()
    standIn = document.createElement("div")
    standIn.style.cssText = `flex: none; width: ${width}px; height: ${height}px`
    card.before(standIn)
    card.popover = "manual"
    card.showPopover?.()
    addEventListener("keydown", onKey)
    describe()
  }
  function close() {
    card?.removeAttribute("popover")
    standIn = standIn?.remove()
    removeEventListener("keydown", onKey)
    describe()
  }
  button.addEventListener("click", () => (standIn ? close() : open()))
  model.on("remove", close)
  describe()
  return button
}
