import { RunthroughError } from '../../base/errors.js'
import type { Test } from '../../model/test.js'

function indexBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>()
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item])
  return groups
}

/**
 * Finds the host's rows of one `Data()` scenario among this worker's. A uid follows from a row's index, and a worker may
 * load the rows in another order than the host. A row that is generated anew on each load keeps its index.
 */
export class RowMatcher {
  /** By the host's uid. `undefined` is a row whose place another of the host's rows has taken. */
  readonly #uids = new Map<string, string | undefined>()

  constructor(private readonly hostDigests: readonly string[]) {}

  /** The uid under which this worker has a row. */
  localUid(uid: string, declared: () => Test[]): string {
    if (!this.#uids.has(uid)) this.#match(uid, declared())
    const local = this.#uids.get(uid)
    if (local) return local
    throw new RunthroughError('The worker did not load this row of Data(), and has another of the rows in its place.', {
      code: 'ROWS_DIFFER',
      hint: 'Each worker loads the file anew. Make Data() return the same rows on every load.',
    })
  }

  /** Matches all the rows of the scenario that `uid` is in. */
  #match(uid: string, declared: Test[]): void {
    this.#uids.set(uid, uid)
    const digests = declared.find(test => test.uid === uid)?.row?.digests
    if (!digests) return
    // --repeat-each makes several tests of a row.
    const own = declared.filter(test => test.row?.digests === digests)
    const testsAt = indexBy(own, test => test.row?.index)
    const here = indexBy(digests.keys(), index => digests[index])
    const onHost = indexBy(this.hostDigests.keys(), index => this.hostDigests[index])
    for (const [digest, indexes] of onHost) {
      for (const [occurrence, index] of indexes.entries()) {
        const found = here.get(digest)?.[occurrence] ?? here.get(digest)?.[0]
        const isTaken = found === undefined && onHost.has(digests[index])
        for (const [copy, test] of (testsAt.get(index) ?? []).entries())
          this.#uids.set(test.uid, isTaken ? undefined : (testsAt.get(found ?? index)?.[copy]?.uid ?? test.uid))
      }
    }
  }
}
