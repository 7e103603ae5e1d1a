import { inspect } from 'node:util'
import { definePlugin, RunthroughError, type Test } from '../../kernel/public.js'

declare module '../../kernel/config.js' {
  interface Config {
    /** No more tests start after this many have failed. 0 means no limit. */
    maxFailures?: number
  }
  interface Options {
    /** Takes the place of the config's `maxFailures`. */
    maxFailures?: number
    /** Fail a run in which a test passed only at a later attempt. */
    failOnFlaky?: boolean
  }
}

/** When a run gives up, and whether flaky tests fail it: `maxFailures` and `failOnFlaky`. */
export const verdict = definePlugin({
  name: 'verdict',
  setup(kernel) {
    const { hooks, opts, config, store } = kernel
    // The host counts for all of its workers.
    if (store.workerMode) return
    hooks.selectTests.tap('maxFailures', (tests, run) => {
      run.maxFailures = readCount('maxFailures', run.request.maxFailures ?? opts.maxFailures ?? config.maxFailures ?? 0)
      return tests
    })
    if (!opts.failOnFlaky) return
    hooks.finishRun.tap('failOnFlaky', ({ result }) => {
      // A pool judges each of its jobs by itself.
      const error = flakyError(result.tests.filter(test => !test.job))
      if (error) kernel.reportError(error)
    })
  },
})

/** What `failOnFlaky` makes of some tests. */
export function flakyError(tests: Test[]): Error | undefined {
  const lines = tests.flatMap(test => (test.flaky && !test.quarantined ? test.fullTitle() : []))
  if (lines.length === 0) return undefined
  const message = `--fail-on-flaky is set, and ${lines.length} of the tests passed only at a later attempt.`
  return new RunthroughError(message, { code: 'FLAKY_TESTS', details: [{ title: 'Flaky', lines }] })
}

export function readCount(name: string, value: unknown): number {
  if (Number.isInteger(value) && (value as number) >= 0) return value as number
  throw new RunthroughError(`"${name}" must be a whole number from 0 up, but is ${inspect(value)}.`, {
    code: 'INVALID_OPTION',
  })
}
