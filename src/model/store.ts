import { realClock } from '../base/clock.js'
import type { PlainObject } from '../base/objects.js'
import type { Step } from './step.js'
import type { Suite, Test } from './test.js'

/** The current state of a kernel's run. A plugin may add keys by merging into this interface. */
export interface Store {
  /** The suite that is running. */
  currentSuite: Suite | null
  /** The test that is running. */
  currentTest: Test | null
  /** The step that is running. */
  currentStep: Step | null
  /** The running step's `opts`. */
  stepOptions: PlainObject | null
  /** True when steps are reported and not performed. */
  dryRun: boolean
  debugMode: boolean
  /** False when timeouts are off. */
  timeouts: boolean
  /** True while a person has the run paused. No timeout expires then. */
  onPause: boolean
  /** Milliseconds that the kernel has spent with `onPause` set. Timeouts leave them out. */
  readonly pausedMs: number
  /** True while failed steps are retried automatically. */
  autoRetries: boolean
  /** True in a worker's thread, and false in the host, which writes the reports. */
  workerMode: boolean
  /** In a worker's thread, the worker's number, from 1. */
  workerIndex: number | undefined
  /** The project's folder. */
  codeceptDir: string
  /** The folder for screenshots and reports. */
  outputDir: string
}

export function createStore(options: Partial<Record<'dryRun' | 'debug' | 'verbose' | 'timeouts', boolean>>): Store {
  const { dryRun = false, debug, verbose, timeouts = true } = options
  let pausedSince: number | undefined
  let earlierPauses = 0
  return {
    currentSuite: null,
    currentTest: null,
    currentStep: null,
    stepOptions: null,
    dryRun,
    debugMode: Boolean(debug || verbose),
    timeouts,
    get onPause() {
      return pausedSince !== undefined
    },
    set onPause(paused) {
      earlierPauses = this.pausedMs
      pausedSince = paused ? realClock.now() : undefined
    },
    get pausedMs() {
      return earlierPauses + (pausedSince === undefined ? 0 : realClock.now() - pausedSince)
    },
    autoRetries: false,
    workerMode: false,
    workerIndex: undefined,
    codeceptDir: '',
    outputDir: '',
  }
}
