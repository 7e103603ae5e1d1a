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

  inspect(): string {
    return this.message
  }

  cliMessage(): string {
    return this.message
  }
}

asModule(AssertionFailedError)

export { AssertionFailedError as default, AssertionFailedError as 'module.exports' }
