import { existsSync } from 'node:fs'
import { definePlugin, type Kernel, stages, type Test, toError } from '../../kernel/public.js'
import { shardOf } from '../files.js'
import { type StepOrder, trackStepOrder } from '../step-order.js'
import { clearFailures, saveFailures } from './last-failures.js'

/** The step record, and the failures that `runthrough explain` reads. */
export const stepRecord = definePlugin({
  name: 'record',
  setup(kernel) {
    const { opts, store } = kernel
    if (opts.commandLine && opts.runsTests && !store.workerMode) keepFailures(kernel)
  },
})

function keepFailures(kernel: Kernel): void {
  const { hooks, events, store, output } = kernel
  const shard = shardOf(kernel)
  const orders = new WeakMap<Test, StepOrder[]>()
  hooks.ready.tap({ name: 'record', stage: stages.ready.early }, () => {
    if (store.dryRun) return
    const takeOrders = trackStepOrder(kernel)
    events.on('test.settled', test => {
      const taken = takeOrders()
      if (test.failure || test.flaky) orders.set(test, taken)
    })
    clearFailures(kernel.outputDir, shard)
  })
  hooks.report.tapPromise({ name: 'record', stage: stages.report.outcome }, async ({ tests, errors }) => {
    const failed = tests.filter(test => orders.has(test))
    const hasFailures = failed.length + errors.length > 0
    // With no config, the folder may be any folder, and gets no output folder for a run that passed.
    if (store.dryRun || !(kernel.configFile || existsSync(kernel.outputDir))) return
    try {
      const convert = hasFailures ? await import('../convert.js') : undefined
      saveFailures(kernel.outputDir, shard, {
        tests: convert ? failed.map(test => convert.toReported(test, kernel, orders.get(test) ?? [])) : [],
        errors: convert ? errors.map(failure => convert.toReportedFailure(failure, kernel)) : [],
      })
    } catch (error) {
      output.debug(`explain will not know of this run: ${toError(error).message}`)
    }
  })
}
