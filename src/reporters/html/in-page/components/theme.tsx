import type { VNode } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'

const KEY = 'runthrough-theme'

/** CI servers show reports in a sandbox, which may forbid storage. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage)
  } catch {
    return undefined
  }
}

/** Switches between light and dark. The page follows the system until then, and the choice outlasts a reload. */
export function ThemeButton(): VNode {
  const system = matchMedia('(prefers-color-scheme: dark)')
  const [chosen, setChosen] = useState(() => withStorage(storage => storage.getItem(KEY)))
  const [isSystemDark, setSystemDark] = useState(system.matches)
  useLayoutEffect(() => {
    const follow = (): void => setSystemDark(system.matches)
    system.addEventListener('change', follow)
    return () => system.removeEventListener('change', follow)
  }, [])
  useLayoutEffect(() => {
    if (chosen) document.documentElement.dataset.theme = chosen
  }, [chosen])
  const isDark = chosen ? chosen === 'dark' : isSystemDark
  const toggle = (): void => {
    const theme = isDark ? 'light' : 'dark'
    withStorage(storage => storage.setItem(KEY, theme))
    setChosen(theme)
  }
  return (
    <button type="button" class="end" aria-pressed={isDark} onClick={toggle}>
      Dark
    </button>
  )
}
