import type { Failure } from '../../model/failure.js'
import type { Test } from '../../model/test.js'

/** The errors outside tests that a result keeps. */
const MAX_ERRORS = 100

/** Keeps a long-lived result from growing: it holds the latest runs of each test, and its counts hold them all. */
export class Retention {
  readonly #runs = new Map<string, Test[]>()

  constructor(
    /** How many runs of each test are kept. */
    readonly limit: number,
  ) {}

  /** Notes finished tests, and drops from each of the `holders` the runs that they displace. Returns those. */
  add(tests: Test[], holders: ({ tests: Test[]; errors?: Failure[] } | undefined)[]): Set<Test> {
    const dropped = new Set<Test>()
    if (this.limit === Number.POSITIVE_INFINITY) return dropped
    for (const test of tests) {
      const runs = [...(this.#runs.get(test.uid) ?? []), test]
      for (const old of runs.splice(0, runs.length - this.limit)) dropped.add(old)
      this.#runs.set(test.uid, runs)
    }
    for (const holder of holders) {
      if (holder && dropped.size > 0) holder.tests = holder.tests.filter(test => !dropped.has(test))
      holder?.errors?.splice(0, holder.errors.length - MAX_ERRORS)
    }
    return dropped
  }
}
