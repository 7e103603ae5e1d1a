import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { RunthroughError, toError } from '../../base/errors.js'
import type { Kernel } from '../../kernel/kernel.js'
import type { Test } from '../../runner/test.js'

interface LastRun {
  version: 1
  hasFailed: boolean
  failed: string[]
}

/** Unlike a uid, this is the same for each copy that `--repeat-each` makes. */
function identify({ file, parent, key }: Test, root: string): string {
  return createHash('sha256')
    .update([relative(root, file), parent.key, key].join('\0'))
    .digest('hex')
    .slice(0, 20)
}

/** Keeps the failures of each run of the command line, and selects them for `--last-failed`. */
export function rememberFailures(kernel: Kernel): void {
  const { opts, hooks, store, output, root } = kernel
  const path = (): string => join(kernel.outputDir, '.last-run.json')

  if (opts.lastFailed) {
    // Read now, before `emptyOutputFolder` deletes it.
    const { hasFailed, failed } = readLastRun(path())
    const wanted = new Set(failed)
    hooks.selectTests.tap({ name: 'lastFailed', stage: -50 }, (tests, run) => {
      if (hasFailed && wanted.size === 0) {
        output.print('The last run failed outside any test, so all tests run again.')
        return tests
      }
      if (!hasFailed) output.print('No test failed in the last run.')
      run.allowEmpty ||= !hasFailed
      const selected = tests.filter(test => wanted.has(identify(test, root)))
      if (selected.length > 0 || !hasFailed) return selected
      throw new RunthroughError('None of the tests that failed in the last run is among the selected ones.', {
        code: 'NO_TESTS',
        hint: 'They may have been renamed or filtered out. Run without --last-failed.',
      })
    })
  }

  if (!opts.commandLine) return
  hooks.report.tap({ name: 'lastRun', stage: 50 }, ({ tests, hasFailed }) => {
    // With no config, the folder may be any folder, and gets no output folder just for this.
    if (store.dryRun || !(kernel.configFile || existsSync(kernel.outputDir))) return
    const failed = tests.filter(test => test.state === 'failed' || test.skipInfo?.notRun)
    const lastRun: LastRun = { version: 1, hasFailed, failed: failed.map(test => identify(test, root)) }
    try {
      mkdirSync(kernel.outputDir, { recursive: true })
      writeFileSync(path(), JSON.stringify(lastRun))
    } catch (error) {
      output.debug(`--last-failed will not know of this run: ${toError(error).message}`)
    }
  })
}

function readLastRun(path: string): LastRun {
  try {
    const lastRun: LastRun = JSON.parse(readFileSync(path, 'utf8'))
    if (lastRun.version === 1 && Array.isArray(lastRun.failed)) return lastRun
  } catch {}
  throw new RunthroughError(`--last-failed knows of no earlier run: ${path} is missing or cannot be read.`, {
    code: 'NO_LAST_RUN',
    hint: 'Run once without --last-failed.',
  })
}
