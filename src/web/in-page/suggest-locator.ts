// Suggests a locator for an element, and proves it with the engine's own searches. It needs only the DOM, and the element
// may be of another window, such as a stored page in a sandboxed frame.
import type { LocatorSuggestion, SuggestedLocator } from '../protocol/aria.js'
import { gapAround, isHidden } from './aria/content.js'
import { ariaRole } from './aria/role.js'
import {
  deepAll,
  labelsOf,
  labelText,
  normalizeText,
  type Root,
  selfAndAncestors,
  textIn,
  withDomCache,
} from './dom.js'
import { byCss, byRole, byShadowPath, nameOf, roleOf } from './selectors.js'
import { bySemantics } from './semantic.js'

export interface SuggestOptions {
  /** The helper's option of that name. Default: `data-testid`. */
  testIdAttribute?: string | undefined
}

type Candidate = Pick<LocatorSuggestion, 'by' | 'locator'>

/** A longer text is likely to change, and is hard to read in a test. */
const MAX_TEXT = 80
/** How many ancestors are tried as a context. */
const MAX_CONTEXTS = 6
/** The ids and classes that frameworks generate change with each build or render. */
const GENERATED = /\d{3}|^[^a-z]|[:«]|^(css|sc|jss|svelte|ember|radix|headlessui|mui|rc|react-aria)[-_\d]|_r_/i

const isShort = (text: string) => text.length > 0 && text.length <= MAX_TEXT
const testIdName = (options: SuggestOptions) => options.testIdAttribute || 'data-testid'
const cssString = (text: string) => `"${text.replace(/["\\]/g, '\\$&').replace(/[\n\r\f]/g, CSS.escape)}"`

function matchesOf({ by, locator }: Candidate, root: Root, options: SuggestOptions): Element[] {
  if (typeof locator === 'string') return by === 'label' ? bySemantics('field', locator, root) : byCss(locator, root)
  if ('role' in locator) return byRole({ kind: 'role', exact: false, states: {}, ...locator }, root)
  if ('testId' in locator) return deepAll(root, `[${CSS.escape(testIdName(options))}=${cssString(locator.testId)}]`)
  return 'css' in locator ? byCss(locator.css, root) : byShadowPath(locator.shadow, root)
}

