// Reads the ARIA tree and suggests locators, in the engine's world. A page gets this script only when one is asked for.
import type { AriaTreeOptions } from '../protocol/aria.js'
import { ariaTreeOf } from './aria/tree.js'
import { type SuggestOptions, suggestLocator } from './suggest-locator.js'

const otherOrigins: WeakRef<Element>[] = []

/** `roots` is the element to read, which is missing if it has left the page. Without `roots`, reads the document. */
export function tree(options: AriaTreeOptions, roots?: Element[]): string {
  if (roots?.length === 0) return 'null'
  const { tree, frames } = ariaTreeOf(roots?.[0] ?? document.body ?? document.documentElement, options)
  return JSON.stringify({ tree, frames: frames.map(idOf) })
}

/** The same for a frame each time, so that two reads at once do not mix their frames up. */
function idOf(frame: Element): number {
  const known = otherOrigins.findIndex(it => it.deref() === frame)
  return known < 0 ? otherOrigins.push(new WeakRef(frame)) - 1 : known
}

export const frame = (id: number): Element[] => [otherOrigins[id]?.deref() ?? []].flat()

export function suggest([element]: Element[], options: SuggestOptions): string {
  return JSON.stringify(element ? suggestLocator(element, options) : null)
}

export const owner = document
