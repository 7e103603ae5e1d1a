// Reads pending snapshots, and makes them baselines. They may come from another machine, so nothing in them is trusted.
import { existsSync, readFileSync, statSync } from 'node:fs'
import { extname, resolve } from 'node:path'
import {
  invalidArgument,
  type Kernel,
  orUndefined,
  portablePath,
  RunthroughError,
  readJsonFile,
  readTextFile,
  saveFile,
  shortHash,
  toArray,
  toError,
} from '../../../kernel/public.js'
import { parseTemplate } from './aria-template.js'
import { liesIn, settingsOf } from './folder.js'
import { actualOf, differenceOf, FORMAT, findPendingFiles, type Manifest, removePending } from './pending.js'
import { decode } from './picture.js'
import type { PendingOptions, PendingSnapshot } from './types.js'

function damaged(path: string, why: string): RunthroughError {
  return new RunthroughError(`The pending snapshot ${path} cannot be accepted. ${why}`, {
    code: 'SNAPSHOT_DAMAGED',
    hint: 'Copy the whole output folder as the run wrote it, or run the test again.',
  })
}

/** Outside the baseline folder, only a file of the project's that holds an ARIA snapshot may be replaced. */
function mayWrite({ root }: Kernel, folder: string, path: string, kind: Manifest['kind']): boolean {
  if (!(kind === 'aria' ? /^\.ya?ml$/ : /^\.png$/).test(extname(path))) return false
  if (liesIn(folder, path)) return true
  return kind === 'aria' && liesIn(root, path) && !!orUndefined(() => parseTemplate(readTextFile(path)))
}

function read(kernel: Kernel, folder: string, path: string): PendingSnapshot {
  const stored = readJsonFile(path) as Manifest | undefined
  if (stored?.format !== FORMAT) throw damaged(path, 'It is not one that Runthrough wrote.')
  if (stored.version !== 1) throw damaged(path, `It is of version ${stored.version}, and only 1 can be read.`)
  const { kind, name, test } = stored
  const texts = [name, stored.baseline, test?.uid, test?.suite, test?.title, test?.file]
  if (!texts.every(text => typeof text === 'string') || !['aria', 'screenshot'].includes(kind))
    throw damaged(path, 'It lacks a field.')
  const baseline = resolve(kernel.root, stored.baseline)
  if (!mayWrite(kernel, folder, baseline, kind))
    throw damaged(path, `It is for ${stored.baseline}, which is no baseline in the baseline folder ${folder}.`)
  const difference = existsSync(differenceOf(path)) ? differenceOf(path) : undefined
  return {
    id: shortHash(path, 12),
    kind,
    name,
    test,
    baseline,
    isNew: !existsSync(baseline),
    actual: actualOf(path, kind),
    difference,
  }
}

/** Each pending snapshot by the path of its JSON file. */
function find(kernel: Kernel, { from }: PendingOptions): Map<string, PendingSnapshot> {
  const given = toArray(from).map(folder => resolve(folder))
  const missing = given.find(folder => !orUndefined(() => statSync(folder).isDirectory()))
  if (missing) throw invalidArgument(`There is no folder ${missing}.`, "Name a folder that holds a run's output.")
  const { folder } = settingsOf(kernel)
  const paths = (given.length ? given : [kernel.outputDir]).flatMap(source => findPendingFiles(source, '*.json'))
  const found = paths.map(path => [path, read(kernel, folder, path)] as const)
  return new Map(found.sort(([, a], [, b]) => a.baseline.localeCompare(b.baseline)))
}

export const listPending = (kernel: Kernel, options: PendingOptions): PendingSnapshot[] => [
  ...find(kernel, options).values(),
]

function contentOf({ actual, kind }: PendingSnapshot): Buffer {
  try {
    const bytes = readFileSync(actual)
    if (kind === 'aria') parseTemplate(readTextFile(actual))
    else decode(bytes)
    return bytes
  } catch (error) {
    throw damaged(actual, toError(error).message)
  }
}

export function accept(
  kernel: Kernel,
  { ids, ...options }: PendingOptions & { ids?: string[] | undefined },
): PendingSnapshot[] {
  const all = find(kernel, options)
  const known = new Set(Array.from(all.values(), ({ id }) => id))
  const wanted = new Set(ids === undefined ? known : toArray(ids))
  const unknown = [...wanted].filter(id => !known.has(id))
  if (unknown.length)
    throw invalidArgument(`No pending snapshot has the id "${unknown[0]}".`, 'A later run may have replaced it.')
  const chosen = [...all].filter(([, { id }]) => wanted.has(id))

  const writes = new Map<string, { snapshot: PendingSnapshot; digest: string }>()
  for (const [, snapshot] of chosen) {
    const digest = shortHash(contentOf(snapshot).toString('latin1'), 32)
    const rival = writes.get(snapshot.baseline)
    if (rival && rival.digest !== digest) {
      throw new RunthroughError(
        `Two checks saw different things for ${portablePath(kernel.root, snapshot.baseline)}, so nothing was accepted.`,
        {
          code: 'SNAPSHOT_CONFLICT',
          details: [
            {
              title: 'Tests',
              lines: [rival.snapshot, snapshot].map(({ id, test }) => `${test.suite}: ${test.title} (${id})`),
            },
          ],
          hint: 'Give each check a name of its own, or name the one to accept by its test or its id.',
        },
      )
    }
    writes.set(snapshot.baseline, { snapshot, digest })
  }
  for (const [baseline, { snapshot }] of writes) saveFile(baseline, readFileSync(snapshot.actual))
  // A folder that was downloaded may be read-only.
  for (const [path, { baseline }] of all) if (writes.has(baseline)) orUndefined(() => removePending(path))
  return chosen.map(([, snapshot]) => snapshot)
}
