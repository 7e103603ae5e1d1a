// The failed and flaky tests of the last run, which `runthrough explain` reads. Each shard has a file of its own.
import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import {
  isPlainObject,
  orUndefined,
  portablePath,
  RunthroughError,
  readJsonFile,
  saveFile,
} from '../../kernel/public.js'
import { mapFiles } from '../report-queries.js'
import type { Report, ReportStart } from '../types.js'

export type Failures = Pick<Report, 'tests' | 'errors'>

const FORMAT = 'runthrough-failures'
const VERSION = 1
const NAME = /^\.last-failures(?:-(\d+)-of-(\d+))?\.json$/

const namesIn = (folder: string): string[] =>
  (orUndefined(() => readdirSync(folder)) ?? []).filter(name => NAME.test(name)).sort()

/** Removes what earlier runs left, apart from the files of this run's other shards. */
export function clearFailures(folder: string, shard: ReportStart['shard']): void {
  for (const name of namesIn(folder)) {
    const [, index, total] = NAME.exec(name) ?? []
    if (!shard || Number(total) !== shard.total || Number(index) === shard.index)
      rmSync(join(folder, name), { force: true })
  }
}

export function saveFailures(folder: string, shard: ReportStart['shard'], { tests, errors }: Failures): void {
  const failed = tests
    .filter(({ status }) => status === 'failed' || status === 'flaky')
    .map(test => mapFiles(test, file => ({ ...file, path: portablePath(folder, file.path) })))
  const path = join(folder, `.last-failures${shard ? `-${shard.index}-of-${shard.total}` : ''}.json`)
  saveFile(path, JSON.stringify({ format: FORMAT, version: VERSION, tests: failed, errors }))
}

/** Returns `undefined` if no run has ended with this output folder. */
export function readFailures(folder: string): Failures | undefined {
  const parts = namesIn(folder).map(name => {
    const stored = readJsonFile(join(folder, name))
    if (
      isPlainObject(stored) &&
      stored.version === VERSION &&
      Array.isArray(stored.tests) &&
      Array.isArray(stored.errors)
    )
      return stored as unknown as Failures
    throw new RunthroughError(`${join(folder, name)} is damaged, or was written by another version of Runthrough.`, {
      code: 'REPORT_VERSION',
      hint: 'Run the tests again.',
    })
  })
  if (parts.length === 0) return undefined
  return { tests: parts.flatMap(part => part.tests), errors: parts.flatMap(part => part.errors) }
}
