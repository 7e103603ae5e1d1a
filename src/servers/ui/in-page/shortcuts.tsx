import type { RefObject } from 'preact'
import { useLayoutEffect } from 'preact/hooks'

const KEYS = {
  '/': 'Search the tests',
  'Alt+T': 'Go to the tree, where the arrow keys move and Enter runs',
  'Alt+R': 'Run what is chosen in the tree',
  'Alt+A': 'Run all tests that the tree shows',
  'Alt+F': 'Run the failed tests',
  'Alt+S': 'Stop',
  'Alt+W': 'Turn Watch on or off',
  F8: 'Pause, or go on',
  F10: 'Run one step',
  'Alt+I': 'Go to the prompt',
  'Alt+P': 'Pick an element',
  '?': 'Show this list',
}

/** Calls the handler of a key wherever the focus is, unless the key types a character there. */
export function useShortcuts(handlers: Partial<Record<keyof typeof KEYS, (() => unknown) | false>>): void {
  useLayoutEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      const { altKey, ctrlKey, metaKey, code, key, target } = event
      if (ctrlKey || metaKey || event.defaultPrevented) return
      // On macOS, Alt and a letter give another character.
      const types = altKey ? !/^[a-z]$/i.test(key) : key.length === 1
      if (types && (target as Element).matches?.('input:not([type=checkbox]), textarea')) return
      const letter = types ? code.replace('Key', '') : key.toUpperCase()
      const handler = handlers[(altKey ? `Alt+${letter}` : key) as keyof typeof KEYS]
      if (!handler) return
      event.preventDefault()
      if (!event.repeat) handler()
    }
    addEventListener('keydown', onKeyDown)
    return () => removeEventListener('keydown', onKeyDown)
  })
}

export function ShortcutList({ dialog }: { dialog: RefObject<HTMLDialogElement | null> }) {
  return (
    <dialog ref={dialog} class="card" aria-labelledby="keys">
      <div class="stack">
        <h2 id="keys">Keys</h2>
        <dl class="pairs">
          {Object.entries(KEYS).flatMap(([key, effect]) => [
            <dt>
              <kbd>{key}</kbd>
            </dt>,
            <dd>{effect}</dd>,
          ])}
        </dl>
        <button type="button" onClick={() => dialog.current?.close()}>
          Close
        </button>
      </div>
    </dialog>
  )
}
