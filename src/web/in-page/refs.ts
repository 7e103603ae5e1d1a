// Ids by which Node refers to elements. Those of an earlier document match nothing.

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

/** The element, while it is in the document. */
export function byRef(id: string): Element | undefined {
  const element = elements.get(id)?.deref()
  return element?.isConnected ? element : undefined
}

export const isOfEarlierDocument = (id: string): boolean => !id.startsWith(`${prefix}-`)
