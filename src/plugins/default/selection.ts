import { definePlugin, type Kernel, namedCopies, RunthroughError, stages, type Test } from '../../kernel/public.js'
import { shortPath } from '../../reporters/format-failure.js'

declare module '../../kernel/config.js' {
  interface Options {
    /** Run each test this many times. */
    repeatEach?: number
    /** Refuse to run if a selected test or its feature has `.only`. */
    forbidOnly?: boolean
  }
}

/** The options `repeatEach` and `forbidOnly`, and the selection of a test in one profile. */
export const selection = definePlugin({
  name: 'selection',
  setup(kernel) {
    if (kernel.opts.repeatEach !== undefined) repeatEach(kernel, kernel.opts.repeatEach)
    if (kernel.opts.forbidOnly) forbidOnly(kernel)
    kernel.hooks.selectTests.tap({ name: 'named', stage: stages.selectTests.named }, (tests, { request }) =>
      namedCopies(tests, request.tests ?? []),
    )
  },
})

/** The copies are made as files are collected, so each has a uid of its own that workers and shards know too. */
function repeatEach({ hooks }: Kernel, count: number): void {
  if (!Number.isInteger(count) || count < 1)
    throw new RunthroughError(`repeatEach must be a whole number from 1 up, not ${count}.`, { code: 'INVALID_FLAG' })
  hooks.collectFile.tap({ name: 'repeatEach', stage: stages.collectFile.repeat }, ({ suites }) => {
    for (const suite of suites) {
      const originals = suite.tests.filter(test => !test.isPending())
      for (let round = 2; round <= count; round++) {
        for (const test of originals) {
          const copy: Test = Object.assign(Object.create(Object.getPrototypeOf(test)), test)
          suite.addTest(Object.assign(copy, { title: `${test.title} (repeat ${round})` }))
        }
      }
    }
  })
}

function forbidOnly({ hooks, root }: Kernel): void {
  hooks.selectTests.tap({ name: 'forbidOnly', stage: stages.selectTests.validate }, tests => {
    const focused = tests.flatMap(test => [test.parent, test]).filter(({ only }) => only)
    if (focused.length === 0) return tests
    const lines = focused.map(({ file, line, title }) => `${shortPath(file, root)}${line ? `:${line}` : ''} ${title}`)
    throw new RunthroughError('--forbid-only is set, and .only would leave the other tests out.', {
      code: 'FORBIDDEN_ONLY',
      details: [{ title: 'Marked with .only', lines: [...new Set(lines)] }],
      hint: 'Remove .only from these.',
    })
  })
}
