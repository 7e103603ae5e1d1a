import type { Command } from 'commander'
import { TRACE_MODES } from '../reporters/record/options.js'
import { commander } from './commander.js'

export const CONFIG_FLAG = ['-c, --config <file>', 'the config file, or the folder that holds it'] as const

const appendToList = (value: string, earlier: string | undefined): string => (earlier ? `${earlier},${value}` : value)

/** The flags of every command that loads a project. */
export function addProjectFlags(command: Command): Command {
  return addIgnoredFlags(command, { '--ai': 'there are no AI features' })
    .option(...CONFIG_FLAG)
    .option('-o, --override <json>', 'JSON to merge over the config')
    .option('-p, --plugins <names>', 'plugins to turn on, with commas between them', appendToList)
    .addOption(new (commander().Option)('--plugin <names>').argParser(appendToList).hideHelp())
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
    .option('--max-failures <count>', 'stop after this many failed tests; 0 means no limit', wholeNumber)
    .option('--retries <count>', 'run a failed test again, up to this many times', wholeNumber)
    .option('--fail-on-flaky', 'fail if a test passes only at a later attempt')
    .option('--pass-with-no-tests', 'pass if no test is selected')
    .option('--headed', "show the browser's window")
    .option('--no-timeouts', 'turn all timeouts off')
    .option('--full-trace', "keep Runthrough's and Node's frames in stack traces")
    .option('--colors', 'use colours')
    .option('--no-colors', 'use no colours')
    .option('--last-failed', 'only the tests that failed, or never started, in the last run')
    .option('-u, --update-snapshots', 'write each snapshot baseline that is missing or differs')
    .option('--repeat-each <count>', 'run each test this many times', positiveInteger)
    .option(
      '--provoke <fault>',
      'run under a fault, as a finding of `provoke` names it',
      (fault, all: string[] = []) => [...all, fault],
    )
    .option('--forbid-only', 'fail if a test or a feature has .only')
    .addOption(
      new (commander().Option)('--trace [mode]', 'keep the page at each step for the HTML report').choices(TRACE_MODES),
    )
}

/** The flags of every command that writes reports. */
export function addReportFlags(command: Command): Command {
  return command
    .option(
      '-R, --reporter <names>',
      'reports to write, with commas between them: json, junit, allure, html',
      appendToList,
    )
    .option('-O, --reporter-options <k=v,…>', 'options of reporters; junit.output=a.xml is for one alone', appendToList)
}

export function positiveInteger(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text)
  throw new (commander().InvalidArgumentError)('It must be a whole number from 1 up.')
}

function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text)
  throw new (commander().InvalidArgumentError)('It must be a whole number from 0 up.')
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

/** Adds `-d`, which reaches the styles as the option `dev`. */
export function addShellFlag(command: Command): Command {
  return command.option('-d, --dev', 'open a shell at a failure, in which a test can be edited, reloaded and resumed')
}

/** The flags of every command that starts worker threads. */
export function addThreadFlags(command: Command): Command {
  return command.option('--worker-memory <mb>', "the limit of each worker's heap, in megabytes")
}

/** The flags that choose a part of the tests, and their order. */
export function addOrderFlags(command: Command): Command {
  return command
    .option('--shard <i/n>', 'run the i-th of n even parts of the selected tests')
    .option('--timings <file>', 'a timing file or a JSON report, to balance shards and workers by duration')
    .option('--shuffle', 'run in random order, and print the seed')
    .option('--seed <seed>', 'repeat the order that --shuffle gave with this seed')
}

export function addStrategyFlags(command: Command): Command {
  return command
    .addOption(
      new (commander().Option)('--by <strategy>', 'how workers get their tests').choices(['test', 'suite', 'pool']),
    )
    .option('--suites', 'the same as --by suite')
}

/** The flags with which `run` spreads its tests. */
export function addWorkerFlags(command: Command): Command {
  command.option('--workers <count>', 'run in this many threads, or "auto"')
  return addQueueFlags(addOrderFlags(addThreadFlags(addStrategyFlags(command))))
}

export function addQueueFlags(command: Command): Command {
  return command
    .option('--queue <url>', 'hand the tests to agents through this Redis; "env" reads RUNTHROUGH_QUEUE')
    .option('--queue-name <name>', 'only agents that were given this name serve the run')
    .option('--queue-wait <seconds>', 'fail after this long without an agent (default: 60)')
}
