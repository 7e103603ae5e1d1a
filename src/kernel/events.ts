import type { Failure } from '../model/failure.js'
import type { Result } from '../model/result.js'
import type { Step } from '../model/step.js'
import type { Hook, Suite, Test } from '../model/test.js'
import type { Kernel } from './kernel.js'

/** Each event's name and its listener's arguments. A plugin adds its own events by merging into this interface. */
export interface EventMap {
  /** A run starts. */
  'global.before': [kernel: Kernel]
  /** A run has its result. */
  'global.result': [result: Result]
  /** A run has ended. Its reports follow. */
  'global.after': [kernel: Kernel]
  /** A failure that belongs to no test. */
  'global.error': [failure: Failure]
  /** Never emitted. Plugins that were written for CodeceptJS may listen to it. */
  'global.failures': [failures: Failure[]]
  /** A suite starts, before its `BeforeSuite` hooks. */
  'suite.before': [suite: Suite]
  /** A suite has ended, after its `AfterSuite` hooks. */
  'suite.after': [suite: Suite]
  /** An attempt starts, before its `Before` hooks. */
  'test.before': [test: Test]
  /** The test's own function is about to run. */
  'test.start': [test: Test]
  /** The test's function has passed. An `After` hook can still fail it. */
  'test.passed': [test: Test]
  /** An attempt has failed. It may be retried. */
  'test.failed': [test: Test, error: Error]
  /** A test is skipped. */
  'test.skipped': [test: Test]
  /** The test's function has ended, passed or not. */
  'test.finish': [test: Test]
  /** An attempt has ended, after its `After` hooks. */
  'test.after': [test: Test]
  /** Once for each selected test, when its state is final: after all hooks and retries. */
  'test.settled': [test: Test]
  /** A test hook starts. */
  'hook.start': [hook: Hook]
  /** A test hook has passed. */
  'hook.passed': [hook: Hook]
  /** A test hook has failed. */
  'hook.failed': [hook: Hook, error: Error]
  /** A test hook has ended, passed or not. */
  'hook.finished': [hook: Hook]
  /** A step is about to be queued. */
  'step.before': [step: Step]
  /** A step has been queued. */
  'step.after': [step: Step]
  /** A step's turn has come. */
  'step.start': [step: Step]
  /** A step has passed, with this value. */
  'step.passed': [step: Step, value: unknown]
  /** A step has failed. */
  'step.failed': [step: Step, error: Error]
  /** A step has ended, passed or not. */
  'step.finish': [step: Step]
  /** A test called `I.say`. */
  'step.comment': [message: string]
}

export const eventNames = {
  all: {
    before: 'global.before',
    result: 'global.result',
    after: 'global.after',
    error: 'global.error',
    failures: 'global.failures',
  },
  suite: { before: 'suite.before', after: 'suite.after' },
  test: {
    before: 'test.before',
    started: 'test.start',
    passed: 'test.passed',
    failed: 'test.failed',
    skipped: 'test.skipped',
    finished: 'test.finish',
    after: 'test.after',
    settled: 'test.settled',
  },
  hook: { started: 'hook.start', passed: 'hook.passed', failed: 'hook.failed', finished: 'hook.finished' },
  step: {
    before: 'step.before',
    after: 'step.after',
    started: 'step.start',
    passed: 'step.passed',
    failed: 'step.failed',
    finished: 'step.finish',
    comment: 'step.comment',
  },
} as const
