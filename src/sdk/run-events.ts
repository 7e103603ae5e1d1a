import type { Listener } from '../kernel/bus.js'
import { scopedTest } from '../kernel/context.js'
import type { EventMap } from '../kernel/events.js'
import type { Kernel } from '../kernel/kernel.js'
import type { FailureData } from '../model/failure.js'
import type { SuiteInfo, TestData, TestInfo } from '../model/plain-data.js'
import { describeSuite, describeTest, simplifyFailure } from '../model/plain-data.js'
import type { ResultData } from '../model/result.js'
import type { Step, StepData } from '../model/step.js'
import type { OutputEntry } from '../model/test.js'

/** What happens in a run, as plain data with secrets masked. `uid` is that of the running test, if there is one. */
export type RunEvent =
  | { type: 'run.start'; tests: TestInfo[] }
  | { type: 'suite.start'; suite: SuiteInfo }
  /** `attempt` counts from 1. */
  | { type: 'test.start'; test: TestInfo; attempt: number }
  | { type: 'step.start'; uid: string | null; step: StepData }
  | { type: 'step.end'; uid: string | null; step: StepData }
  | ({ type: 'console'; uid: string | null } & OutputEntry)
  /** Once for each selected test, whether or not it started. */
  | { type: 'test.end'; test: TestData }
  | { type: 'suite.end'; suite: SuiteInfo }
  /** A failure that belongs to no test. */
  | { type: 'error'; failure: FailureData }
  | { type: 'run.end'; result: ResultData }

/** Sends all events but `run.end`, until the returned function is called. */
export function followRun({ events, runner, store }: Kernel, send: (event: RunEvent) => void): () => void {
  const undo: (() => void)[] = []
  const on = <Name extends keyof EventMap>(name: Name, convert: (...args: EventMap[Name]) => RunEvent): void => {
    const listener = ((...args: EventMap[Name]) => send(convert(...args))) as Listener<Name>
    events.on(name, listener)
    undo.push(() => events.off(name, listener))
  }
  const ofStep = (step: Step) => ({
    uid: (scopedTest() ?? store.currentTest)?.uid ?? null,
    step: step.simplify(),
  })
  on('global.before', () => ({ type: 'run.start', tests: runner.current?.tests.map(describeTest) ?? [] }))
  on('suite.before', suite => ({ type: 'suite.start', suite: describeSuite(suite) }))
  on('test.before', test => ({ type: 'test.start', test: describeTest(test), attempt: test.retryNum + 1 }))
  on('step.start', step => ({ type: 'step.start', ...ofStep(step) }))
  on('step.finish', step => ({ type: 'step.end', ...ofStep(step) }))
  on('console', (entry, test) => ({ type: 'console', uid: test?.uid ?? null, ...entry }))
  on('test.settled', test => ({ type: 'test.end', test: test.simplify() }))
  on('suite.after', suite => ({ type: 'suite.end', suite: describeSuite(suite) }))
  on('global.error', failure => ({ type: 'error', failure: simplifyFailure(failure) }))
  return () => {
    for (const off of undo) off()
  }
}
