import { formatDuration } from '../../report-queries.js'

export type Child = Node | string | false | undefined | Child[]
type Attributes = Record<string, string | number | boolean | undefined | ((event: never) => unknown)>

/** Makes an element. A string becomes a text node, so nothing from the run is ever read as markup. */
export function h<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Name] {
  const element = document.createElement(name)
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(key.slice(2), value as EventListener)
    else if (value !== undefined && (value !== false || key.startsWith('aria-')))
      element.setAttribute(key, String(value))
  }
  fill(element, children)
  return element
}

/** Replaces an element's content. */
export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren()
  const add = (child: Child): void => {
    if (Array.isArray(child)) child.forEach(add)
    else if (child) element.append(child)
  }
  add(children)
}

const MARKS = { passed: '✓', failed: '✕', flaky: '!', quarantined: 'Q', skipped: '–', ignored: '✕' }

/** A status as a shape and as a word, and not as a colour alone. */
export function mark(status: keyof typeof MARKS): HTMLElement {
  return h('span', { class: `mark ${status}`, role: 'img', 'aria-label': status }, MARKS[status])
}

export function time(ms: number): HTMLElement {
  return h('span', { class: 'time' }, formatDuration(ms))
}

export function section(title: string, ...children: Child[]): HTMLElement {
  return h('section', {}, h('h3', {}, title), children)
}

export function table(headings: string[], rows: { cells: string[]; class?: string | false }[]): HTMLElement {
  const head = headings.map(text => h('th', { scope: 'col' }, text))
  const cellsOf = (cells: string[]): Child => cells.map(text => h('td', {}, text))
  const body = rows.map(row => h('tr', { class: row.class }, cellsOf(row.cells)))
  return h('table', {}, h('tr', {}, head), body)
}