/** What a user or the page's author would call the element, best first. */
function* descriptions(element: Element, options: SuggestOptions): Generator<Candidate> {
  const role = isHidden(element) ? null : roleOf(element)
  const hasRole = role && role === ariaRole(element) && !/^(none|generic)$/.test(role)
  const isField = element.matches('input, select, textarea')
  // The texts of several blocks would run together.
  const isOneRun = !isField && !Array.from(element.querySelectorAll('*')).some(it => gapAround(it) && it.textContent)
  const text = isOneRun ? normalizeText(textIn(element)) : ''
  const name = hasRole ? nameOf(element) : ''
  if (hasRole && isShort(name)) {
    yield { by: 'role', locator: { role, name } }
    yield { by: 'role', locator: { role, name, exact: true } }
  }
  // A string that starts in one of these ways is read as a selector.
  const labels = isField ? labelsOf(element).map(labelText) : []
  for (const label of labels) if (isShort(label) && !/^[#.[~{(/]/.test(label)) yield { by: 'label', locator: label }
  if (isShort(text) && !/^["']/.test(text)) yield { by: 'text', locator: `text=${text}` }
  const testId = element.getAttribute(testIdName(options))
  if (testId) yield { by: 'testId', locator: { testId } }
  if (hasRole && /^(alert|listitem|status)$/.test(role) && !name && isShort(text))
    yield { by: 'role', locator: { role, name: text } }
  if (hasRole && /^(alert|banner|contentinfo|dialog|main|navigation|search|status)$/.test(role))
    yield { by: 'role', locator: { role } }
}

/** Selectors for the element alone that say nothing of its place. */
function* ownSelectors(element: Element): Generator<string> {
  const tag = CSS.escape(element.localName)
  const id = element.getAttribute('id')
  if (id && !GENERATED.test(id)) yield `#${CSS.escape(id)}`
  const name = element.getAttribute('name')
  if (name && isShort(name)) yield `${tag}[name=${cssString(name)}]`
  const classes = Array.from(element.classList).filter(it => !GENERATED.test(it))
  for (const each of classes.slice(0, 3)) yield `${tag}.${CSS.escape(each)}`
  yield tag
}

/** A selector for the element within its own document or shadow root. */
function cssPath(element: Element): string {
  const tree = element.getRootNode() as Document
  const isUnique = (css: string) => tree.querySelectorAll(css).length === 1
  let below = ''
  for (let node: Element | null = element; node; node = node.parentElement) {
    const found = Array.from(ownSelectors(node), own => own + below).find(isUnique)
    if (found) return found
    const { localName } = node
    const twins = Array.from(node.parentNode?.children ?? []).filter(it => it.localName === localName)
    below = ` > ${CSS.escape(localName)}${twins.length > 1 ? `:nth-of-type(${twins.indexOf(node) + 1})` : ''}${below}`
  }
  return `:host${below}`
}

/** CSS also matches inside shadow roots, so a selector that is unique in one tree may need narrowing. */
function* selectors(element: Element): Generator<Candidate> {
  const { host } = element.getRootNode() as ShadowRoot
  const css = cssPath(element)
  yield { by: 'css', locator: /^[#.]/.test(css) ? css : { css } }
  const hosts = []
  for (let outer: Element | undefined = host; outer; outer = (outer.getRootNode() as ShadowRoot).host)
    hosts.unshift(outer)
  if (host) yield { by: 'css', locator: { shadow: [...hosts.map(cssPath), css] } }
}

function sourceOf(value: unknown): string {
  if (typeof value === 'string')
    return `'${JSON.stringify(value)
      .slice(1, -1)
      .replace(/\\(.)|'/g, (all, char) => (char === '"' ? char : char ? all : "\\'"))}'`
  if (Array.isArray(value)) return `[${value.map(sourceOf).join(', ')}]`
  if (typeof value !== 'object' || !value) return String(value)
  return `{ ${Object.entries(value)
    .map(([key, field]) => `${key}: ${sourceOf(field)}`)
    .join(', ')} }`
}

function suggestion({ by, locator }: Candidate, inside?: SuggestedLocator): LocatorSuggestion {
  if (!inside) return { by, locator, code: sourceOf(locator) }
  return { by, locator, inside, code: `locate(${sourceOf(inside)}).find(${sourceOf(locator)})` }
}

function suggest(element: Element, options: SuggestOptions): LocatorSuggestion {
  const page = element.ownerDocument
  const finds = (wanted: Element, root: Root) => (candidate: Candidate) => {
    const found = matchesOf(candidate, root, options)
    return found.length === 1 && found[0] === wanted
  }
  const described = Array.from(descriptions(element, options))
  const alone = described.find(finds(element, page))
  if (alone) return suggestion(alone)

  // One of several equal buttons is known by its row, dialog or card.
  const repeated = described.filter(({ by }) => by !== 'label')
  const contexts = selfAndAncestors(element).filter(
    it => it !== element && (roleOf(it) || it.hasAttribute(testIdName(options))),
  )
  for (const context of repeated.length ? contexts.slice(0, MAX_CONTEXTS) : []) {
    const inner = repeated.find(finds(element, context))
    if (!inner) break
    const outer = Array.from(descriptions(context, options))
      .filter(({ by }) => by !== 'text')
      .find(finds(context, page))
    if (outer) return suggestion(inner, outer.locator)
  }

  const paths = Array.from(selectors(element))
  const path = paths.find(finds(element, page))
  if (path) return suggestion(path)
  const css = CSS.escape(element.localName)
  const position = byCss(css, page).indexOf(element) + 1
  return { by: 'css', locator: { css }, position, code: `locate(${sourceOf({ css })}).at(${position})` }
}

/** The best locator that matches this element and no other: by role and name, label, text, test id, and last CSS. */
export function suggestLocator(element: Element, options: SuggestOptions = {}): LocatorSuggestion {
  return withDomCache(() => suggest(element, options))
}
