import { type Kernel, portablePath, type Result, toArray } from '../../kernel/public.js'

const MAX_LOCATIONS = 10

export function quote(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word
  return process.platform === 'win32' ? `"${word.replaceAll('"', '\\"')}"` : `'${word.replaceAll("'", `'\\''`)}'`
}

/** The command that runs the failed, the flaky and the debugged tests again, with the flags that set the project up as it was. */
export function rerunCommand(
  { opts, root, configFile }: Kernel,
  { failedTests, flakyTests, tests }: Result,
): string | undefined {
  const locations = new Set(
    [...failedTests, ...flakyTests, ...tests.filter(test => test.needsCleanRun)].map(
      ({ file, line }) => `${portablePath(root, file).replace(/^-/, './-')}${line === undefined ? '' : `:${line}`}`,
    ),
  )
  // `run` needs a config file, and knows nothing of the profile that a test ran in.
  if (locations.size === 0 || !opts.commandLine || !configFile || toArray(opts.profiles).length > 0) return undefined
  // Locations work on any machine, so they can be copied from a CI log. --last-failed works only on this one.
  const selection = locations.size > MAX_LOCATIONS && failedTests.length > 0 ? ['--last-failed'] : locations
  return ['npx', 'runthrough', 'run', ...selection, ...opts.commandLine.projectFlags].map(quote).join(' ')
}
