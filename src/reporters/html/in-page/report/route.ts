import { useLayoutEffect, useState } from 'preact/hooks'
import type { Selection } from '../components/test.js'

/** All that the reader has chosen. It is kept in the URL, so that a reload, Back and a link restore it. */
export interface Route extends Selection {
  /** A uid. */
  test?: string
  status?: string
  tag?: string
  search?: string
}

function parse(hash: string): Route {
  const { test, status, tag, search, attempt, step } = Object.fromEntries(new URLSearchParams(hash.slice(1)))
  const indexOf = (number = ''): number | undefined => (/^[1-9]\d*$/.test(number) ? Number(number) - 1 : undefined)
  return { test, status, tag, search, attempt: indexOf(attempt), step: indexOf(step) }
}

function format({ test, attempt, step, status, tag, search }: Route): string {
  const numberOf = (index?: number): string | undefined => (index === undefined ? undefined : String(index + 1))
  const fields = Object.entries({ test, attempt: numberOf(attempt), step: numberOf(step), status, tag, search })
  return `#${new URLSearchParams(fields.filter((field): field is [string, string] => Boolean(field[1])))}`
}

export type Navigate = (route: Route, how: 'push' | 'replace') => void

export function useRoute(): [Route, Navigate] {
  const [route, setRoute] = useState(() => parse(location.hash))
  useLayoutEffect(() => {
    const follow = (): void => setRoute(parse(location.hash))
    addEventListener('hashchange', follow)
    return () => removeEventListener('hashchange', follow)
  }, [])
  const navigate: Navigate = (next, how) => {
    setRoute(next)
    try {
      if (format(next) !== location.hash) history[`${how}State`](null, '', format(next))
    } catch {
      // CI servers show reports in a sandbox, which may forbid this. Browsers also limit how often it is called.
    }
  }
  return [route, navigate]
}
