// How the page looked before each recent action. A negative check lets go only what was there already.
import { READ_SETTLE_MS } from '../protocol/messages.js'
import { concealsText } from './concealment.js'
import { innerText, normalizeText, selfAndAncestors, styleOf, withDomCache } from './dom.js'
import { isVisible } from './visibility.js'

/** Every action pays for this, so on a large page only the elements nearest to the root are judged. */
const MAX_JUDGED = 1000
const MAX_KEPT = 10

const FULLY_SHOWN = { opacityProperty: true, visibilityProperty: true }

/** Most elements are plainly in sight, and are spared the full test. */
function hidesAll(element: Element): boolean {
  if (element.checkVisibility(FULLY_SHOWN)) {
    // A page has no handle by which to fold or slide an element that has no attribute.
    if (!element.hasAttributes() && element.firstChild) return false
    const { width, height, left, right, top, bottom } = element.getBoundingClientRect()
    const isOutside = right <= 0 || bottom <= 0 || left >= innerWidth || top >= innerHeight
    if (width > 4 && height > 4 && !(isOutside && styleOf(element).position === 'fixed')) return false
  }
  return !isVisible(element) || (!element.matches('input, select, textarea') && concealsText(element))
}

function stateOf(element: Element): string {
  const { value, checked } = element as HTMLInputElement
  return `${value} ${checked} ${element.getAttribute('aria-checked')}`
}

const isControl = (element: Element) => 'form' in element || element.hasAttribute('aria-checked')
const folded = (text: string) => normalizeText(text).toUpperCase()

export class Before {
  readonly at = performance.now()
  readonly url = location.href
  readonly title = document.title
  /** When the action ended. */
  endedAt: number | undefined
  readonly #light = document.querySelectorAll('*')
  readonly #judged: Element[] = document.body ? [document.body] : []
  readonly #hidden = new Set<Element>()
  readonly #states = new Map<Element, string>()
  readonly #texts = this.#judged.map(innerText)
  #all: Set<Element> | undefined
  #text: string | undefined

  constructor() {
    for (const element of this.#judged) {
      if (isControl(element)) this.#states.set(element, stateOf(element))
      if (element !== document.body && hidesAll(element)) {
        this.#hidden.add(element)
        continue
      }
      if (element.shadowRoot) {
        for (const part of element.shadowRoot.childNodes) this.#texts.push(shadowText(part))
        this.#queueChildren(element.shadowRoot)
      }
      this.#queueChildren(element)
    }
  }

  #queueChildren(parent: ParentNode): void {
    for (let it = parent.firstElementChild; it && this.#judged.length < MAX_JUDGED; it = it.nextElementSibling)
      this.#judged.push(it)
  }

  /** The element, or the one that the page has redrawn as it. */
  #formerSelf(element: Element): Element | undefined {
    this.#all ??= new Set([...this.#light, ...this.#judged])
    if (this.#all.has(element)) return element
    const { localName, textContent } = element
    for (const old of this.#all) {
      if (!old.isConnected && old.localName === localName && old.textContent === textContent) return old
    }
    return undefined
  }

  had(element: Element): boolean {
    return this.#formerSelf(element) !== undefined
  }

  showed(element: Element): boolean {
    const former = this.#formerSelf(element)
    return !!former && !selfAndAncestors(former).some(it => this.#hidden.has(it))
  }

  hadText(text: string): boolean {
    this.#text ??= folded(this.#texts.join(' '))
    return this.#text.includes(folded(text))
  }

  /** Whether a field had the value that it has now. */
  hadState(element: Element): boolean {
    const field = element.shadowRoot?.querySelector('input, textarea, select') ?? element
    return isControl(field) ? this.#states.get(field) === stateOf(field) : this.hadText(innerText(field))
  }
}

function shadowText(node: Node): string {
  if (node instanceof Element) return node.localName === 'style' ? '' : innerText(node)
  return node instanceof Text ? node.data : ''
}

let recent: Before[] = []

/** Newest first. */
export function beforeRecentActions(): Before[] {
  const time = performance.now()
  recent = recent.filter(({ endedAt = time }) => time <= endedAt + READ_SETTLE_MS)
  return recent
}

export function noteActionEnd(): void {
  if (recent[0]) recent[0].endedAt ??= performance.now()
}

export function noteActionStart(): void {
  noteActionEnd()
  recent = [withDomCache(() => new Before()), ...beforeRecentActions().slice(0, MAX_KEPT - 1)]
}
