import type { Command } from 'commander'
import { RunthroughError } from '../../base/errors.js'
import { addRunFlags } from '../flags.js'
import { type Flags, withProject } from '../project.js'
import { selectionOf } from '../selection.js'

declare module '../../kernel/config.js' {
  interface Config {
    /** For `run-rerun`: how many runs must pass, and how many may be made. Both are 1 by default. */
    rerun?: { minSuccess?: number; maxReruns?: number }
  }
}

export default function addRunRerun(program: Command): void {
  addRunFlags(program.command('run-rerun'))
    .description("repeat the whole run until enough runs have passed, as the config's `rerun` says")
    .argument('[files...]', 'files, folders or patterns')
    .addHelpText('after', `\nExample:\n  runthrough run-rerun -o '{"rerun":{"minSuccess":2,"maxReruns":4}}'`)
    .action((files: string[], flags: Flags) =>
      withProject({ ...flags, exitCode: false }, async (codecept, signal) => {
        const { minSuccess = 1, maxReruns = 1 } = codecept.config.rerun ?? {}
        if (!(minSuccess >= 1 && minSuccess <= maxReruns)) {
          const message = `rerun.minSuccess (${minSuccess}) must be at least 1, and at most rerun.maxReruns (${maxReruns}).`
          throw codecept.configError(message, { code: 'INVALID_CONFIG' })
        }
        await codecept.bootstrap()
        let passed = 0
        for (let run = 1; run <= maxReruns && passed < minSuccess && !signal.aborted; run++) {
          await codecept.refresh({ all: true })
          const { hasFailed } = await codecept.run(selectionOf(files), { signal })
          if (!hasFailed) passed++
          codecept.output.print(
            `\nRun ${run} of at most ${maxReruns} ${hasFailed ? 'failed' : 'passed'}; ${passed} of ${minSuccess} needed have passed.`,
          )
          codecept.container.result().reset()
        }
        if (passed >= minSuccess) return
        // As an error of the kernel it gets into the reports, which are those of a last run that may have passed.
        const message = `Only ${passed} of the ${minSuccess} runs that are needed passed.`
        codecept.reportError(new RunthroughError(message, { code: 'TOO_FEW_PASSES' }))
      }),
    )
}
