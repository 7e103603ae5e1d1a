import { inspect, types } from 'node:util'
import { AssertionFailure, codeOf, type Kernel, toError } from '../../kernel/public.js'
import type { ExpectedError } from './types.js'

/** Runs a scenario that is marked with `throws` or `fails`. */
export async function expectFailure(
  kernel: Kernel,
  body: () => unknown,
  expected: ExpectedError | undefined,
): Promise<void> {
  const error = await kernel.recorder
    .scope('a scenario that must fail', body, { optional: true })
    .then(() => undefined, toError)
  if (!error) throw new AssertionFailure('The scenario was expected to fail, but it passed.')
  if (codeOf(error) === 'SKIP') throw error
  if (matches(error, expected)) return
  const wanted = expected instanceof Error ? inspect(expected.message) : inspect(expected)
  throw new AssertionFailure(`The scenario was expected to fail with ${wanted}, but failed with: ${error.message}`, {
    cause: error,
  })
}

function matches(error: Error, expected: ExpectedError | undefined): boolean {
  if (expected === undefined) return true
  if (typeof expected === 'string') return error.message.includes(expected)
  if (types.isRegExp(expected)) return error.message.search(expected) >= 0
  if (expected instanceof Error) return !expected.message || error.message === expected.message
  if (expected === Error || expected.prototype instanceof Error) return error instanceof expected
  return Boolean((expected as (error: Error) => unknown)(error))
}
