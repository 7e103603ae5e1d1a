import { RunthroughError } from '../../base/errors.js'
import type { Kernel } from '../../kernel/kernel.js'
import { stages } from '../../kernel/stages.js'
import { createFailure, type Failure } from '../../model/failure.js'
import type { Suite, Test } from '../../model/test.js'
import { isSkip } from '../../runner/phases.js'
import type { Run } from '../../runner/run.js'
import { type ChosenReporter, mochaOf } from './facade.js'
import { ReporterAdapter } from './reporter-adapter.js'

/**
 * Forwards each run to the Mocha reporters. A test that runs in this thread is forwarded live. Tests from workers
 * arrive interleaved, which no such reporter can follow, so the host forwards them at the end, suite by suite.
 * Returns a function that repeats the last run for the named reporters if there have been failures since.
 */
export function relayToMochaReporters(kernel: Kernel): () => Promise<void> {
  const { events, hooks, store, runner } = kernel
  let adapters: ReporterAdapter[] | undefined
  let forwarded = new WeakSet<Test>()
  let last: { run: Run; errorCount: number } | undefined
  const ranHere = (test: Test | undefined): boolean => store.workerMode || test?.workerIndex === undefined

  const start = (run: Run, withPlugins: boolean): ReporterAdapter[] => {
    const { named, _reporter: Reporter, options } = mochaOf(kernel)
    const chosen: ChosenReporter[] = [...named.values()]
    if (Reporter && withPlugins)
      chosen.push({ name: Reporter.name, Reporter, reporterOptions: options.reporterOptions })
    return chosen.map(each => new ReporterAdapter(kernel, run, each))
  }
  const listening = ({ suite, test }: { suite: Suite; test?: Test | undefined }): ReporterAdapter[] =>
    (store.currentSuite === suite && ranHere(test) && adapters) || []

  events.on('suite.before', suite => {
    if (store.currentSuite !== suite || !runner.current) return
    adapters ??= start(runner.current, true)
    for (const adapter of adapters) adapter.enter(suite)
  })
  events.on('test.before', test => {
    for (const adapter of listening({ suite: test.parent, test })) adapter.begin(test)
  })
  events.on('test.settled', test => {
    for (const adapter of listening({ suite: test.parent, test })) {
      forwarded.add(test)
      adapter.settle(test)
    }
  })
  events.on('hook.start', hook => {
    for (const adapter of listening(hook)) adapter.beginHook(hook)
  })
  events.on('hook.finished', hook => {
    const failure = hook.err && !isSkip(hook.err) ? hook.err : undefined
    for (const adapter of listening(hook)) adapter.endHook(hook, failure && createFailure(failure))
  })

  const end = async (run: Run | undefined, late: Failure[] = []): Promise<void> => {
    if (!run) return
    // These reporters write their files anew for each run, so after a retry they need the earlier tests too.
    const result = run.request.retryOf ? runner.result : run.result
    // Plugins are loaded in each worker too, where their reporters have seen its tests.
    const ending = adapters ?? start(run, late.length === 0 && result.tests.every(ranHere))
    adapters = undefined
    if (ending.length === 0) return
    last = { run, errorCount: runner.result.errors.length }
    const order = new Map(run.tests.map((test, index) => [test, index]))
    const bySuite = new Map<Suite, Test[]>(run.tests.map(test => [test.parent, []]))
    for (const test of result.tests.toSorted((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0))) {
      if (!bySuite.has(test.parent)) bySuite.set(test.parent, [])
      if (!forwarded.has(test)) bySuite.get(test.parent)?.push(test)
    }
    forwarded = new WeakSet()
    const errors = [...result.errors, ...late]
    if (result.cancelled && result.stats.failures === 0 && !store.workerMode)
      errors.push(createFailure(new RunthroughError('The run was cancelled.', { code: 'CANCELLED' })))
    for (const adapter of ending) {
      for (const test of [...bySuite.values()].flat()) adapter.settle(test)
      await adapter.end(errors)
    }
  }
  hooks.report.tapPromise({ name: 'mocha', stage: stages.report.outcome }, () => end(runner.current))
  // Only the host runs the `report` hook, so a worker's reporters end one hook sooner.
  hooks.finishRun.tapPromise({ name: 'mocha', stage: stages.finishRun.workerReports }, run =>
    end(store.workerMode ? run : undefined),
  )
  return async () => {
    const late = last && !store.workerMode ? runner.result.errors.slice(last.errorCount) : []
    if (late.length > 0) await end(last?.run, late)
  }
}
