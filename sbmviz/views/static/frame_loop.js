// Asks for a frame only once the last one has been painted, so that a slow or hidden page is never flooded.
const PERIOD = 120
const IDLE_PERIOD = 450
const GIVE_UP = 4000

export function render({ model, el, view }) {
  let askedAt = -Infinity, touchedAt = 0, waiting = false, removed = false
  const listening = new AbortController()
  for (const type of ["input", "pointerup", "keyup", "wheel"]) {
    addEventListener(type, () => (touchedAt = performance.now()), { passive: true, signal: listening.signal })
  }
  // Bokeh's widgets throw if they are changed while still being built, so a frame lasts until its views are ready.
  const finish = () => (waiting = false)
  model.on("frame", () => setTimeout(() => view.root.ready.then(finish, finish)))
  model.on("remove", () => (removed = true))

  el.style.color = "var(--card)"
  function background() {
    const channels = getComputedStyle(el).color.match(/[\d.]+/g) ?? []
    return "#" + channels.slice(0, 3).map((value) => Math.round(value).toString(16).padStart(2, "0")).join("")
  }

  function beat() {
    if (removed || model.stopped) return listening.abort()
    const now = performance.now()
    const period = waiting ? GIVE_UP : model.idle && now - touchedAt > 1500 ? IDLE_PERIOD : Math.max(PERIOD, model.rest)
    if (now - askedAt >= period && el.isConnected) {
      askedAt = now
      waiting = true
      if (model.background != background()) model.background = background()
      model.send_msg("frame")
    }
    const sinceAsked = now - askedAt
    setTimeout(() => requestAnimationFrame(beat), sinceAsked < PERIOD ? PERIOD - sinceAsked : waiting ? 10 : 50)
  }
  requestAnimationFrame(beat)
}
