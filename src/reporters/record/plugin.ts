import { existsSync } from 'node:fs'
import { definePlugin, type Kernel, stages, toError } from '../../kernel/public.js'
import { shardOf } from '../files.js'
import { removeOldContents } from './contents.js'
import { clearFailures, saveFailures } from './last-failures.js'
import { settingsOf, type TraceMode, type TraceOptions } from './options.js'
import { kernelRecordsOf } from './records.js'

declare module '../../kernel/config.js' {
  interface Config {
    /** Keeps the page's DOM at each step, with headers and bodies, and turns the HTML report on. Default: `off`. */
    trace?: TraceMode | TraceOptions
  }
  interface Options {
    /** Takes the place of the mode in the config's `trace`. */
    trace?: TraceMode
    /** False keeps tracing from turning the HTML report on, for a program that shows the records itself. */
    traceReport?: boolean
    /** Keeps the step record of tests that pass, even if no reporter is on. Default: false. */
    keepRecords?: boolean
  }
}

/** The step record, and the failures that `runthrough explain` reads. */
export const stepRecord = definePlugin({
  name: 'record',
  setup(kernel) {
    const { opts, store, hooks, reporters } = kernel
    const records = kernelRecordsOf(kernel)
    const isCommand = opts.commandLine && opts.runsTests && !store.workerMode
    // Ahead of the tap that makes the reporters.
    hooks.ready.tapPromise({ name: 'record', stage: stages.ready.early }, async () => {
      if (store.dryRun) return
      const { mode, folder } = settingsOf(kernel)
      if (mode !== 'off' && opts.traceReport !== false) reporters.enable('html')
      if (isCommand) clearFailures(kernel.outputDir, shardOf(kernel))
      if (isCommand || (opts.commandLine && opts.trace)) removeOldContents(folder)
      await records.start()
    })
    // A host program may have begun to watch since.
    hooks.selectTests.tapPromise('record', tests => records.start().then(() => tests))
    if (isCommand) keepFailures(kernel)
  },
})

function keepFailures(kernel: Kernel): void {
  const { hooks, store, output } = kernel
  hooks.report.tapPromise({ name: 'record', stage: stages.report.outcome }, async result => {
    // With no config, the folder may be any folder, and gets no output folder just for this.
    if (store.dryRun || !(kernel.configFile || existsSync(kernel.outputDir))) return
    try {
      const failed = result.tests.filter(test => test.failure || test.flaky)
      const tests = await Promise.all(failed.map(test => kernelRecordsOf(kernel).read(test)))
      const convert = result.errors.length > 0 && (await import('../convert.js'))
      const errors = convert ? result.errors.map(failure => convert.toReportedFailure(failure, kernel)) : []
      saveFailures(kernel.outputDir, shardOf(kernel), { tests, errors })
    } catch (error) {
      output.debug(`explain will not know of this run: ${toError(error).message}`)
    }
  })
}
