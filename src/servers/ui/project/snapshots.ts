import { statSync } from 'node:fs'
import { diffArrays } from 'diff'
import { readTextLossy } from '../../../entries/plugin.js'
import { type Codecept, type PendingSnapshot, pendingSnapshots } from '../../../index.js'
import type { SnapshotChange } from '../state.js'
import type { Sources } from './sources.js'

/** What `runthrough accept` would accept, in the form that the page shows. */
export async function snapshotChanges(codecept: Codecept, sources: Sources): Promise<SnapshotChange[]> {
  return (await pendingSnapshots(codecept)).map(snapshot => {
    const { id, kind, name, test, baseline, isNew } = snapshot
    return {
      ...{
        id,
        uid: test.uid,
        title: sources.mask(test.title),
        name: sources.mask(name),
        file: sources.relative(baseline),
        isNew,
      },
      images: kind === 'screenshot' ? imagesOf(snapshot) : [],
      diff: kind === 'aria' ? diffOf(snapshot).map(line => sources.mask(line)) : [],
    }
  })
}

/** A later run writes to the same paths, so each image has a version, which gives it a new URL. */
function imagesOf({ baseline, actual, difference }: PendingSnapshot): SnapshotChange['images'] {
  return Object.entries({ expected: baseline, actual, difference }).flatMap(([side, path]) => {
    const version = path && statSync(path, { throwIfNoEntry: false })?.mtimeMs
    return path && version ? { name: `Screenshot (${side})`, path, contentType: 'image/png', version } : []
  })
}

function diffOf({ baseline, actual }: PendingSnapshot): string[] {
  const linesOf = (path: string): string[] => readTextLossy(path)?.trimEnd().split(/\r?\n/) ?? []
  const [before, after] = [linesOf(baseline), linesOf(actual)]
  const changes = diffArrays(before, after, { maxEditLength: 1000 })
  if (!changes) return [...before.map(line => `- ${line}`), ...after.map(line => `+ ${line}`)]
  return changes.flatMap(({ added, removed, value }) =>
    value.map(line => `${added ? '+' : removed ? '-' : ' '} ${line}`),
  )
}
