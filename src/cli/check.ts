import { MAX_TIMER_MS } from '../base/deadline.js'
import { Codecept, RunthroughError } from '../index.js'
import { printError, withInterrupt } from './process.js'
import { type Flags, toOptions } from './project.js'
import { rehearse } from './rehearse.js'
import { counted, selectedTests } from './selection.js'

/** Takes a project as far as its first test would, part by part. It runs no test and writes no report. */
export function check(flags: Flags, timeout: number): Promise<void> {
  return withInterrupt(async signal => {
    const codecept = new Codecept({}, toOptions({ ...flags, keepsOutput: true }))
    const { container, output } = codecept
    const limit = new AbortController()
    const over = limit.signal
    const hint = 'A helper, a plugin or the webServer may be stuck. --timeout allows more time.'
    const late = new RunthroughError(`The checks did not end in ${timeout}ms.`, { code: 'TIMEOUT', hint })
    setTimeout(() => limit.abort(late), Math.min(timeout, MAX_TIMER_MS)).unref()
    signal.addEventListener('abort', () => limit.abort(new Error('The checks were cancelled.')))
    const cutOff = new Promise<never>((_, reject) => over.addEventListener('abort', () => reject(over.reason)))
    cutOff.catch(() => {})
    const part = async (name: string, work: () => Promise<string>): Promise<boolean> => {
      if (over.aborted) return false
      try {
        output.print(`${output.colors.green('✔')} ${name}: ${(await Promise.race([work(), cutOff])) || 'none'}`)
        return true
      } catch (error) {
        output.print(`${output.colors.red('✖')} ${name}`)
        printError(error, flags.verbose)
        return false
      }
    }

    const hasStarted =
      (await part('Config', async () => {
        await codecept.loadConfig(flags.config)
        return codecept.configFile ?? ''
      })) &&
      (await part('Helpers and plugins', async () => {
        await codecept.init()
        return [...Object.keys(container.helpers()), ...Object.keys(container.plugins())].join(', ')
      }))
    if (!hasStarted) return
    const hasObjects = await part('Page objects', async () => {
      await codecept.inScope(() => container.loadIncludes())
      return container.supportNames().slice(1).join(', ')
    })
    if (hasObjects) await part('Tests', async () => counted((await selectedTests(codecept, {})).length, 'test'))
    await part('Set-up and clean-up of a test', async () => {
      await rehearse(codecept, 'set-up of the helpers')
      if (container.result().errors.length > 0) throw new Error('A helper failed, as shown above.')
      return 'done'
    })
    const disposed = codecept.dispose()
    // What is stuck may hold the disposal up too. The process ends either way.
    if (over.aborted) disposed.catch(() => {})
    else await disposed
    if (container.result().errors.length > 0) process.exitCode = 1
    if (!process.exitCode) output.print('\nAll checks passed.')
  })
}
