// Rows of download buttons. A finished file is fetched piece by piece and then handed to the browser.
function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className })
}

function save(name, parts) {
  const link = Object.assign(element("a"), { download: name, href: URL.createObjectURL(new Blob(parts)) })
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}

export function render({ model }) {
  const root = element("div", "", "downloads"), buttons = [], parts = new Map()

  function build() {
    root.replaceChildren()
    buttons.length = 0
    let section = null
    for (const [name, heading, title, about, formats] of model.offers) {
      if (section?.firstChild.textContent != heading) {
        section = root.appendChild(element("section"))
        section.append(element("h3", heading))
      }
      const row = section.appendChild(element("div", "", "offer"))
      row.append(element("b", title), element("small", about), element("span"))
      for (const [format, label] of formats) {
        const button = row.lastChild.appendChild(element("button", label))
        button.setAttribute("aria-label", `${title} as ${label}`)
        button.addEventListener("click", () => model.send_msg(["make", name, format]))
        buttons.push([button, `${name}.${format}`])
      }
    }
    show()
  }

  function show() {
    for (const [button, key] of buttons) button.ariaBusy = model.busy.includes(key)
  }

  model.on("msg:custom", ([name, piece, last]) => {
    const letters = atob(piece), bytes = new Uint8Array(letters.length)
    for (let place = 0; place < bytes.length; place++) bytes[place] = letters.charCodeAt(place)
    parts.set(name, [...(parts.get(name) ?? []), bytes])
    if (!last) return model.send_msg(["more", name])
    save(name, parts.get(name))
    parts.delete(name)
  })
  model.on("busy", show)
  model.on("offers", build)
  build()
  return root
}
