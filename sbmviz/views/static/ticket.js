// Claims the run of the page that was here before. Each entry of the history names its run, so Back finds the right one.
const KEY = "sbmviz-run"

export function render({ model }) {
  const arrival = performance.getEntriesByType("navigation")[0]?.type
  let earlier = history.state?.run
  try {
    // A forced reload, or a login on the way, may empty the entry.
    if (arrival == "reload") earlier ??= sessionStorage[KEY]
  } catch {} // storage is switched off

  // Until the server has answered, the earlier token is the only way back to the run.
  function keep() {
    if (!model.token) return
    history.replaceState({ ...history.state, run: model.token }, "")
    try {
      sessionStorage[KEY] = model.token
    } catch {}
  }
  model.on("token", keep)
  addEventListener("popstate", keep)
  // A page from the back/forward cache has lost its connection.
  addEventListener("pageshow", (event) => event.persisted && location.reload())
  model.claim = `${arrival}:${earlier ?? ""}`
}
