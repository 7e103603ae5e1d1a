import { scopedTest } from '../kernel/context.js'
import type { Kernel } from '../kernel/kernel.js'
import type { Failure, FailureData } from '../model/failure.js'
import type { SuiteInfo, TestData, TestInfo } from '../model/plain-data.js'
import { describeSuite, describeTest, simplifyFailure } from '../model/plain-data.js'
import type { ResultData } from '../model/result.js'
import type { Step, StepData } from '../model/step.js'
import type { OutputEntry, Suite, Test } from '../model/test.js'
import type { DebugSession, Pause } from '../plugins/debug/types.js'
import type { Follower } from '../workers/host/host.js'
import { hostOf } from '../workers/plugin.js'

/** What happens in a run, as plain data with secrets masked. `uid` is that of the running test, if there is one. */
export type RunEvent = {
  /** The id of the job, in a pool's stream. */
  job?: string
} & (
  | { type: 'run.start'; tests: TestInfo[] }
  | { type: 'suite.start'; suite: SuiteInfo }
  /** `attempt` counts from 1. */
  | { type: 'test.start'; test: TestInfo; attempt: number }
  | { type: 'step.start'; uid: string | null; step: StepData }
  | { type: 'step.end'; uid: string | null; step: StepData }
  | ({ type: 'console'; uid: string | null } & OutputEntry)
  /** A test is paused, and waits for the session. `session` is not enumerable, so the rest is still plain data. */
  | ({ type: 'paused'; readonly session: DebugSession } & Pause)
  /** The test has left its pause. */
  | { type: 'resumed' }
  /** Once for each selected test, whether or not it started. */
  | { type: 'test.end'; test: TestData }
  | { type: 'suite.end'; suite: SuiteInfo }
  /** A failure that belongs to no test. */
  | { type: 'error'; failure: FailureData }
  | { type: 'run.end'; result: ResultData }
)

type Send = (event: RunEvent) => void

/** Each kernel event that has a `RunEvent` for its subject, which is its first argument. */
const CONVERTERS = new Map<string, (subject: never, uid: string | null) => RunEvent>(
  Object.entries({
    'suite.before': (suite: Suite) => ({ type: 'suite.start', suite: describeSuite(suite) }),
    'test.before': (test: Test) => ({ type: 'test.start', test: describeTest(test), attempt: test.retryNum + 1 }),
    'step.start': (step: Step, uid) => ({ type: 'step.start', uid, step: step.simplify() }),
    'step.finish': (step: Step, uid) => ({ type: 'step.end', uid, step: step.simplify() }),
    console: (entry: OutputEntry, uid) => ({ type: 'console', uid, ...entry }),
    'test.settled': (test: Test) => ({ type: 'test.end', test: test.simplify() }),
    'suite.after': (suite: Suite) => ({ type: 'suite.end', suite: describeSuite(suite) }),
    'global.error': (failure: Failure) => ({ type: 'error', failure: simplifyFailure(failure) }),
  } satisfies Record<string, (subject: never, uid: string | null) => RunEvent>),
)

function convert(send: Send, name: string, subject: unknown, test?: Test | null): void {
  const event = CONVERTERS.get(name)?.(subject as never, test?.uid ?? null)
  if (event) send(event)
}

/**
 * Sends the events of tests that workers run, as they happen. Several workers may each open a suite, and a pool's may
 * keep it open for another job, but here it starts once and ends once.
 */
export class LiveRun {
  /** For each suite that has started: its tests that have not ended, and the workers that have it open. */
  readonly #suites = new Map<Suite, { tests: number; workers: number; hasEnded: boolean }>()

  constructor(
    tests: Test[],
    private readonly send: Send,
  ) {
    send({ type: 'run.start', tests: tests.map(describeTest) })
  }

  event(name: string, [subject]: unknown[], test: Test | undefined): void {
    const isOfSuite = name === 'suite.before' || name === 'suite.after'
    const suite = isOfSuite ? (subject as Suite) : test?.parent
    const open = suite && (this.#suites.get(suite) ?? this.#start(suite))
    if (!isOfSuite) convert(this.send, name, subject, test)
    if (!open) return
    if (name === 'test.settled') open.tests--
    else if (isOfSuite) open.workers += name === 'suite.before' ? 1 : -1
    if (open.tests <= 0 && open.workers <= 0) this.#end(suite)
  }

  end(): void {
    for (const suite of this.#suites.keys()) this.#end(suite)
  }

  #start(suite: Suite): { tests: number; workers: number } {
    const open = { tests: suite.tests.length, workers: 0, hasEnded: false }
    this.#suites.set(suite, open)
    convert(this.send, 'suite.before', suite)
    return open
  }

  #end(suite: Suite): void {
    const open = this.#suites.get(suite)
    if (!open || open.hasEnded) return
    open.hasEnded = true
    convert(this.send, 'suite.after', suite)
  }
}

/** Sends all events of a kernel's next run but `run.end`, until the returned function is called. */
export function followRun(kernel: Kernel, send: Send): () => void {
  const { events, runner, store } = kernel
  const undo: (() => unknown)[] = []
  const on = (name: string, listener: (...args: never[]) => void): void => {
    events.on(name, listener)
    undo.push(() => events.off(name, listener))
  }
  const tests = (): Test[] => runner.current?.tests ?? []
  const followers = hostOf(kernel)?.followers
  if (followers) {
    // The kernel's listeners get a test's events only when it has ended.
    let live: LiveRun | undefined
    const follower: Follower = (name, args, { test }) => live?.event(name, args, test)
    followers.add(follower)
    undo.push(() => followers.delete(follower))
    on('global.before', () => {
      live = new LiveRun(tests(), send)
    })
    on('test.settled', (test: Test) => follower('test.settled', [test], { test }))
    on('global.error', failure => convert(send, 'global.error', failure))
    on('global.result', () => live?.end())
  } else {
    on('global.before', () => send({ type: 'run.start', tests: tests().map(describeTest) }))
    for (const name of CONVERTERS.keys())
      on(name, (subject, test) =>
        convert(send, name, subject, name === 'console' ? test : (scopedTest() ?? store.currentTest)),
      )
  }
  return () => {
    for (const off of undo) off()
  }
}
