// What steps read from the page. Nothing here changes it, so the engine runs each of these inside `withDomCache`.
import type { FoundElement, Outcome, Target } from '../protocol/messages.js'
import { whyHidden } from './actionability.js'
import { callTracker } from './channel.js'
import {
  deepAll,
  describe,
  focused,
  innerText,
  isChecked,
  isDisabled,
  normalizeText,
  selfAndAncestors,
  textIn,
} from './dom.js'
import { findAll, findOne, noteChoice, rootOf } from './find.js'
import { boxOf } from './forms/boxes.js'
import { isOpener, selectOf, shownValues } from './forms/combobox.js'
import { drawnText, editorOf, kindOf } from './forms/editors.js'
import { foundElement, refOf } from './refs.js'
import { nameOf, roleOf } from './selectors.js'
import { CANDIDATES, namesOf } from './semantic.js'
import { shownText } from './shown-text.js'
import { shownTextAround } from './text-search.js'
import { isVisible } from './visibility.js'

export interface FieldState {
  kind: 'box' | 'select' | 'text' | 'password'
  /** For a checkbox or a select, the values of what is chosen. */
  values: string[]
  labels?: string[]
  visible: boolean
}

const isPrimitive = (value: unknown) => ['string', 'number', 'boolean'].includes(typeof value)

/** What a combobox shows: a button's text, or the value and the tags that are drawn around an input. */
function choicesIn(element: Element): string[] | undefined {
  const widget = element.matches('input, select, textarea') ? element : selectOf(element)
  return isOpener(widget) ? shownValues(widget) : undefined
}

function valueIn(element: Element): string {
  const choices = element.matches('input') && (element as HTMLInputElement).value ? undefined : choicesIn(element)
  if (choices) return choices.join(', ')
  if (element.matches('[role=slider][aria-valuenow]:not(input)')) return String(element.ariaValueNow)
  // The properties that a web component defines exist only in the page's own world, but its inner field shows.
  const { value } = (element.shadowRoot?.querySelector('input, textarea, select') ?? element) as HTMLInputElement
  const editor = editorOf(element)
  if (kindOf(editor) === 'code' && !String(value ?? '').trim()) return drawnText(editor).replaceAll('\u00a0', ' ')
  return isPrimitive(value) ? String(value) : innerText(element)
}

function fieldState(element: Element): FieldState {
  const visible = isVisible(element)
  if (element instanceof HTMLSelectElement) {
    const chosen = Array.from(element.selectedOptions)
    return {
      kind: 'select',
      visible,
      values: chosen.map(it => it.value),
      labels: chosen.map(it => normalizeText(it.label)),
    }
  }
  const choices = choicesIn(element)
  if (choices) return { kind: 'text', visible, values: choices.length > 1 ? [choices.join(', ')] : choices }
  const { type } = element as HTMLInputElement
  if (type === 'checkbox' || type === 'radio') {
    return { kind: 'box', visible: true, values: isChecked(element) ? [valueIn(element)] : [] }
  }
  return { kind: type === 'password' ? 'password' : 'text', visible, values: [valueIn(element)] }
}

const dashed = (name: string) => (name.startsWith('--') ? name : name.replace(/[A-Z]/g, '-$&').toLowerCase())

/** A colour as the browser would compute it, so that `red`, `#f00` and `rgb(255, 0, 0)` compare equal. */
function asColour(text: string): string {
  const canvas = CSS.supports('color', text) && new OffscreenCanvas(1, 1).getContext('2d')
  if (!canvas) return text
  canvas.fillStyle = text
  return String(canvas.fillStyle)
}

/** The names of the font weights from 100 to 900. */
const WEIGHTS = [
  /^thin$/i,
  /^(extra|ultra)-?light$/i,
  /^light$/i,
  /^(normal|regular|roman|book)$/i,
  /^medium$/i,
  /^(semi|demi)-?bold$/i,
  /^bold$/i,
  /^(extra|ultra)-?bold$/i,
  /^(black|heavy)$/i,
]

function isSameStyle(name: string, actual: string, expected: string): boolean {
  if (actual === expected) return true
  if (name === 'font-weight') return WEIGHTS[Number(actual) / 100 - 1]?.test(expected) ?? false
  return !!actual && asColour(actual) === asColour(expected)
}

