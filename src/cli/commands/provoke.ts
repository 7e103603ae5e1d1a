import type { Command } from 'commander'
import { maskSecrets } from '../../base/secret.js'
import { faultText } from '../../plugins/provoke/faults.js'
import { commander } from '../commander.js'
import {
  addOrderFlags,
  addProjectFlags,
  addReportFlags,
  addSelectionFlags,
  addThreadFlags,
  positiveInteger,
} from '../flags.js'
import { withInterrupt } from '../process.js'
import { type Flags, toOptions } from '../project.js'
import { selectionOf } from '../selection.js'

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value]

export default function addProvoke(program: Command): void {
  const command = program
    .command('provoke')
    .description('run tests under delays and other faults, to find those that flake or cannot fail')
    .argument('[files...]', 'files, folders or patterns; file:line picks one test')
    .option(
      '--faults <names>',
      'delays, order, cpu, writes or all, with commas between them (default: delays,order)',
      collect,
    )
    .option('--budget <time>', 'start no new run after this long, such as 90s or 10m')
    .option('--delay <ms>', 'how long a delayed answer takes (default: 3000)', positiveInteger)
    .option('--ignore <url>', 'leave the requests alone whose URL has this part or matches this glob', collect)
    .option('--origins <origins>', 'try requests to these origins too, or with * to all', collect)
    .option('--workers <count>', 'try this many tests at once, or "auto"')
  addOrderFlags(addThreadFlags(addReportFlags(addSelectionFlags(addProjectFlags(command)))))
    .option('--last-failed', 'only the tests that failed, or never started, in the last run')
    .option('--forbid-only', 'fail if a test or a feature has .only')
    .option('--pass-with-no-tests', 'pass if no test is selected')
    .option('--headed', "show the browser's window")
    .option('--steps', 'print each step of each run')
    .addOption(new (commander().Option)('--trace', 'keep the page at each step, for the HTML report'))
    .addHelpText('after', '\nExample:\n  runthrough provoke checkout_test.js --faults delays,writes --budget 5m')
    .action((files: string[], flags: Flags) =>
      withInterrupt(async signal => {
        const { provokeProject } = await import('../../sdk/provoke-run.js')
        const { stdout, env } = process
        const isLive = stdout.isTTY && !env.CI && env.TERM !== 'dumb' && !flags.steps && !flags.debug && !flags.verbose
        const show = (text: string) => isLive && stdout.write(`\x1b[2K${text.slice(0, stdout.columns - 1)}\r`)
        const { hasFailed } = await provokeProject(flags.config ?? '.', {
          ...toOptions(flags),
          select: selectionOf(files),
          signal,
          onRun: ({ title }, faults) =>
            show(maskSecrets(`  ${title}: ${faults.map(faultText).join(', ') || 'no fault'}`).replace(/\s/g, ' ')),
          onIdle: () => show(''),
        })
        if (hasFailed) process.exitCode = 1
      }),
    )
}
