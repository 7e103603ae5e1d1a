import type { Test } from '../../model/test.js'
import type { Variant } from '../protocol.js'
import { bySuite } from './groups.js'

/** Where one of a run's tests goes, if not to any worker as it is. */
export interface Placement {
  /** The uid by which workers know it. */
  uid: string
  variant: Variant | undefined
  worker: number | undefined
}

export class Placements {
  readonly #known = new WeakMap<Test, Placement>()

  of(test: Test): Placement {
    return this.#known.get(test) ?? { uid: test.uid, variant: undefined, worker: undefined }
  }

  pin(tests: Test[], worker: number): void {
    for (const test of tests) this.#known.set(test, { ...this.of(test), worker })
  }

  /** Copies of tests, to run in a variant. With a `mark`, their uids and keys differ from those of other copies. */
  copy(tests: Test[], variant: Variant, mark?: string): Test[] {
    return bySuite(tests).flatMap(own => {
      const suite = (own[0] as Test).parent.forRun(own)
      for (const test of suite.tests) this.#known.set(test, { uid: test.uid, variant, worker: undefined })
      if (!mark) return suite.tests
      suite.key += `-${mark}`
      for (const node of [suite, ...suite.tests]) node.uid += `-${mark}`
      return suite.tests
    })
  }
}
