import { AssertionFailure } from '../../../base/errors.js'
import type { PlainObject } from '../../../base/objects.js'
import { asModule } from '../../../compat/deep-import.js'
import { template as fill } from '../utils.js'

/** A failed check whose message is a template with `{{name}}` placeholders. */
class AssertionFailedError extends AssertionFailure {
  constructor(
    readonly params: PlainObject,
    readonly template: string,
  ) {
    const { customMessage = '', expected, actual } = params
    super(`${customMessage}${fill(template, params)}`, { expected, actual, showDiff: true })
  }

  /** In CodeceptJS every built-in check fails with this class, which is how helpers tell a check from a fault. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass keeps the usual meaning
    const { prototype } = this === AssertionFailedError ? AssertionFailure : this
    return Object.prototype.isPrototypeOf.call(prototype, value as object)
  }
}

asModule(AssertionFailedError)

export { AssertionFailedError as default, AssertionFailedError as 'module.exports' }
