export function render({ model }) {
  setTimeout(() => location.reload(), 1000 * model.seconds)
}