function absoluteXPath(element: Element): string {
  const parent = element.parentElement
  const sameTag = Array.from(parent?.children ?? []).filter(it => it.localName === element.localName)
  const position = sameTag.length > 1 ? `[${sameTag.indexOf(element) + 1}]` : ''
  return `${parent ? absoluteXPath(parent) : '/'}/${element.localName}${position}`
}

const READERS = {
  xpath: absoluteXPath,
  id: refOf,
  found: foundElement,
  visible: isVisible,
  enabled: (element: Element) => !isDisabled(element),
  checked: (element: Element) => isChecked(boxOf(element)),
  draggable: (element: Element) => element.closest('[draggable=true]') !== null,
  value: valueIn,
  field: fieldState,
  text: (element: Element) => shownText(element) || innerText(element),
  sourceText: (element: Element) => element.textContent ?? '',
  html: (element: Element) => element.innerHTML,
  outerHtml: (element: Element) => element.outerHTML,
  describe,
  attribute: (element: Element, name: string) => element.getAttribute(name),
  /** As in CodeceptJS, the property comes first: `href` is absolute, and `disabled` is `true`. */
  properties: (element: Element, names: string[]) =>
    names.map(name => {
      const property = Reflect.get(element, name) as string | number | boolean
      return { property: (isPrimitive(property) && property) || null, attribute: element.getAttribute(name) }
    }),
  style: (element: Element, name: string) => getComputedStyle(element).getPropertyValue(dashed(name)),
  styles: (element: Element, wanted: [string, string][]) =>
    wanted.map(([name, expected]) => {
      const actual = getComputedStyle(element).getPropertyValue(dashed(name)).trim()
      return { name, actual, matches: isSameStyle(dashed(name), actual, expected) }
    }),
  /** How much of a list is in sight, and a mark that changes as it scrolls or gets other rows. */
  scrollState(list: Element) {
    const rows = deepAll(list, '*')
    const offsets = [...selfAndAncestors(list), ...rows].reduce((sum, { scrollTop }) => sum + scrollTop, 0)
    const mark = [offsets, rows.length, rows.at(-1)?.getBoundingClientRect().top].join()
    const viewport = rows.find(({ scrollTop }) => scrollTop > 0) ?? list
    return { height: Math.min(viewport.clientHeight || innerHeight, innerHeight), mark }
  },
  box(element: Element) {
    const { x, y, width, height } = element.getBoundingClientRect()
    return element.getClientRects().length ? { x, y, width, height } : null
  },
}

export type Readers = typeof READERS

export interface ReadArgs {
  target: Target
  what: keyof Readers
  argument?: unknown
  /** `first` goes by document order, and `best` takes the element that an action would. */
  only?: 'first' | 'best' | undefined
}

export function read({ target, what, argument, only }: ReadArgs): Outcome<{ values: unknown[] }> {
  const found = only === 'best' || (only && target.index) ? findOne(target) : findAll(target)
  if (!Array.isArray(found) && !(found instanceof Element)) return found
  const elements = [found].flat().slice(0, only ? 1 : undefined)
  if (only && Array.isArray(found) && found.length > 1)
    noteChoice([...elements, ...found.slice(1, 1000).filter(isVisible)])
  return { state: 'ready', values: elements.map(element => READERS[what](element, argument as never)) }
}

/** The element of the innermost `within`, or else the document's root element. */
export function searchRoot(within: Target['within']): Outcome<FoundElement> {
  const root = rootOf({ within })
  if (!(root instanceof Node)) return root
  return { state: 'ready', ...foundElement(root instanceof Element ? root : document.documentElement) }
}

export interface TextSearch {
  /** Lets the answer leave out text that has no bearing on whether it includes this. */
  around?: string | undefined
}

const textFor = (element: Element, { around }: TextSearch) =>
  around === undefined ? shownText(element) : shownTextAround(element, around)

/** The text of the page, or of the element of a `within`. */
export function areaText(area: Pick<Target, 'within'> & TextSearch): Outcome<{ values: string[] }> {
  const root = rootOf(area)
  if (!(root instanceof Node)) return root
  const element = root instanceof Element ? root : (document.body ?? document.documentElement)
  return { state: 'ready', values: [element ? textFor(element, area) : ''] }
}

