import { AssertionFailure, reveal, Secret } from '../kernel/public.js'
import { refusePromises } from './arguments.js'

/** What an assertion knows about its last call, from which it builds the failure message. */
export interface AssertionParams {
  /** The claim, such as `to be sorted`. */
  type?: string
  subject?: string
  customMessage?: string
  expected?: unknown
  actual?: unknown
  [name: string]: unknown
}

/** A check that can be made in both directions. Extend it, or pass a comparator, to make one of your own. */
export class Assertion<Args extends unknown[] = unknown[]> {
  comparator: (this: AssertionParams, ...args: Args) => unknown
  params: AssertionParams

  constructor(comparator: (this: AssertionParams, ...args: Args) => unknown, params: AssertionParams = {}) {
    this.comparator = comparator
    this.params = { customMessage: '', ...params }
  }

  /** Throws unless the comparator holds. */
  assert(...args: Args): void {
    if (!this.#holds(args)) throw this.getFailedAssertion()
  }

  /** Throws if the comparator holds. */
  negate(...args: Args): void {
    if (this.#holds(args)) throw this.getFailedNegation()
  }

  #holds(given: Args): unknown {
    refusePromises(given)
    const args = given.map(arg => (arg instanceof Secret ? reveal(arg) : arg)) as Args
    this.addAssertParams(...args)
    const result = this.comparator.apply(this.params, args)
    refusePromises([result])
    return result
  }

  /** Override this to keep a call's arguments in `params`. */
  addAssertParams(..._args: Args): void {}

  /** Override this to build the failure. For a negation, `params.type` starts with `not`. */
  getException(): Error {
    const { customMessage, subject = 'value', type = 'to pass the check', expected, actual } = this.params
    return new AssertionFailure(`${customMessage}expected ${subject} ${type}`, { expected, actual })
  }

  getFailedAssertion(): Error {
    return this.getException()
  }

  getFailedNegation(): Error {
    const { params } = this
    this.params = { ...params, type: `not ${params.type ?? 'to pass the check'}`, negated: true }
    try {
      return this.getException()
    } finally {
      this.params = params
    }
  }
}
