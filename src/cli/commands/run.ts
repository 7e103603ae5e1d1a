import type { Command } from 'commander'
import { commander } from '../commander.js'
import { addRunFlags, addShellFlag, addWorkerFlags } from '../flags.js'
import { type Flags, withProject } from '../project.js'
import { listTests, selectionOf } from '../selection.js'

export default function addRun(program: Command): void {
  addShellFlag(addWorkerFlags(addRunFlags(program.command('run'))))
    .description('run tests')
    .argument('[files...]', 'files, folders or patterns; file:line runs one test')
    .addOption(
      new (commander().Option)('-w, --watch', 'stay, and run the tests that each edit affects').conflicts([
        'list',
        'json',
        'dev',
      ]),
    )
    .option('--list', 'list the selected tests, and run none')
    .option('--json', 'the same as --list, as JSON')
    .addHelpText('after', '\nExample:\n  runthrough run login_test.js --grep @smoke --reporter html')
    .action(async (files: string[], flags: Flags) => {
      if (flags.list || flags.json) return listTests(files, flags)
      if (flags.watch) return (await import('../watch.js')).watch(files, flags)
      return withProject(flags, async (codecept, signal) => {
        await codecept.bootstrap()
        await codecept.run(selectionOf(files), { signal })
      })
    })
}
