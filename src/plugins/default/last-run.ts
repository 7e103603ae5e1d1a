import { existsSync } from 'node:fs'
import { join, relative } from 'node:path'
import type { Kernel, Test } from '../../kernel/public.js'
import {
  definePlugin,
  RunthroughError,
  readJsonFile,
  saveFile,
  shortHash,
  stages,
  toError,
} from '../../kernel/public.js'

declare module '../../kernel/config.js' {
  interface Options {
    /** Run only the tests that failed, or never started, in the command line's last run. */
    lastFailed?: boolean
  }
}

interface LastRun {
  version: 1
  hasFailed: boolean
  /** Empty after a failure that cannot be attributed to particular tests. */
  failed: string[]
}

/** Unlike a uid, this is the same for each copy that `--repeat-each` makes. */
function stableId({ file, parent, key }: Test, root: string): string {
  return shortHash([relative(root, file), parent.key, key].join('\0'), 20)
}

/** Keeps the failures of each run of the command line, and selects them for `--last-failed`. */
export const lastRun = definePlugin({ name: 'lastRun', setup: rememberFailures })

function rememberFailures(kernel: Kernel): void {
  const { opts, hooks, root, store } = kernel
  if (store.workerMode) return
  if (opts.lastFailed) selectFailures(kernel)
  if (!opts.commandLine || !opts.runsTests) return
  // A run that is killed, or never begins, must not leave an earlier run's success on record.
  if (!opts.lastFailed) hooks.ready.tap({ name: 'lastRun', stage: stages.ready.early }, () => save(kernel, true, []))
  kernel.events.on('global.error', () => save(kernel, true, []))
  hooks.report.tap({ name: 'lastRun', stage: stages.report.outcome }, ({ tests, errors, hasFailed }) => {
    const isDue = (test: Test) => test.needsCleanRun || test.skipInfo?.notRun
    const failed = tests.filter(test => (test.state === 'failed' && !test.quarantined) || isDue(test))
    save(
      kernel,
      hasFailed || tests.some(test => test.needsCleanRun),
      errors.length > 0 ? [] : failed.map(test => stableId(test, root)),
    )
  })
}

const pathOf = ({ outputDir }: Kernel): string => join(outputDir, '.last-run.json')

function selectFailures(kernel: Kernel): void {
  const { hooks, output, root } = kernel
  // Read now, before `emptyOutputFolder` deletes it.
  const { hasFailed, failed } = readLastRun(pathOf(kernel))
  const wanted = new Set(failed)
  // After a shard is taken, which would otherwise split that shard's failures once more.
  hooks.selectTests.tap({ name: 'lastFailed', stage: stages.selectTests.lastFailed }, (tests, run) => {
    if (hasFailed && wanted.size === 0) {
      output.print('The last run did not end, or failed outside any test, so all tests run again.')
      return tests
    }
    if (!hasFailed) output.print('No test failed in the last run.')
    run.allowEmpty ||= !hasFailed
    const selected = tests.filter(test => wanted.has(stableId(test, root)))
    if (selected.length > 0 || !hasFailed) return selected
    throw new RunthroughError('None of the tests that failed in the last run is among the selected ones.', {
      code: 'NO_TESTS',
      hint: 'They may have been renamed or filtered out. Run without --last-failed.',
    })
  })
}

function save(kernel: Kernel, hasFailed: boolean, failed: string[]): void {
  const { store, configFile, outputDir, output } = kernel
  // With no config, the folder may be any folder, and gets no output folder just for this.
  if (store.dryRun || !(configFile || existsSync(outputDir))) return
  try {
    saveFile(pathOf(kernel), JSON.stringify({ version: 1, hasFailed, failed } satisfies LastRun))
  } catch (error) {
    output.debug(`--last-failed will not know of this run: ${toError(error).message}`)
  }
}

function readLastRun(path: string): LastRun {
  const saved = readJsonFile(path) as LastRun | undefined
  if (saved?.version === 1 && Array.isArray(saved.failed)) return saved
  throw new RunthroughError(
    `--last-failed knows of no earlier run: ${path} is ${saved === undefined ? 'missing' : 'of another version'}.`,
    {
      code: 'NO_LAST_RUN',
      hint: 'Run once without --last-failed.',
    },
  )
}
