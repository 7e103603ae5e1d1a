// Runs in an isolated world, which has the page's DOM and none of its scripts' changes to globals and prototypes.

import { checkActionability } from '../../../web/in-page/actionability.js'
import { isChecked, isDisabled } from '../../../web/in-page/dom.js'
import { isVisible } from '../../../web/in-page/visibility.js'
import type { NotActionable, Property, Reader } from '../protocol.js'

/** The most text that one read may send out of the page. */
const MAX_ANSWER_LENGTH = 2_000_000
const NO_KEYS = ['color', 'date', 'datetime-local', 'month', 'range', 'time', 'week']
const NO_TEXT = ['button', 'checkbox', 'file', 'image', 'radio', 'reset', 'submit']

const known: Element[] = []
const byId = (id: number) => known[id] as HTMLElement

// A form's fields shadow its members in every world, as in <input name="textContent">. Prototypes are out of their reach.
const member = <T>(element: Element, name: string): T => Reflect.get(Element.prototype, name, element)
const all = (selector: string): Element[] => Array.from(Document.prototype.querySelectorAll.call(document, selector))

function propertyOf(element: Element, property: Property): unknown {
  switch (property.kind) {
    case 'text':
      return member(element, 'textContent')
    case 'tag':
      return member(element, 'localName')
    case 'attr':
      return Element.prototype.getAttribute.call(element, property.name)
    case 'style':
      return getComputedStyle(element).getPropertyValue(property.name)
    case 'classes':
      return Array.from(member<DOMTokenList>(element, 'classList'))
    case 'value': {
      const { value } = element as { value?: unknown }
      return typeof value === 'string' || typeof value === 'number' ? String(value) : null
    }
    case 'visible':
      return isVisible(element)
    case 'checked':
      return isChecked(element)
    case 'enabled':
      return !isDisabled(element)
  }
}

function optionOf(list: HTMLSelectElement, wanted: string): HTMLOptionElement | undefined {
  const options = Array.from(list.options)
  return options.find(option => option.label === wanted) ?? options.find(option => option.value === wanted)
}

function whyNotVisible(element: Element): NotActionable | undefined {
  if (!member(element, 'isConnected')) return { because: 'it is no longer in the page' }
  return isVisible(element) ? undefined : { because: 'it is not visible' }
}

function asRgb(token: string): string {
  const context = new OffscreenCanvas(1, 1).getContext('2d')
  if (!context || !CSS.supports('color', token) || /^(inherit|initial|unset|revert|currentcolor)/i.test(token))
    return token
  context.fillStyle = token
  const [, ...parts] = /^#(..)(..)(..)$/.exec(String(context.fillStyle)) ?? []
  return parts.length > 0
    ? `rgb(${parts.map(part => Number.parseInt(part, 16)).join(', ')})`
    : String(context.fillStyle)
}

const reader: Reader = {
  find(selector, index) {
    const element = all(selector)[index]
    if (!element) return null
    if (!known.includes(element)) known.push(element)
    return { id: known.indexOf(element), tag: member(element, 'localName') }
  },

  read(target, property) {
    return ('id' in target ? [byId(target.id)] : all(target.selector)).map(element => propertyOf(element, property))
  },

  canonical: value => value.trim().replace(/"[^"]*"|[\w-]+\([^()]*\)|[#\w-]+/g, asRgb),

  async pointOf(id) {
    const found = await checkActionability(byId(id), { enabled: false, viaLabel: true })
    if (found.state === 'ready') return { point: found.point }
    const because = found.state === 'covered' ? 'another element covers it' : 'the pointer cannot reach it'
    return whyNotVisible(byId(id)) ?? { because }
  },

  usable(id, how, option = '') {
    const element = byId(id)
    const problem = whyNotVisible(element)
    if (problem) return problem
    if (isDisabled(element)) return { because: 'it is disabled' }
    if (how === 'press') return { direct: false }
    if (how === 'select') {
      const found = element instanceof HTMLSelectElement && optionOf(element, option)
      if (!found) return { because: 'it has no such option' }
      return isDisabled(found) ? { because: 'that option is disabled' } : { direct: true }
    }
    const isField =
      element instanceof HTMLTextAreaElement || (element instanceof HTMLInputElement && !NO_TEXT.includes(element.type))
    if (!isField) return element.isContentEditable === true ? { direct: false } : { because: 'it takes no text' }
    return element.readOnly ? { because: 'it is read-only' } : { direct: NO_KEYS.includes(element.type) }
  },

  focus(id, caret) {
    const element = byId(id)
    HTMLElement.prototype.focus.call(element)
    if (caret === 'keep') return
    // Unlike setSelectionRange, this works in every kind of field.
    document.execCommand('selectAll')
    if (caret === 'end') getSelection()?.modify('move', 'forward', 'documentboundary')
  },

  blur: id => HTMLElement.prototype.blur.call(byId(id)),

  setValue(id, value) {
    const element = byId(id)
    element.focus()
    if (element instanceof HTMLSelectElement) Object.assign(optionOf(element, value) ?? {}, { selected: true })
    else (element as HTMLInputElement).value = value
    for (const type of ['input', 'change']) element.dispatchEvent(new Event(type, { bubbles: true }))
  },

  status: () => (performance.getEntriesByType('navigation')[0] as PerformanceNavigationTiming).responseStatus,

  async settle(ms) {
    const frame = new Promise(resolve => {
      requestAnimationFrame(resolve)
      setTimeout(resolve, 100)
    })
    await Promise.all([frame, new Promise(resolve => setTimeout(resolve, ms))])
  },
}

/** Returns the answer as JSON, or undefined if it is too long. */
export async function call(name: keyof Reader, args: unknown[]): Promise<string | undefined> {
  const json = JSON.stringify((await Reflect.apply(reader[name], reader, args)) ?? null)
  return json.length > MAX_ANSWER_LENGTH ? undefined : json
}
