// Ids by which Node refers to elements. Those of an earlier document match nothing.
import type { FoundElement } from '../protocol/messages.js'
import { describe } from './dom.js'

const prefix = Math.random().toString(36).slice(2)
const ids = new WeakMap<Element, string>()
const elements = new Map<string, WeakRef<Element>>()
const collected = new FinalizationRegistry<string>(id => elements.delete(id))
let count = 0

export function refOf(element: Element): string {
  let id = ids.get(element)
  if (!id) {
    id = `${prefix}-${++count}`
    ids.set(element, id)
    elements.set(id, new WeakRef(element))
    collected.register(element, id)
  }
  return id
}

export const foundElement = (element: Element): FoundElement => ({ id: refOf(element), description: describe(element) })

const finders = new Map<string, () => Element | undefined>()
const MOST_FINDERS = 50

/** An id that stands for whatever `find` gives at the time, for one step to use on a page that redraws. */
export function liveRef(find: () => Element | undefined): string {
  const id = `${prefix}-${++count}`
  finders.set(id, find)
  if (finders.size > MOST_FINDERS) finders.delete(finders.keys().next().value as string)
  return id
}

/** The element, while it is in the document. */
export function byRef(id: string): Element | undefined {
  const element = elements.get(id)?.deref() ?? finders.get(id)?.()
  return element?.isConnected ? element : undefined
}

export const isOfEarlierDocument = (id: string): boolean => !id.startsWith(`${prefix}-`)
