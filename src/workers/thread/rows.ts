import { RunthroughError } from '../../base/errors.js'
import type { Test } from '../../model/test.js'
import type { Task } from '../protocol.js'

/**
 * The uid under which this worker has the task's row of `Data()`. A uid follows from a row's index, and a worker may
 * load the rows in another order than the host. A row that is generated anew on each load keeps its index.
 */
export function localUid({ uid, row }: Task, declared: Test[]): string {
  const test = row && declared.find(each => each.uid === uid)
  if (!row || !test?.row) return uid
  const { digests } = test.row
  const wanted = row.digests[row.index]
  const indexesIn = (list: readonly string[]): number[] => [...list.keys()].filter(index => list[index] === wanted)
  const matches = indexesIn(digests)
  const index = matches[indexesIn(row.digests).indexOf(row.index)] ?? matches[0]
  if (index === undefined) {
    if (!row.digests.includes(digests[row.index] as string)) return uid
    throw new RunthroughError('The worker did not load this row of Data(), and has another of the rows in its place.', {
      code: 'ROWS_DIFFER',
      hint: 'Each worker loads the file anew. Make Data() return the same rows on every load.',
    })
  }
  // --repeat-each makes several tests of a row.
  const testsAt = (at: number): Test[] =>
    declared.filter(each => each.row?.digests === digests && each.row.index === at)
  return testsAt(index)[testsAt(row.index).indexOf(test)]?.uid ?? uid
}
