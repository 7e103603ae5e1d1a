import { expectedText, refuse } from '../../assertions/arguments.js'
import type { Refinement } from '../protocol/messages.js'

/** One call of the builder, on `base`. */
export interface Refined<Locator> {
  base: Locator
  by: Refinement<Locator>
  /** The calls so far, as they were written. */
  text: string
  /** The arguments of which `by` has the string form. */
  strings: unknown[]
}

/** Called on use, so that a page object still loads when a locator that no test needs lacks a value. */
export function checked<Locator>(refined: Refined<Locator>): Refined<Locator> {
  const { by, text, strings } = refined
  for (const value of strings) expectedText(value, text)
  if (by.op === 'attr' && by.test === 'word' && /^(\.|$)/.test(by.value))
    refuse('the name of a class', by.value, 'Write it without a dot.', text)
  return refined
}
