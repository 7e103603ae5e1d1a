// CodeceptJS's listeners expect a result in shapes that differ a little from `Result`.
import type { PlainObject } from '../base/objects.js'
import type { Result } from '../model/result.js'
import type { Test } from '../model/test.js'
import type { WorkersResult } from './options.js'

/** What a `Workers` listener of `all.result` gets: `hasFailed` is a method, and a test with no error has `null`. */
export type CallableResult = Omit<Result, 'hasFailed'> & { hasFailed(): boolean }

function viewOf<View>(result: Result, own: PlainObject): View {
  return new Proxy(result, {
    get(target, key) {
      const value: unknown = Object.hasOwn(own, key) ? own[key as string] : Reflect.get(target, key)
      return typeof value === 'function' && key !== 'constructor' ? value.bind(target) : value
    },
  }) as View
}

export function workersResult(result: Result): WorkersResult {
  const { passedTests: passed, failedTests: failed, skippedTests: skipped } = result
  const byState = { passed, failed, skipped }
  const toJSON = (): unknown => ({ ...result.simplify(), tests: byState })
  return viewOf(result, { tests: Object.assign([...result.tests], byState), toJSON })
}

export function callableResult(result: Result): CallableResult {
  return viewOf(result, { hasFailed: () => result.hasFailed, tests: result.tests.map(withNullError) })
}

function withNullError(test: Test): Test {
  return test.err ? test : Object.assign(Object.create(Object.getPrototypeOf(test)), test, { err: null })
}
