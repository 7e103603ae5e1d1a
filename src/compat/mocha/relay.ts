import { RunthroughError } from '../../base/errors.js'
import type { Kernel } from '../../kernel/kernel.js'
import { stages } from '../../kernel/stages.js'
import { createFailure } from '../../model/failure.js'
import type { Suite, Test } from '../../model/test.js'
import { isSkip } from '../../runner/phases.js'
import type { Run } from '../../runner/run.js'
import { type ChosenReporter, mochaOf } from './facade.js'
import { Session } from './session.js'

/**
 * Tells each run to the Mocha reporters. A test that runs in this thread is told as it runs. Tests from workers
 * arrive interleaved, which no such reporter can follow, so the host tells them at the end, suite by suite.
 */
export function relayToMochaReporters(kernel: Kernel): void {
  const { events, hooks, store, runner } = kernel
  let sessions: Session[] | undefined
  const told = new WeakSet<Test>()
  const ranHere = (test: Test | undefined): boolean => store.workerMode || test?.workerIndex === undefined

  const start = (run: Run, withPlugins: boolean): Session[] => {
    const { named, _reporter: Reporter, options } = mochaOf(kernel)
    const chosen: ChosenReporter[] = [...named.values()]
    if (Reporter && withPlugins)
      chosen.push({ name: Reporter.name, Reporter, reporterOptions: options.reporterOptions })
    return chosen.map(each => new Session(kernel, run, each))
  }
  const listening = ({ suite, test }: { suite: Suite; test?: Test | undefined }): Session[] =>
    (store.currentSuite === suite && ranHere(test) && sessions) || []

  events.on('suite.before', suite => {
    if (store.currentSuite !== suite || !runner.current) return
    sessions ??= start(runner.current, true)
    for (const session of sessions) session.enter(suite)
  })
  events.on('test.before', test => {
    for (const session of listening({ suite: test.parent, test })) session.begin(test)
  })
  events.on('test.settled', test => {
    for (const session of listening({ suite: test.parent, test })) {
      told.add(test)
      session.settle(test)
    }
  })
  events.on('hook.start', hook => {
    for (const session of listening(hook)) session.beginHook(hook)
  })
  events.on('hook.finished', hook => {
    const failure = hook.err && !isSkip(hook.err) ? hook.err : undefined
    for (const session of listening(hook)) session.endHook(hook, failure && createFailure(failure))
  })

  const end = async (run: Run | undefined): Promise<void> => {
    if (!run) return
    const { result } = run
    // Plugins are loaded in each worker too, where their reporters have seen its tests.
    const ending = sessions ?? start(run, result.tests.every(ranHere))
    sessions = undefined
    if (ending.length === 0) return
    const order = new Map(run.tests.map((test, index) => [test, index]))
    const bySuite = new Map<Suite, Test[]>(run.tests.map(test => [test.parent, []]))
    for (const test of result.tests.toSorted((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0))) {
      if (!bySuite.has(test.parent)) bySuite.set(test.parent, [])
      if (!told.has(test)) bySuite.get(test.parent)?.push(test)
    }
    const errors = [...result.errors]
    if (result.cancelled && result.stats.failures === 0 && !store.workerMode)
      errors.push(createFailure(new RunthroughError('The run was cancelled.', { code: 'CANCELLED' })))
    for (const session of ending) {
      for (const test of [...bySuite.values()].flat()) session.settle(test)
      await session.end(errors)
    }
  }
  hooks.report.tapPromise({ name: 'mocha', stage: stages.report.outcome }, () => end(runner.current))
  // Reports are the host's, so a worker's run ends one hook sooner.
  hooks.finishRun.tapPromise({ name: 'mocha', stage: stages.finishRun.workerReports }, run =>
    end(store.workerMode ? run : undefined),
  )
}
