// The option `retryOf`: a test that runs again goes on from its entry in an earlier result, and takes its place.
import { invalidArgument } from '../base/errors.js'
import type { Result } from '../model/result.js'
import { type EarlierAttempt, Test } from '../model/test.js'

/** For a test that has yet to settle, the entry that it goes on from. */
const predecessors = new WeakMap<Test, Test>()
const successors = new WeakMap<Test, Test>()

/** The entry that has taken a test's place, or else the test itself. */
export function latestEntry(test: Test): Test {
  let latest = test
  while (successors.has(latest)) latest = successors.get(latest) as Test
  return latest
}

/** Links each test to its latest entry, which is that of `retryOf` unless it has been retried since. */
export function linkToEarlier(tests: Test[], retryOf: Result): void {
  if (!Array.isArray(retryOf?.tests) || !retryOf.tests.every(test => test instanceof Test))
    throw invalidArgument('`retryOf` takes the result of an earlier run call.', 'Pass it as it is, and not as JSON.')
  const entries = new Map(retryOf.tests.map(test => [test.uid, test]))
  for (const test of tests) {
    const entry = entries.get(test.uid)
    if (!entry) continue
    const earlier = latestEntry(entry)
    predecessors.set(test, earlier)
    test.attemptsBefore = failedAttemptsOf(earlier).length
  }
}

/** Gives a test that has ended the attempts of its earlier entry, and returns that entry. */
export function takeOverEarlier(test: Test): Test | undefined {
  const linked = predecessors.get(test)
  if (!linked) return undefined
  const earlier = latestEntry(linked)
  predecessors.delete(test)
  successors.set(earlier, test)
  const attempts = [...failedAttemptsOf(earlier), ...test.attempts]
  // Not running a test must not undo its failure.
  const standing = test.state === 'skipped' && earlier.state === 'failed' ? attempts.pop() : undefined
  if (standing) Object.assign(test, standing, { skipInfo: undefined }).setState('failed', standing.failure)
  Object.assign(test, { attempts, attemptsBefore: 0, output: [...earlier.output, ...test.output] })
  return earlier
}

function failedAttemptsOf(test: Test): EarlierAttempt[] {
  const { attempts, failure, startedAt, duration, steps, hooks, artifacts, records } = test
  return failure ? [...attempts, { failure, startedAt, duration, steps, hooks, artifacts, records }] : attempts
}
