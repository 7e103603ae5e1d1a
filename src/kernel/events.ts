import type { Failure } from '../model/failure.js'
import type { Result } from '../model/result.js'
import type { Step } from '../model/step.js'
import type { Hook, Suite, Test } from '../model/test.js'
import type { Kernel } from './kernel.js'

/** Each event's name and its listener's arguments. A plugin adds its own events by merging into this interface. */
export interface EventMap {
  'global.before': [kernel: Kernel]
  'global.result': [result: Result]
  'global.after': [kernel: Kernel]
  /** A failure that belongs to no test. */
  'global.error': [failure: Failure]
  'global.failures': [failures: Failure[]]
  'suite.before': [suite: Suite]
  'suite.after': [suite: Suite]
  'test.before': [test: Test]
  'test.start': [test: Test]
  'test.passed': [test: Test]
  'test.failed': [test: Test, error: Error]
  'test.skipped': [test: Test]
  'test.finish': [test: Test]
  'test.after': [test: Test]
  /** Once for each selected test, when its state is final: after all hooks and retries. */
  'test.settled': [test: Test]
  'hook.start': [hook: Hook]
  'hook.passed': [hook: Hook]
  'hook.failed': [hook: Hook, error: Error]
  'hook.finished': [hook: Hook]
  'step.before': [step: Step]
  'step.after': [step: Step]
  'step.start': [step: Step]
  'step.passed': [step: Step, value: unknown]
  'step.failed': [step: Step, error: Error]
  'step.finish': [step: Step]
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
