import type { Command } from 'commander'
import { codeOf } from '../base/errors.js'
import { grace } from '../base/grace.js'
import { isPlainObject, type PlainObject } from '../base/objects.js'
import { Codecept, type Config, type Options, RunthroughError } from '../index.js'
import type { AnyPlugin } from '../kernel/plugin.js'
import { commander } from './commander.js'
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

const joined = (value: string, earlier: string | undefined): string => (earlier ? `${earlier},${value}` : value)

/** The flags of every command that loads a project. */
export function addProjectFlags(command: Command): Command {
  return addIgnoredFlags(command, { '--ai': 'there are no AI features' })
    .option('-c, --config <file>', 'the config file, or the folder that holds it')
    .option('-o, --override <json>', 'JSON to merge over the config')
    .option('-p, --plugins <names>', 'plugins to turn on, with commas between them', joined)
    .addOption(new (commander().Option)('--plugin <names>').argParser(joined).hideHelp())
    .option('--profile <name>', 'a name that the config can read from process.env.profile')
    .option('--debug', 'print steps and debug messages')
    .option('--verbose', 'print internal messages and whole stack traces too')
}

/** The flags of every command that selects tests. */
export function addSelectionFlags(command: Command): Command {
  return command
    .option('-g, --grep <pattern>', 'only tests whose title or tags match a regular expression')
    .option('-f, --fgrep <text>', 'only tests whose title or tags contain a text')
    .option('-i, --invert', 'only tests that --grep or --fgrep does not match')
    .option('--features', 'only Gherkin features')
    .option('--tests', 'no Gherkin features')
}

/** The flags of every command that runs tests. */
export function addRunFlags(command: Command): Command {
  command.setOptionValue('runsTests', true)
  // Test files are always sorted.
  addIgnoredFlags(command).addOption(new (commander().Option)('-S, --sort').hideHelp())
  return addReportFlags(addSelectionFlags(addProjectFlags(command)))
    .option('--steps', 'print each step')
    .option('-b, --bail', 'stop after the first failed test')
    .option('--no-timeouts', 'turn all timeouts off')
    .option('--full-trace', "keep Runthrough's and Node's frames in stack traces")
    .option('--colors', 'use colours')
    .option('--no-colors', 'use no colours')
    .option('--last-failed', 'only the tests that failed, or never started, in the last run')
    .option('--repeat-each <count>', 'run each test this many times', positiveInteger)
    .option('--forbid-only', 'fail if a test or a feature has .only')
    .addOption(
      new (commander().Option)('--trace [mode]', 'keep a screenshot of each step for the HTML report').choices(
        TRACE_MODES,
      ),
    )
}

const TRACE_MODES = ['on', 'off', 'retain-on-failure']

/** The flags of every command that writes reports. */
export function addReportFlags(command: Command): Command {
  return command
    .option('-R, --reporter <names>', 'reports to write, with commas between them: json, junit, allure, html', joined)
    .option('-O, --reporter-options <k=v,…>', 'options of reporters; junit.output=a.xml is for one alone', joined)
}

export function positiveInteger(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text)
  throw new (commander().InvalidArgumentError)('It must be a whole number from 1 up.')
}

/** Flags of CodeceptJS and Mocha that have no effect, each with the reason. */
const IGNORED_FLAGS: Record<string, string> = {
  '-G, --growl': 'there are no desktop notifications',
  '--compilers <list>': "TypeScript needs no compiler, and the config's `require` loads others",
  '--debug-brk': 'use node --inspect-brk',
  '--inline-diffs': 'diffs are shown line by line',
  '--no-exit': 'the process ends 3 s after the run at the latest',
  '--recursive': 'use ** in the pattern of `tests`',
  '--child <id>': 'it is internal to CodeceptJS',
}

/** Accepts flags that old scripts pass, with a warning for each. */
export function addIgnoredFlags(command: Command, flags = IGNORED_FLAGS): Command {
  for (const [flag, reason] of Object.entries(flags)) {
    const option = new (commander().Option)(flag).hideHelp()
    if (command.options.some(({ long }) => long === option.long)) continue
    command.addOption(option).on(`option:${option.name()}`, () => {
      console.warn(`Warning: The flag ${option.long} has no effect: ${reason}.`)
    })
  }
  return command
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
const begun = new WeakSet<Codecept>()

/** Loads the project. Ctrl-C ends the wait, as for a `webServer` that does not answer. */
export async function loadProject(flags: Flags, signal: AbortSignal, needsConfig = true): Promise<Codecept> {
  const codecept = new Codecept({}, toOptions(flags))
  signal.addEventListener('abort', () => codecept.cancelSetUp())
  codecept.events.once('global.before', () => begun.add(codecept))
  await codecept.loadConfig(flags.config).catch(error => {
    if (needsConfig || flags.config || codeOf(error) !== 'CONFIG_NOT_FOUND') throw error
  })
  await codecept.init().catch(async error => {
    await replaceReports(codecept, flags, error)
    throw error
  })
  return codecept
}

/** A command that fails before its run has begun must not leave an earlier run's reports to be read as its own. */
async function replaceReports(codecept: Codecept, { runsTests }: Flags, error: unknown): Promise<void> {
  if (!runsTests || codecept.store.dryRun || begun.has(codecept)) return
  const { reportFailedStart } = await import('../reporters/deliver.js')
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
    const report = (error: unknown): void => printError(error, flags.verbose)
    try {
      await work(codecept, signal)
      if (signal.aborted) await replaceReports(codecept, flags, new Error('The run was cancelled before it began.'))
    } catch (error) {
      report(error)
      await replaceReports(codecept, flags, error)
    }
    // A teardown that sets the exit code to 0 must not make a failed run green.
    const failed = Boolean(process.exitCode)
    await codecept.dispose().catch(report)
    if (failed || codecept.container.result().errors.length > 0) process.exitCode ||= 1
  })
}
