import type { Step, Test } from '../../../kernel/public.js'
import type { DebugStep } from '../types.js'

export type StepRow = Omit<DebugStep, 'isNext'>

/** What a replay needs from the debugger. */
export interface ReplayControl {
  /** Pauses before a step, if there is a reason to. It rejects if the replay is to start over from its position. */
  gate(step: Step): Promise<void>
  /** Throws if the replay is to start over. */
  throwIfLeft(): void
  onRan(row: StepRow): void
}

/** A test or a hook that can go on from one of its steps, also with edited code. */
export interface Replay {
  /** The step that runs next, or `undefined` at the end. After a failure it is the step that failed. */
  readonly upcoming: StepRow | undefined
  /** The failure, until a later attempt at that step passes. */
  readonly failure: Error | undefined
  /** Whether every step has passed. */
  readonly complete: boolean
  /** A plan's state, or the values that the steps have returned. */
  readonly state: unknown
  rows(): StepRow[]
  /** Runs from the upcoming step to the end, and rejects at a failure. */
  run(): Promise<void>
  /** Called before each step that is not inside another one. */
  beforeStep(step: Step): Promise<void>
  /** Performs a step, or returns its earlier result. */
  wrapStep(perform: () => Promise<unknown>, step: Step): Promise<unknown>
  /** Whether a call of `pause()` that is made now has already had its pause. */
  repeatsPause(): boolean
  /** Whether the step lies ahead, as far as is known. */
  isAhead(number: string): boolean
  /** Makes a step the upcoming one. Returns false if there is no such step. */
  jump(number: string): boolean
  /** Continues with the reloaded version of the test. */
  replace(test: Test): void
}
