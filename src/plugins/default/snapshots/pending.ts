// Writes what failed checks saw into the output folder. Each has a JSON file and its own pictures, so that the folders of
// several shards can be copied over each other.
import { copyFileSync, existsSync, readdirSync, rmdirSync, rmSync } from 'node:fs'
import { basename, dirname, extname, join, resolve } from 'node:path'
import {
  findFiles,
  isInside,
  type Kernel,
  orUndefined,
  readJsonFile,
  saveFile,
  shortHash,
  type Test,
} from '../../../kernel/public.js'
import { toPlanned } from '../../../reporters/convert.js'
import { PENDING_FOLDER } from './plugin.js'
import type { PendingSnapshot, SnapshotRecord } from './types.js'

export const FORMAT = 'runthrough-pending-snapshot'

/** The JSON file. Its pictures lie beside it, and are named after it. */
export interface Manifest extends Pick<PendingSnapshot, 'kind' | 'name' | 'test'> {
  format: typeof FORMAT
  version: 1
  /** Relative to the project. */
  baseline: string
  /** As `--shard` had it. */
  shard?: string | undefined
}

export const actualOf = (manifest: string, kind: PendingSnapshot['kind']): string =>
  manifest.replace(/\.json$/, kind === 'aria' ? '.actual.yml' : '.actual.png')
export const differenceOf = (manifest: string): string => manifest.replace(/\.json$/, '.difference.png')

export function removePending(manifest: string): void {
  for (const path of [manifest, actualOf(manifest, 'aria'), actualOf(manifest, 'screenshot'), differenceOf(manifest)])
    rmSync(path, { force: true })
  // Without the folder, a later run need not load this file.
  orUndefined(() => rmdirSync(dirname(manifest)))
}

function manifestsOf({ outputDir }: Kernel): string[] {
  const folder = join(outputDir, PENDING_FOLDER)
  const names = orUndefined(() => readdirSync(folder)) ?? []
  return names.filter(name => extname(name) === '.json').map(name => join(folder, name))
}

const shardOf = ({ opts }: Kernel) => (opts.shard === undefined ? undefined : String(opts.shard))

/** The other shards of a run may share its output folder, so what they left stays. */
export function forgetEarlierRun(kernel: Kernel): void {
  const own = shardOf(kernel)
  for (const path of manifestsOf(kernel)) {
    const shard = own && orUndefined(() => (readJsonFile(path) as Manifest).shard)
    const isOfSameRun = own && shard && shard !== own && shard.split('/')[1] === own.split('/')[1]
    if (!isOfSameRun) removePending(path)
  }
}

const prefixOf = ({ uid }: Test) => shortHash(uid, 12)
const copy = (from: string, to: string) => saveFile(to, temporary => copyFileSync(from, temporary))

/** Replaces what these tests had pending. Only the last attempt of a test that failed counts. */
export function savePending(kernel: Kernel, tests: readonly Test[]): void {
  const ran = new Set(tests.filter(test => test.state !== 'skipped').map(prefixOf))
  for (const path of manifestsOf(kernel)) if (ran.has(basename(path).split('-')[0] ?? '')) removePending(path)

  for (const test of tests.filter(({ state }) => state === 'failed')) {
    const { tags: _, ...described } = toPlanned(test, kernel)
    const fileOf = (key: string | undefined) => {
      const path = key && test.artifacts[key] && resolve(kernel.outputDir, test.artifacts[key])
      return path && existsSync(path) ? path : undefined
    }
    for (const { actual, difference, ...record } of (test.records.snapshots ?? []) as SnapshotRecord[]) {
      const [seen, differing] = [fileOf(actual), fileOf(difference)]
      if (!seen) {
        kernel.output.warn(
          `What "${described.title}" saw for ${record.baseline} is not in the output folder, so it cannot be accepted.`,
        )
        continue
      }
      const path = join(kernel.outputDir, PENDING_FOLDER, `${prefixOf(test)}-${shortHash(record.baseline, 8)}.json`)
      copy(seen, actualOf(path, record.kind))
      if (differing) copy(differing, differenceOf(path))
      const manifest: Manifest = { format: FORMAT, version: 1, ...record, test: described, shard: shardOf(kernel) }
      saveFile(path, JSON.stringify(manifest, null, 2))
    }
  }
}

/** The files of the pending snapshots in a folder and below it. */
export function findPendingFiles(folder: string, pattern: string): string[] {
  const inFolder = basename(folder) === PENDING_FOLDER ? pattern : `**/${PENDING_FOLDER}/${pattern}`
  return findFiles(inFolder, folder)
}

/** For a merge: makes what is pending in these folders all that is pending in the output folder. */
export function gatherPending(kernel: Kernel, folders: string[]): void {
  const { outputDir } = kernel
  const outside = folders.filter(folder => !isInside(outputDir, folder))
  if (folders.length && !folders.some(folder => isInside(folder, outputDir)))
    for (const path of manifestsOf(kernel)) removePending(path)
  for (const path of outside.flatMap(folder => findPendingFiles(folder, '*')))
    if (!isInside(outputDir, path)) copy(path, join(outputDir, PENDING_FOLDER, basename(path)))
}
