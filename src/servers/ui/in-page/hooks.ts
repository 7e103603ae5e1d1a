import type { RefObject } from 'preact'
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'

/** State that outlives a reload. The port, and so the origin, may change from one start to the next. */
export function useStored<Value>(key: string, initial: Value): [Value, (value: Value) => void] {
  const [value, setValue] = useState<Value>(() => JSON.parse(sessionStorage.getItem(key) ?? 'null') ?? initial)
  const store = (next: Value): void => {
    sessionStorage.setItem(key, JSON.stringify(next ?? null))
    setValue(next)
  }
  return [value, store]
}

export interface Loaded<Value> {
  value?: Value
  error?: string
}

/**
 * Loads a subject, and again whenever `revision` changes. There is one request at a time, and the last answer stays until
 * the next is in, so a subject that changes faster than it loads still shows.
 */
export function useLoaded<Value>(
  subject: string | undefined,
  revision: unknown,
  load: (subject: string) => Promise<Value>,
): Loaded<Value> {
  const [loaded, setLoaded] = useState<Loaded<Value> & { subject?: string; revision?: unknown }>({})
  const isLoading = useRef(false)
  useEffect(() => {
    if (subject === undefined || isLoading.current) return
    if (loaded.subject === subject && loaded.revision === revision) return
    isLoading.current = true
    void load(subject)
      .then(
        value => ({ value }),
        (error: Error) => ({ error: error.message }),
      )
      .then(outcome => {
        isLoading.current = false
        setLoaded({ ...outcome, subject, revision })
      })
  }, [subject, revision, loaded])
  return loaded.subject === subject ? loaded : {}
}

const SPARE_ROWS = 10

/** The indexes of the rows to draw in a long list: those in view, and `kept`, which may have the focus. */
export function useVisibleRows(
  list: RefObject<HTMLElement | null>,
  count: number,
  height: number,
  kept: number,
): number[] {
  const [view, setView] = useState({ top: 0, height: innerHeight })
  useLayoutEffect(() => {
    const element = list.current
    if (!element) return
    const measure = (): void => setView({ top: element.scrollTop, height: element.clientHeight })
    const observer = new ResizeObserver(measure)
    observer.observe(element)
    element.addEventListener('scroll', measure)
    return () => {
      observer.disconnect()
      element.removeEventListener('scroll', measure)
    }
  }, [])
  const first = Math.max(0, Math.floor(view.top / height) - SPARE_ROWS)
  const end = Math.min(count, Math.ceil((view.top + view.height) / height) + SPARE_ROWS)
  const rows = Array.from({ length: Math.max(0, end - first) }, (_, index) => first + index)
  if (kept < 0 || kept >= count || rows.includes(kept)) return rows
  return kept < first ? [kept, ...rows] : [...rows, kept]
}

/** Scrolls as little as it takes to show a row, with `margin` rows around it. */
export function revealRow(list: HTMLElement | null, index: number, height: number, margin = 0): void {
  if (!list || index < 0) return
  const lowest = (index + 1 + margin) * height - list.clientHeight
  list.scrollTop = Math.min(Math.max(list.scrollTop, lowest), (index - margin) * height)
}

/** Where a key moves the cursor of a list, if it is one that does. */
export function movedBy(key: string, index: number, count: number): number | undefined {
  const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 15, PageUp: -15, End: count, Home: -count }[key]
  return step === undefined ? undefined : Math.max(0, Math.min(count - 1, index + step))
}
