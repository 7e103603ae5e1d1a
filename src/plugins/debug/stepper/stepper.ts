import type { Test } from '../../../kernel/public.js'

export interface StepRow {
  number: string
  title: string
  outcome: 'passed' | 'failed' | undefined
}

/** A test that the shell can run a step at a time. */
export interface Stepper {
  /** The step that runs next, or `undefined` at the end. */
  readonly upcoming: StepRow | undefined
  /** The failure, until a later attempt at that step passes. */
  readonly failure: Error | undefined
  /** Whether every step has passed. */
  readonly complete: boolean
  /** What `inspect` shows. */
  readonly state: unknown
  rows(): StepRow[]
  /** Runs the upcoming step. After a failure that step is the upcoming one again. */
  next(): Promise<{ ran: StepRow | undefined; error: Error | undefined }>
  /** Whether the step lies ahead, as far as is known. */
  isAhead(number: string): boolean
  /** Makes a step the upcoming one. Resolves to false if there is no such step. */
  jump(number: string): Promise<boolean>
  /** Continues with the reloaded version of the test. */
  replace(test: Test): Promise<void>
  close(): Promise<void>
}
