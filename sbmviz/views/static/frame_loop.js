// Asks for a frame only once the last one has been painted, so that a slow or hidden page is never flooded.
const PERIOD = 120
const IDLE_PERIOD = 450
const GIVE_UP = 4000
// Requests in a row without an answer. They are counted, not timed, because a hidden or sleeping page makes none.
const PATIENCE = 4

const RELOAD = "<button>Reload the page</button>"
const TROUBLE = {
  lost: {
    dashboard: `<b>The connection to the server is lost.</b> ${RELOAD} to get your work back. If the server itself has stopped, start it again and begin anew.`,
    page: `<b>The connection to the server is lost.</b> ${RELOAD} to start again.`,
  },
  silent: {
    dashboard: `<b>Waiting for the server.</b> It may only be busy, and this page will then go on by itself. If your connection has dropped: ${RELOAD} to get your work back.`,
    page: "<b>Waiting for the server.</b> If it is only busy, this page will go on by itself.",
    notebook: "<b>The kernel is not answering.</b> If it is only busy, this will go on by itself. If it has stopped or restarted, run the cell again.",
  },
  stopped: { dashboard: `<b>This page no longer has its run.</b> ${RELOAD} to go on.` },
}

// Gives a function that covers the view with one of these messages, or uncovers it.
function veilOver(model, el, view) {
  const veil = document.createElement("div")
  let shown
  el.append(veil)
  return (trouble) => {
    const message = TROUBLE[trouble]?.[model.host], ended = Boolean(message) && trouble != "silent"
    if (message == shown) return
    shown = message
    veil.role = message ? "alert" : null
    veil.className = ended ? "veil ended" : message ? "veil" : ""
    veil.innerHTML = message ? `<p>${message}</p>` : ""
    veil.querySelector("button")?.addEventListener("click", () => location.reload())
    view.parent.el.style.setProperty("--live", message ? "hidden" : "")
    for (const other of view.parent.child_views) other.el.inert = ended && other != view
    // A card that fills the window would hide the message.
    if (message) dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }))
  }
}

export function render({ model, el, view }) {
  let askedAt = -Infinity, touchedAt = 0, waiting = false, removed = false, unanswered = 0, lost = false
  const cover = veilOver(model, el, view)
  view.model.document.on_event("connection_lost", () => (lost = true))
  const listening = new AbortController()
  for (const type of ["input", "pointerup", "keyup", "wheel"]) {
    addEventListener(type, () => (touchedAt = performance.now()), { passive: true, signal: listening.signal })
  }
  // Bokeh's widgets throw if they are changed while still being built, so a frame lasts until its views are ready.
  const finish = () => (waiting = false)
  model.on("frame", () => {
    unanswered = 0
    lost = false
    setTimeout(() => view.root.ready.then(finish, finish))
  })
  model.on("remove", () => (removed = true))

  el.style.color = "var(--card)"
  function background() {
    const channels = getComputedStyle(el).color.match(/[\d.]+/g) ?? []
    return "#" + channels.slice(0, 3).map((value) => Math.round(value).toString(16).padStart(2, "0")).join("")
  }

  // On a busy machine Bokeh can drop the promise of a paint, and then neither the plot nor the page is ever ready again.
  function stopWaitingForPaints() {
    const views = [...(globalThis.Bokeh?.index.all_views() ?? [])].filter((each) => each.root == view.root)
    for (const each of [view.root, ...views]) each._ready = Promise.resolve()
  }

  function beat() {
    cover(model.stopped ? "stopped" : lost ? "lost" : unanswered > PATIENCE ? "silent" : null)
    if (removed || model.stopped) return listening.abort()
    const now = performance.now()
    const period = waiting ? GIVE_UP : model.idle && now - touchedAt > 1500 ? IDLE_PERIOD : Math.max(PERIOD, model.rest)
    if (now - askedAt >= period && el.isConnected) {
      if (waiting && !unanswered) stopWaitingForPaints()
      askedAt = now
      waiting = true
      unanswered++
      if (model.background != background()) model.background = background()
      model.send_msg("frame")
    }
    const sinceAsked = now - askedAt
    setTimeout(() => requestAnimationFrame(beat), sinceAsked < PERIOD ? PERIOD - sinceAsked : waiting ? 10 : 50)
  }
  requestAnimationFrame(beat)
}
