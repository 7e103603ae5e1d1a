import type { Test } from '../../model/test.js'
import type { Task, Variant } from '../protocol.js'
import { bySuite } from './groups.js'

/** The variant and the worker that a test must run in, if any. */
export interface Route extends Pick<Task, 'job' | 'definition'> {
  /** The uid by which workers know it. */
  uid: string
  variant: Variant | undefined
  worker: number | undefined
  /** Set if the test has its outcome already, from a process that has died since. */
  isOver?: boolean
}

export class Routes {
  readonly #known = new WeakMap<Test, Route>()

  of(test: Test): Route {
    return this.#known.get(test) ?? { uid: test.uid, variant: undefined, worker: undefined }
  }

  update(test: Test, changes: Partial<Route>): void {
    this.#known.set(test, { ...this.of(test), ...changes })
  }

  pin(tests: Test[], worker: number): void {
    for (const test of tests) this.update(test, { worker })
  }

  /** Copies tests to run in a variant. With a `suffix`, their uids and keys differ from those of other copies. */
  copy(tests: Test[], variant: Variant, suffix?: string): Test[] {
    return bySuite(tests).flatMap(own => {
      const suite = (own[0] as Test).parent.forRun(own)
      for (const test of suite.tests) this.#known.set(test, { uid: test.uid, variant, worker: undefined })
      if (!suffix) return suite.tests
      suite.key += `-${suffix}`
      for (const node of [suite, ...suite.tests]) node.uid += `-${suffix}`
      return suite.tests
    })
  }
}
