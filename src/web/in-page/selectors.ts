import { computeAccessibleName, getRole, isInaccessible } from 'dom-accessibility-api'
import type { Pattern, Query } from '../protocol/messages.js'
import { ariaRole } from './aria/role.js'
import {
  composedChildren,
  deepAll,
  InvalidLocator,
  inOrder,
  isChecked,
  isDisabled,
  isElement,
  isInside,
  normalizeText,
  type Root,
  shadowRoots,
  textIn,
} from './dom.js'

/** The library would call the function without its window, which Firefox refuses in an isolated world. */
const STYLES = { getComputedStyle: window.getComputedStyle.bind(window) }

/** Splits at each match of `separator` that is outside quotes and brackets. */
function splitSelector(css: string, separator: RegExp): string[] {
  let depth = 0
  const blanked = css
    .replace(/\\.|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'/g, part => '_'.repeat(part.length))
    .replace(/./gs, char => {
      if ('(['.includes(char)) depth++
      return (')]'.includes(char) ? depth-- : depth) > 0 ? '_' : char
    })
  let start = 0
  const parts = Array.from(blanked.matchAll(separator), ({ index, 0: match }) => {
    const part = css.slice(start, index)
    start = index + match.length
    return part
  })
  return [...parts, css.slice(start)]
}

export function byShadowPath(path: string[], root: Root): Element[] {
  let found: Root[] = [root]
  for (const css of path) found = inOrder(found.flatMap(parent => byCss(css, parent)))
  return found as Element[]
}

/** The selector forms that Puppeteer and Playwright add to CSS. */
function byPrefix(selector: string, root: Root): Element[] | undefined {
  const match = /^(?:(text|xpath|aria|pierce|css)[/=]|::-p-(text|xpath|aria)\((?=.*\)$))/s.exec(selector)
  if (!match) return undefined
  const value = selector.slice(match[0].length, match[2] ? -1 : undefined).replace(/^(["'])(.*)\1$/s, '$2')
  const engine = match[1] ?? match[2]
  if (engine === 'text') return byText(normalizeText(value), root)
  if (engine === 'aria')
    return deepAll(root, '*').filter(element => roleOf(element) && nameOf(element) === normalizeText(value))
  return engine === 'xpath' ? byXPath(value, root) : byCss(value, root)
}

export function byCss(css: string, root: Root): Element[] {
  const prefixed = byPrefix(css, root)
  if (prefixed) return prefixed
  const pierced = css.includes('>>>') ? splitSelector(css, /\s*>>>>?\s*/g) : []
  if (pierced.length > 1) return byShadowPath(pierced.filter(Boolean), root)
  let found: Element[]
  try {
    found = deepAll(root, css)
  } catch {
    throw new InvalidLocator(`"${css}" is not a valid CSS selector.`)
  }
  if (!shadowRoots(root).length) return found
  // The browser stops a descendant combinator at a shadow root.
  const crossing = splitSelector(css, /,/g)
    .map(selector => splitSelector(selector.trim(), /(?<![>+~\s])\s+(?![>+~\s])/g))
    .flatMap(path => (path.length > 1 ? byShadowPath(path, root) : []))
  return inOrder([...found, ...crossing])
}

export function evaluateXPath(xpath: string, context: Node): Element[] {
  let result: XPathResult
  try {
    result = document.evaluate(xpath, context, null, XPathResult.ORDERED_NODE_SNAPSHOT_TYPE)
  } catch {
    throw new InvalidLocator(`"${xpath}" is not a valid XPath to elements.`)
  }
  const nodes = Array.from({ length: result.snapshotLength }, (_, index) => result.snapshotItem(index))
  const owners = nodes.map(node =>
    node instanceof Element ? node : ((node as Attr).ownerElement ?? node?.parentElement),
  )
  return Array.from(new Set(owners)).filter(element => element instanceof Element)
}

export function byXPath(xpath: string, root: Root): Element[] {
  const isAbsolute = /^[(\s]*\//.test(xpath)
  const inside = (elements: Element[]) => elements.filter(element => isInside(element, root))
  let found: Element[]
  if (root === document || !isAbsolute) found = evaluateXPath(xpath, root)
  else {
    found = inside(evaluateXPath(xpath.replace(/^([(\s]*)\/\//, '$1.//'), root))
    if (!found.length) found = inside(evaluateXPath(xpath, root))
  }
  if (found.length) return found
  // XPath cannot start at a shadow root, but from any node in one, "//" searches all of it.
  const absolute = xpath.replace(/^([(\s]*)\.\/\//, '$1//')
  if (!/^[(\s]*\/\//.test(absolute)) return []
  return shadowRoots(root).flatMap(({ firstElementChild: first }) => (first ? evaluateXPath(absolute, first) : []))
}

/** The innermost elements that hold the text. */
export function byText(text: string, root: Root): Element[] {
  const start = isElement(root) ? root : (root.body ?? root.documentElement)
  const narrow = (element: Element): Element[] => {
    if (!normalizeText(textIn(element)).includes(text)) return []
    const inner = composedChildren(element).flatMap(child => (isElement(child) ? narrow(child) : []))
    return inner.length ? inner : [element]
  }
  return start ? narrow(start) : []
}

export function roleOf(element: Element): string | null {
  return getRole(element) ?? (element.matches('input[type=password]') ? 'textbox' : null)
}

export function nameOf(element: Element): string {
  const name = computeAccessibleName(element, { ...STYLES, computedStyleSupportsPseudoElements: true })
  return normalizeText(name || element.getAttribute('placeholder'))
}

/** A quick test that spares most elements the slow rules. It misses only a name that CSS `content` alone supplies. */
export function mayBeNamed(element: Element, name: string): boolean {
  const parts = [element, ...element.querySelectorAll('*')]
  const usesOthers = (part: Element) =>
    part.shadowRoot ||
    part.matches(
      '[aria-labelledby], slot, label *, input[id], select[id], textarea[id], button[id], [type=submit], [type=reset]',
    )
  if (parts.some(usesOthers)) return true
  const attributes = parts.flatMap(part => Array.from(part.attributes, ({ value }) => value))
  const own = normalizeText([element.textContent, ...attributes].join(' '))
  const words = name.split(' ').filter(word => /[\p{L}\p{N}]/u.test(word))
  return words.every(word => own.includes(word))
}

/** Roles such as `alert` take no name from their content, yet their text is what a test knows them by. */
export function hasName(element: Element, wanted: Pattern, exact: boolean): boolean {
  const name = nameOf(element) || (element.matches('select, textarea') ? '' : normalizeText(textIn(element)))
  if (typeof wanted !== 'string') return new RegExp(wanted.source, wanted.flags).test(name)
  return exact ? name === normalizeText(wanted) : name.includes(normalizeText(wanted))
}

function stateOf(element: Element, state: string): unknown {
  if (state === 'checked') return isChecked(element)
  if (state === 'disabled') return isDisabled(element)
  if (state === 'level') return Number(element.getAttribute('aria-level') ?? element.localName.slice(1))
  if (state === 'selected' && element instanceof HTMLOptionElement) return element.selected
  return element.getAttribute(`aria-${state}`) === 'true'
}

export function byRole({ role, name, exact, states }: Extract<Query, { kind: 'role' }>, root: Root): Element[] {
  const { includeHidden, ...wanted } = states
  return deepAll(root, '*').filter(
    element =>
      // The ARIA tree knows more roles, such as `rowheader`, and what it shows has to be found.
      (roleOf(element) === role || ariaRole(element) === role) &&
      Object.entries(wanted).every(([state, value]) => stateOf(element, state) === value) &&
      (typeof name !== 'string' || mayBeNamed(element, normalizeText(name))) &&
      (includeHidden || !isInaccessible(element, STYLES)) &&
      (name === undefined || hasName(element, name, exact)),
  )
}
