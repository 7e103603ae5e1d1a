// A pool's define(). A function cannot be sent to a thread or a process, so its source text is.
import { randomUUID } from 'node:crypto'
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { types } from 'node:util'
import { compileFunction } from 'node:vm'
import { invalidArgument, orUndefined } from '../../base/errors.js'
import type { Kernel } from '../../kernel/kernel.js'
import type { SuiteInfo } from '../../model/plain-data.js'
import type { Definition } from '../protocol.js'
import { packWhole, unpack } from '../shared-data.js'

const HINT =
  "A pool runs the function's source text in its workers. It can use globals such as Feature and Scenario, require(), " +
  'and the data that is given as the third argument, but nothing else from around it.'

/** esbuild, and so tsx, wraps named functions in calls of `__name`. */
const compile = (source: string) => compileFunction(`const __name = fn => fn; return (${source})`, ['require'])

export function toDefinition(name: string, declare: unknown, data: unknown): Definition {
  const source = String(declare)
  if (typeof name !== 'string' || !name) throw invalidArgument('define() takes a name first.')
  if (typeof declare !== 'function' || !orUndefined(() => compile(source)))
    throw invalidArgument(`"${name}" must be defined by an arrow function or a function expression.`, HINT)
  return { id: randomUUID(), name, source, data: packWhole({ data }, 'define()').data }
}

export function applyDefinition(kernel: Kernel, { name, source, data }: Definition): SuiteInfo[] {
  const declare = compile(source)(createRequire(resolve(kernel.root, name)))
  try {
    return kernel.runner.define(name, file => {
      const returned: unknown = declare(file, unpack({ data }).data)
      if (!types.isPromise(returned)) return
      returned.catch(() => {})
      throw invalidArgument(
        `The function that defines "${name}" must not be async.`,
        'Tests after its first await would be lost. Fetch what they need before calling define().',
      )
    })
  } catch (error) {
    if (!(error instanceof ReferenceError)) throw error
    throw invalidArgument(`The function that defines "${name}" failed: ${error.message}.`, HINT)
  }
}
