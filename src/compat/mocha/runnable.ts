import { realClock } from '../../base/clock.js'
import { MAX_TIMER_MS } from '../../base/deadline.js'
import { RunthroughError, toError } from '../../base/errors.js'
import { refuseGenerator } from '../../base/generators.js'
import { Test } from '../../model/test.js'

/** A test or a hook as Mocha takes it: async, or with a `done` callback. */
export type MochaFunction = (this: MochaContext, done: (error?: unknown) => void) => unknown

/** `this` in Mocha's tests and hooks. Properties that a hook sets are visible to the tests of its `describe`. */
export class MochaContext {
  test: Test | undefined
  currentTest: Test | undefined
  /** @internal Set while a function runs. */
  limit: ((ms: number) => void) | undefined

  skip(): never {
    return Test.prototype.skip()
  }

  timeout(ms: number): this {
    this.limit?.(ms)
    return this
  }

  retries(count: number): this {
    this.test?.retries(count)
    return this
  }

  /** Only Mocha's reporters show slow tests, and they use their default. */
  slow(_ms: number): this {
    return this
  }
}

export function callMochaFunction(fn: MochaFunction, context: MochaContext, test: Test | undefined): Promise<void> {
  let timer: NodeJS.Timeout | undefined
  return new Promise<void>((resolve, reject) => {
    refuseGenerator(fn, 'A test or hook')
    const limit = (ms: number): void => {
      realClock.clearTimeout(timer)
      const error = new RunthroughError(`The timeout of ${ms} ms, set with this.timeout(), was exceeded.`, {
        code: 'TIMEOUT',
      })
      if (ms > 0 && ms <= MAX_TIMER_MS) timer = realClock.setTimeout(reject, ms, error)
    }
    Object.assign(context, { test, currentTest: test, limit })
    let calls = 0
    const done = (error?: unknown): void => {
      if (calls++ > 0)
        throw new RunthroughError('done() was called more than once.', { code: 'DONE_TWICE', cause: error })
      if (error) reject(toError(error))
      else resolve()
    }
    Promise.resolve(fn.call(context, done)).then(() => fn.length > 0 || resolve(), reject)
  }).finally(() => realClock.clearTimeout(timer))
}
