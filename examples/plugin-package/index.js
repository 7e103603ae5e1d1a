import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { definePlugin } from 'runthrough'
import { z } from 'zod'

export default definePlugin({
  name: 'slowSteps',
  options: z.strictObject({
    limit: z.number().nonnegative().default(1000),
    fail: z.boolean().default(false),
  }),

  setup(kernel, { limit, fail }) {
    const file = join(kernel.outputDir, 'slow-steps.json')
    const slowStepsOf = test =>
      test.steps
        .filter(step => step.duration >= limit)
        .map(step => ({ test: test.fullTitle(), step: step.simplify().text, duration: step.duration }))

    // Events report a run. This one comes once for each test, with its last attempt.
    kernel.events.on('test.settled', test => {
      for (const slow of slowStepsOf(test)) kernel.events.emit('slowSteps.found', slow)
    })

    // Hooks change a run. To throw in this one fails it.
    kernel.hooks.finishRun.tap('slowSteps', ({ result }) => {
      const { length } = result.tests.flatMap(slowStepsOf)
      if (fail && length > 0 && !kernel.store.workerMode)
        throw new Error(`${length} of the steps took ${limit} ms or more.`)
    })

    kernel.hooks.report.tap('slowSteps', result => {
      const steps = result.tests.flatMap(slowStepsOf).sort((a, b) => b.duration - a.duration)
      mkdirSync(kernel.outputDir, { recursive: true })
      writeFileSync(file, JSON.stringify({ version: 1, steps }))
    })

    return { lastRun: () => JSON.parse(readFileSync(file, 'utf8')).steps }
  },

  commands: {
    'slow-steps': {
      description: 'list the slowest steps of the last run',
      flags: { '--top <count>': 'how many to list (default: 10)' },
      run({ api, flags }) {
        for (const { test, step, duration } of api.lastRun().slice(0, Number(flags.top ?? 10)))
          console.log(`${duration} ms  ${test}  ${step}`)
      },
    },
  },
})
