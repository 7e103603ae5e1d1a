import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { definePlugin, type Kernel, RunthroughError, stages } from '../../../kernel/public.js'
import type { PendingOptions, PendingSnapshot, SnapshotsConfig } from './types.js'

declare module '../../../kernel/config.js' {
  interface Config {
    /** Where the baselines of `I.seeScreenshot` and `I.seeAriaSnapshot` are, and how far pictures may differ. */
    snapshots?: SnapshotsConfig
  }
  interface Options {
    /** A snapshot check that would fail replaces its baseline, and passes. */
    updateSnapshots?: boolean
  }
}

/** The folder, in the output folder, for what `accept` can take. */
export const PENDING_FOLDER = 'pending-snapshots'

/** The snapshot steps, and the record of their failures that `accept` reads. Both load on first use. */
export const snapshots = definePlugin({
  name: 'snapshots',
  setup(kernel) {
    const { opts, store, hooks } = kernel
    kernel.registerSteps({
      name: 'snapshots',
      steps: ['grabAriaSnapshot', 'seeAriaSnapshot', 'seeScreenshot'],
      requires: 'amOnPage',
      load: async () => new (await import('./steps.js')).SnapshotSteps(kernel),
    })
    if (store.workerMode || store.dryRun) return
    if (opts.updateSnapshots && opts.queue !== undefined) {
      throw new RunthroughError(
        "--update-snapshots cannot be used with --queue: it would write on the agents' disks.",
        {
          code: 'INVALID_FLAG',
          hint: 'Run without it, and then run "runthrough accept".',
        },
      )
    }
    const hasPending = () => existsSync(join(kernel.outputDir, PENDING_FOLDER))
    // A command is one run. A host program's calls add up, each replacing what its own tests had left.
    if (opts.commandLine && opts.runsTests) {
      hooks.ready.tapPromise({ name: 'snapshots', stage: stages.ready.early }, async () => {
        if (hasPending()) (await import('./pending.js')).forgetEarlierRun(kernel)
      })
    }
    hooks.report.tapPromise({ name: 'snapshots', stage: stages.report.first }, async ({ tests }) => {
      if (tests.some(test => test.records.snapshots) || hasPending())
        (await import('./pending.js')).savePending(kernel, tests)
    })
  },
})

/** What the failed snapshot checks of the last run saw. */
export async function pendingSnapshots(kernel: Kernel, options: PendingOptions = {}): Promise<PendingSnapshot[]> {
  return (await import('./accept.js')).listPending(kernel, options)
}

/**
 * Makes pending snapshots the baselines, and returns them: those with these ids, or all. If it refuses any, as when two
 * differ and have one baseline, it writes none.
 */
export async function acceptSnapshots(
  kernel: Kernel,
  options: PendingOptions & { ids?: string[] | undefined } = {},
): Promise<PendingSnapshot[]> {
  return (await import('./accept.js')).accept(kernel, options)
}
