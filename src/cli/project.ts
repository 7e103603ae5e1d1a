import { codeOf } from '../base/errors.js'
import { grace } from '../base/grace.js'
import { isPlainObject, type PlainObject } from '../base/objects.js'
import { Codecept, type Config, type Options, RunthroughError } from '../index.js'
import type { AnyPlugin } from '../kernel/plugin.js'
import { printError, withInterrupt } from './process.js'

/** The parsed flags of a command. They become the kernel's options, where plugins read them. */
export interface Flags extends PlainObject {
  verbose?: boolean
  plugins?: string
  config?: string
  override?: string
  profile?: string
  plugin?: string
  /** Plugins that the command itself adds. */
  ownPlugins?: AnyPlugin[]
  /** Set for every command that runs tests. */
  runsTests?: boolean
  /** Set for a command that starts the project and runs no test, so that `emptyOutputFolder` does not apply. */
  keepsOutput?: boolean
}

export function toOptions({ config, override, plugin, plugins, ownPlugins, keepsOutput, ...flags }: Flags): Options {
  if (flags.profile) process.env.profile = flags.profile
  const names = [plugins, plugin].filter(Boolean).join(',')
  const given = { '--config': config, '--profile': flags.profile, '--plugins': names, '--override': override }
  const options = {
    ...flags,
    plugins: ownPlugins ? [names, ...ownPlugins] : names,
    commandLine: { projectFlags: Object.entries(given).flatMap(([flag, value]) => (value ? [flag, value] : [])) },
    preload: false,
    cancelGrace: grace('cancel', 10_000),
  }
  if (override === undefined && !keepsOutput) return options
  return {
    ...options,
    override: { ...parseOverride(override ?? '{}'), ...(keepsOutput && { emptyOutputFolder: false }) },
  }
}

function parseOverride(json: string): Config {
  try {
    const parsed: unknown = JSON.parse(json)
    if (isPlainObject(parsed)) return parsed
  } catch {}
  throw new RunthroughError(`--override takes a JSON object, but got: ${json}`, {
    code: 'INVALID_FLAG',
    hint: `For example: --override '{"helpers":{"Puppeteer":{"show":true}}}'`,
  })
}

/** The kernels that have begun a run. */
const started = new WeakSet<Codecept>()

/** Loads the project. Ctrl-C ends the wait, as for a `webServer` that does not answer. */
export async function loadProject(flags: Flags, signal: AbortSignal, needsConfig = true): Promise<Codecept> {
  const codecept = new Codecept({}, toOptions(flags))
  signal.addEventListener('abort', () => codecept.cancelSetUp())
  codecept.events.once('global.before', () => started.add(codecept))
  await codecept.loadConfig(flags.config).catch(error => {
    if (needsConfig || flags.config || codeOf(error) !== 'CONFIG_NOT_FOUND') throw error
  })
  await codecept.init().catch(async error => {
    await replaceReports(codecept, flags, error)
    throw error
  })
  return codecept
}

/** A command that fails before its run has begun must not leave an earlier run's reports to be mistaken for its own. */
async function replaceReports(codecept: Codecept, { runsTests }: Flags, error: unknown): Promise<void> {
  if (!runsTests || codecept.store.dryRun || started.has(codecept)) return
  const { reportFailedStart } = await import('../reporters/multiplexer.js')
  // The reporters' own settings may be what is wrong, and that error is printed already.
  await codecept.inScope(() => reportFailedStart(codecept, error)).catch(() => {})
}

/** Loads the project for `work`, and disposes of it whatever happens. The signal aborts on Ctrl-C. */
export function withProject(
  flags: Flags,
  work: (codecept: Codecept, signal: AbortSignal) => unknown,
  { needsConfig = true } = {},
): Promise<void> {
  return withInterrupt(async signal => {
    const codecept = await loadProject(flags, signal, needsConfig)
    const print = (error: unknown): void => printError(error, flags.verbose)
    try {
      await work(codecept, signal)
      if (signal.aborted) await replaceReports(codecept, flags, new Error('The run was cancelled before it began.'))
    } catch (error) {
      print(error)
      await replaceReports(codecept, flags, error)
    }
    // A teardown that sets the exit code to 0 must not make a failed run green.
    const failed = Boolean(process.exitCode)
    await codecept.dispose().catch(print)
    if (failed || codecept.container.result().errors.length > 0) process.exitCode ||= 1
  })
}
