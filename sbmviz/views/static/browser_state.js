// Keeps the address and the theme.
function stored(storage, key, value) {
  try {
    return value === undefined ? window[storage].getItem(key) : window[storage].setItem(key, value)
  } catch {
    return null // storage is switched off
  }
}

export function render({ model }) {
  function readdress() {
    const address = new URL(location.href)
    for (const [name, value] of Object.entries(model.address)) {
      if (value) address.searchParams.set(name, value)
      else address.searchParams.delete(name)
    }
    history.replaceState(history.state, "", address)
  }
  model.on("address", readdress)
  addEventListener("popstate", readdress)
  readdress()

  const button = document.createElement("button")
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"
  let dark = (new URLSearchParams(location.search).get("theme") || stored("localStorage", "sbmviz-theme") || preferred) == "dark"
  function show() {
    document.documentElement.style.colorScheme = dark ? "dark" : "light"
    button.title = button.ariaLabel = dark ? "Light theme" : "Dark theme"
  }
  button.addEventListener("click", () => {
    dark = !dark
    stored("localStorage", "sbmviz-theme", dark ? "dark" : "light")
    show()
  })
  show()
  return button
}
