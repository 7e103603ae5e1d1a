import type { Command } from 'commander'
import { faultText } from '../../plugins/provoke/faults.js'
import { reportFailedStart } from '../../reporters/multiplexer.js'
import type { ProvokeOptions } from '../../sdk/provoke.js'
import { commander } from '../commander.js'
import {
  addOrderFlags,
  addProjectFlags,
  addReportFlags,
  addSelectionFlags,
  addThreadFlags,
  positiveInteger,
} from '../flags.js'
import { type Flags, withProject } from '../project.js'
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
    .action((files: string[], { workers, workerMemory, ...flags }: Flags) =>
      withProject({ ...flags, dryRun: true }, async (codecept, signal) => {
        const { provokeProject } = await import('../../sdk/provoke-run.js')
        const { stdout, env } = process
        const isLive = stdout.isTTY && !env.CI && env.TERM !== 'dumb' && !codecept.output.level()
        // The cursor goes back to the start, so the next line that is printed replaces this one.
        const show = (text: string) => isLive && stdout.write(`\x1b[2K${text.slice(0, stdout.columns - 1)}\r`)
        if (workerMemory !== undefined) Object.assign(codecept.opts, { workerMemory })
        const { hasFailed } = await provokeProject(codecept, selectionOf(files), {
          ...({ ...flags, workers } as ProvokeOptions),
          signal,
          onRun: ({ title }, faults) =>
            show(
              codecept.secrets.mask(
                `  ${title}: ${faults.map(faultText).join(', ') || 'no fault'}`.replace(/\s/g, ' '),
              ),
            ),
          onIdle: () => show(''),
        }).catch(async error => {
          await codecept.inScope(() => reportFailedStart(codecept, error)).catch(() => {})
          throw error
        })
        if (hasFailed) process.exitCode = 1
      }),
    )
}
