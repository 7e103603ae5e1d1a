// A step is named by its index in `allSteps(attempt.steps)`, as groups and the steps of older reports have no id.
import { allSteps } from '../../../report-queries.js'
import type { ReportedAttempt, ReportedStep } from '../../../types.js'

// For the live UI, which may import only the components.
export { allSteps }

/** False for a mere group, which the arrow keys pass over. */
export function isStop({ steps, screenshot, before, after }: ReportedStep): boolean {
  return !steps?.length || Boolean(screenshot ?? before ?? after)
}

/** The step at which an attempt failed, or the last one before that. The clean-up in `After` is not the failure. */
export function failedStep({ steps, failure, page }: ReportedAttempt): ReportedStep | undefined {
  if (!failure && !page) return undefined
  const recorded = page?.step === undefined ? undefined : allSteps(steps).find(({ id }) => id === page.step)
  const isInCleanUp = /\bAfter/.test(failure?.source ?? '')
  const stops = allSteps(steps.filter(({ text }) => isInCleanUp || text !== 'After')).filter(isStop)
  return recorded ?? stops.findLast(({ status }) => status === 'failed') ?? stops.at(-1)
}

/** The index of the step to show until another is chosen, or -1. */
export function openingStep(attempt: ReportedAttempt): number {
  const all = allSteps(attempt.steps)
  const step =
    attempt.failure || attempt.page ? failedStep(attempt) : (all.findLast(each => each.running) ?? all.find(isStop))
  return step ? all.indexOf(step) : -1
}

/** The index of the next stop in a direction, or `undefined` at the end. */
export function nextStop(all: ReportedStep[], from: number, direction: 1 | -1): number | undefined {
  for (let at = from + direction; all[at]; at += direction) if (isStop(all[at] as ReportedStep)) return at
  return undefined
}

/** The start of a step's text, on one line, as an argument may be a whole document. */
export function shortText({ text }: ReportedStep): string {
  return (text.length > 160 ? `${text.slice(0, 160)}…` : text).replace(/\s+/g, ' ')
}
