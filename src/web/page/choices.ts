// A step whose locator matches several elements takes one and goes on. If the test fails later, that may be why.
import { type FailureDetail, maskSecrets, type Step, scopedKernel } from '../../kernel/public.js'
import type { Matches } from '../protocol/messages.js'

const STEPS_SHOWN = 5
const ELEMENTS_SHOWN = 4

/** By the attempt's list of steps, which a retry starts anew. */
const choices = new WeakMap<object, Map<Step, Matches>>()

export function noteMatches(matches: Matches): void {
  const { currentTest, currentStep } = scopedKernel()?.store ?? {}
  if (!currentTest || !currentStep) return
  const noted = choices.get(currentTest.steps) ?? new Map()
  choices.set(currentTest.steps, noted.set(currentStep, matches))
  if (noted.size > STEPS_SHOWN) noted.delete(noted.keys().next().value)
}

/** A note on each of the last steps that had to choose. */
export function describeChoices({ steps }: { steps: object }): FailureDetail[] {
  return Array.from(choices.get(steps) ?? [], ([step, { elements, count }]) => {
    const lines = elements.slice(0, ELEMENTS_SHOWN).map(element => maskSecrets(element).replace(/\s+/g, ' '))
    if (count > lines.length) lines.push(`and ${count - lines.length} more`)
    return { title: maskSecrets(`${step.toCode()} matched ${count} elements and took the first`), lines }
  })
}
