import type { Command } from 'commander'
import type { Codecept } from '../../index.js'
import { filesOf, findProfiles } from '../../workers/plan/profiles.js'
import { addRunFlags, type Flags, withProject } from '../project.js'
import { addOrderFlags, addStrategyFlags, addThreadFlags } from '../worker-flags.js'

export default function addRunWorkers(program: Command): void {
  addOrderFlags(addThreadFlags(addStrategyFlags(addRunFlags(program.command('run-workers')))))
    .description('run tests in several threads')
    .argument('<workers>', 'the number of threads, or "auto"')
    .argument('[profiles...]', 'entries of "multiple" in the config: name, name:browser or all')
    .addHelpText('after', '\nExample:\n  runthrough run-workers 4 --by pool --grep @smoke')
    .action((workers: string, profiles: string[], flags: Flags) => {
      process.env.RUNS_WITH_WORKERS = 'true'
      const by = flags.by ?? (flags.suites ? 'suite' : 'test')
      return withProject({ ...flags, workers, profiles, by }, runProfiles)
    })
}

/** Runs the tests of the profiles that the options name, or all tests if they name none. */
export async function runProfiles(codecept: Codecept, signal: AbortSignal): Promise<void> {
  await codecept.bootstrap()
  const profiles = codecept.opts.profiles?.length ? findProfiles(codecept).map(({ profile }) => profile) : []
  const hasOwnFiles = profiles.some(({ tests, gherkin }) => tests ?? gherkin?.features)
  const file = hasOwnFiles ? codecept.inScope(() => profiles.flatMap(profile => filesOf(profile, codecept))) : undefined
  await codecept.run({ file, signal })
}
