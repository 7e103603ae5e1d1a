import type { Duration } from '../base/duration.js'
import type { PlainObject } from '../base/objects.js'
import type { RetryOptions } from '../base/retry.js'
import { endSection, type Section as OpenSection, StepConfig, startSection } from '../styles/scenario/step-options.js'

/** Options for one step, as its last argument: `I.see('hello', opts({ ignoreCase: true }))`. */
export const opts = (options: PlainObject = {}): StepConfig => new StepConfig().opts(options)
/** A time limit for one step, in seconds, as its last argument. */
export const timeout = (seconds: Duration): StepConfig => new StepConfig().timeout(seconds)
/** Retries for one step, as its last argument. */
export const retry = (retries?: number | RetryOptions): StepConfig => new StepConfig().retry(retries)

/** Starts a heading for the steps that follow. With no name, it ends the open one. */
export function section(name: string): OpenSection
export function section(): undefined
export function section(name?: string): OpenSection | undefined {
  if (name) return startSection(name)
  endSection()
  return undefined
}

/** Starts a section named "Given". */
export const Given = (): OpenSection => startSection('Given')
/** Starts a section named "When". */
export const When = (): OpenSection => startSection('When')
/** Starts a section named "Then". */
export const Then = (): OpenSection => startSection('Then')

export {
  endSection,
  endSection as EndSection,
  opts as stepOpts,
  retry as stepRetry,
  section as Section,
  timeout as stepTimeout,
}

export default {
  opts,
  timeout,
  retry,
  section,
  endSection,
  Given,
  When,
  Then,
  stepOpts: opts,
  stepTimeout: timeout,
  stepRetry: retry,
  Section: section,
  EndSection: endSection,
}
