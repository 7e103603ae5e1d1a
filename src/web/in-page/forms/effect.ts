// An action says here what it should bring about. The call that ends the action judges that, so a proof costs no call.
import type { NoEffect } from '../../protocol/messages.js'
import { describe } from '../dom.js'

type Judge = () => NoEffect | undefined

let judge: Judge | undefined

/** Holds until the next action begins. */
export function expectEffect(next: Judge | undefined): void {
  judge = next
}

/** A new document has nothing to prove: the action has led away from the page. */
export const effect = (): NoEffect | { state: 'ready' } => judge?.() ?? { state: 'ready' }

export function noEffect(element: Element, why: string, remedy?: NoEffect['remedy']): NoEffect {
  // The text of an editor may be a part of a secret, which could not be masked.
  return { state: 'no-effect', element: describe(element).replace(/>.*/s, '>'), why, remedy }
}

export function dispatchChange(element: Element): void {
  element.dispatchEvent(new Event('input', { bubbles: true, composed: true }))
  element.dispatchEvent(new Event('change', { bubbles: true }))
}
