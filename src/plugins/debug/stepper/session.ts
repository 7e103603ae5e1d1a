import type { Test } from '../../../kernel/public.js'

export interface Row {
  number: string
  title: string
  outcome: 'passed' | 'failed' | undefined
}

/** A test that the shell can run a step at a time. */
export interface Session {
  /** The step that runs next, or nothing at the end. */
  readonly upcoming: Row | undefined
  /** The failure that nothing has made good yet. */
  readonly failure: Error | undefined
  /** Whether every step has passed. */
  readonly complete: boolean
  /** What `inspect` shows. */
  readonly state: unknown
  rows(): Row[]
  /** Runs the upcoming step. After a failure the session stands before that step again. */
  next(): Promise<{ ran: Row | undefined; error: Error | undefined }>
  /** Whether the step lies ahead, as far as is known. */
  isAhead(number: string): boolean
  /** Answers false if there is no such step to stand before. */
  jump(number: string): Promise<boolean>
  /** Goes on with the test as it is after a reload. */
  replace(test: Test): Promise<void>
  close(): Promise<void>
}
