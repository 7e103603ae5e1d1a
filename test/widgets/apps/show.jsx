import { useState } from 'react'
import { createRoot } from 'react-dom/client'

/** Renders the component that the test named after the `#`. */
export function show(demos) {
  const root = document.querySelector('#app')
  const Demo = demos[root.dataset.demo]
  createRoot(root).render(<Demo />)
}

/** State that the test reads under `name` in `received()`. */
export function useReceived(name, initial) {
  const [value, setValue] = useState(initial)
  window.received[name] = value
  return [value, setValue]
}
