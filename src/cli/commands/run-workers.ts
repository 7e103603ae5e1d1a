import type { Command } from 'commander'
import { addOrderFlags, addRunFlags, addStrategyFlags, addThreadFlags } from '../flags.js'
import { type Flags, withProject } from '../project.js'

export default function addRunWorkers(program: Command): void {
  addOrderFlags(addThreadFlags(addStrategyFlags(addRunFlags(program.command('run-workers')))))
    .description('run tests in several threads')
    .argument('<workers>', 'the number of threads, or "auto"')
    .argument('[profiles...]', 'entries of "multiple" in the config: name, name:browser or all')
    .addHelpText('after', '\nExample:\n  runthrough run-workers 4 --by pool --grep @smoke')
    .action((workers: string, profiles: string[], flags: Flags) => {
      process.env.RUNS_WITH_WORKERS = 'true'
      const by = flags.by ?? (flags.suites ? 'suite' : 'test')
      return withProject({ ...flags, workers, profiles, by }, async (codecept, signal) => {
        await codecept.bootstrap()
        await codecept.run({ signal })
      })
    })
}