/** The text of each visible match. If all are hidden, that is one empty string. */
export function shownTexts({ target, ...search }: { target: Target } & TextSearch): Outcome<{ values: string[] }> {
  const all = findAll(target)
  if (!Array.isArray(all)) return all
  const visible = all.filter(isVisible)
  return { state: 'ready', values: visible.length || !all.length ? visible.map(it => textFor(it, search)) : [''] }
}

/** Where a string is, for the hint when it is not visible. */
export function textElsewhere({ text }: { text: string }): { hidden: boolean; inField: boolean; frames: number } {
  return {
    hidden: normalizeText(textIn(document.documentElement)).includes(normalizeText(text)),
    inField: deepAll(document, 'input:not([type=password]), textarea').some(field => valueIn(field).includes(text)),
    frames: deepAll(document, 'iframe, frame').length,
  }
}

/** How many elements match, with the first few for a message. */
export type MatchCount = { count: number; elements: string[] }

export function countMatches({ target, visible }: { target: Target; visible: boolean }): Outcome<MatchCount> {
  const all = findAll(target)
  if (!Array.isArray(all)) return all
  const counted = visible ? all.filter(isVisible) : all
  return { state: 'ready', count: counted.length, elements: counted.slice(0, 10).map(describe) }
}

export function visibility({ target }: { target: Target }): Outcome {
  const all = findAll(target)
  if (!Array.isArray(all)) return all
  if (all.some(isVisible)) return { state: 'ready' }
  return all[0] ? whyHidden(all[0]) : { state: 'missing' }
}

export const url = (): string => location.href
export const title = (): string => document.title
export const scrollPosition = (): { x: number; y: number } => ({ x: scrollX, y: scrollY })
export const hasFocus = (): boolean => (focused() ?? document.body) !== document.body || document.body.isContentEditable
export const workerScripts = (): string[] => callTracker('workerScripts') ?? []
export const isLoaded = (): boolean => document.readyState === 'complete'
export const hasClipboard = (): boolean => navigator.clipboard !== undefined
export const clipboard = (): Promise<string> => navigator.clipboard.readText()
export const clearClipboard = (): Promise<null> => navigator.clipboard.writeText('').then(() => null)

export function source(): string {
  const { doctype, documentElement } = document
  return (doctype ? new XMLSerializer().serializeToString(doctype) : '') + (documentElement?.outerHTML ?? '')
}

export function timing(): Record<string, number> {
  const [entry] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
  const names = ['responseEnd', 'domInteractive', 'domContentLoadedEventEnd', 'loadEventEnd'] as const
  return Object.fromEntries(names.map(name => [name, Math.round(entry?.[name] ?? 0)]))
}

export interface Candidate {
  names: string[]
  element: string
  visible: boolean
}

const MAX_CANDIDATES = 3000

/** What a locator that matched nothing might have meant. Node picks the nearest. */
export function candidates({ target }: { target: Target }): { list: Candidate[]; frames: number; outside: number } {
  const found = rootOf(target)
  const root = found instanceof Node ? found : document
  const { query, kind } = target
  let css = '[id], [class], [name], [aria-label], [data-testid]'
  let names = (element: Element) => [
    ...(element.id ? [`#${element.id}`] : []),
    ...Array.from(element.classList, name => `.${name}`),
    ...['name', 'aria-label', 'data-testid'].flatMap(name => element.getAttribute(name) ?? []),
  ]
  if (query.kind === 'role') {
    css = '*'
    names = element => (roleOf(element) && !element.matches('div, span, p, td, tr') ? [nameOf(element)] : [])
  } else if (query.kind === 'text' && kind !== 'element') {
    css = CANDIDATES[kind]
    names = element => namesOf(element, kind)
  } else if (query.kind === 'refined') {
    const ofSelector = names
    css = 'body *'
    names = element => [...ofSelector(element), element.firstElementChild ? '' : normalizeText(textIn(element))]
  }
  const list = deepAll(root, css)
    .slice(0, MAX_CANDIDATES)
    .map(element => ({ element, names: names(element).filter(name => name && name.length <= 100) }))
    .filter(({ names }) => names.length)
    .map(({ element, names }) => ({ names, element: describe(element), visible: isVisible(element) }))
  const outside = root === document ? [] : findAll({ ...target, within: [], context: undefined })
  return { list, frames: deepAll(root, 'iframe, frame').length, outside: Array.isArray(outside) ? outside.length : 0 }
}
