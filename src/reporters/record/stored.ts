// What an attempt keeps of its record, in `records.page`. It is plain data, and travels from workers.
import type { EarlierAttempt, Step } from '../../kernel/public.js'
import type { ReportedAttempt, ReportedStep } from '../types.js'

export type StepFacts = Pick<
  ReportedStep,
  'id' | 'location' | 'target' | 'tab' | 'session' | 'before' | 'after' | 'ariaChange' | 'screenshot'
>

export interface StoredRecord
  extends Pick<ReportedAttempt, 'console' | 'requests' | 'page' | 'resources' | 'sources' | 'omitted'> {
  /** In the order of `stepsOf`. */
  steps: StepFacts[]
}

/** An attempt's steps, in an order that is the same in a worker and in the main thread. */
export function stepsOf({ hooks, steps }: Pick<EarlierAttempt, 'hooks' | 'steps'>): Step[] {
  return [...hooks.flatMap(hook => hook.steps), ...steps]
}
