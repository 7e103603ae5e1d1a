import { realClock } from '../base/clock.js'
import { MAX_TIMER_MS } from '../base/deadline.js'
import { Codecept, RunthroughError } from '../index.js'
import { withHelperLifecycle } from '../sdk/helper-lifecycle.js'
import { selectedTests } from '../sdk/selected-tests.js'
import { printError, withInterrupt } from './process.js'
import { type Flags, toOptions } from './project.js'
import { pluralize } from './selection.js'

/** Sets a project up as its first test would, one check at a time. It runs no test and writes no report. */
export function check(flags: Flags, timeout: number): Promise<void> {
  return withInterrupt(async signal => {
    const codecept = new Codecept({}, toOptions({ ...flags, keepsOutput: true }))
    const { container, output } = codecept
    const limit = new AbortController()
    const deadline = limit.signal
    const hint = 'A helper, a plugin or the webServer may be stuck. --timeout allows more time.'
    const timedOut = new RunthroughError(`The checks did not end in ${timeout}ms.`, { code: 'TIMEOUT', hint })
    realClock.setTimeout(() => limit.abort(timedOut), Math.min(timeout, MAX_TIMER_MS)).unref()
    signal.addEventListener('abort', () => limit.abort(new Error('The checks were cancelled.')))
    const expired = new Promise<never>((_, reject) => deadline.addEventListener('abort', () => reject(deadline.reason)))
    expired.catch(() => {})
    const runCheck = async (name: string, work: () => Promise<string>): Promise<boolean> => {
      if (deadline.aborted) return false
      try {
        output.print(`${output.colors.green('✔')} ${name}: ${(await Promise.race([work(), expired])) || 'none'}`)
        return true
      } catch (error) {
        output.print(`${output.colors.red('✖')} ${name}`)
        printError(error, flags.verbose)
        return false
      }
    }

    const hasStarted =
      (await runCheck('Config', async () => {
        await codecept.loadConfig(flags.config)
        return codecept.configFile ?? ''
      })) &&
      (await runCheck('Helpers and plugins', async () => {
        await codecept.init()
        return [...Object.keys(container.helpers()), ...Object.keys(container.plugins())].join(', ')
      }))
    if (!hasStarted) return
    const hasObjects = await runCheck('Page objects', async () => {
      await codecept.inScope(async () => {
        await container.loadIncludes()
        // A run passes over one whose file is gone, until a test uses it.
        for (const name of container.supportNames()) container.support(name)
      })
      return container.supportNames().slice(1).join(', ')
    })
    if (hasObjects) await runCheck('Tests', async () => pluralize((await selectedTests(codecept, {})).length, 'test'))
    await runCheck('Set-up and clean-up of a test', async () => {
      await withHelperLifecycle(codecept, 'set-up of the helpers')
      if (container.result().errors.length > 0) throw new Error('A helper failed, as shown above.')
      return 'done'
    })
    const disposed = codecept.dispose()
    // Whatever is stuck may block the disposal too. The process ends either way.
    if (deadline.aborted) disposed.catch(() => {})
    else await disposed
    if (container.result().errors.length > 0) process.exitCode = 1
    if (!process.exitCode) output.print('\nAll checks passed.')
  })
}
