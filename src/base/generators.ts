import { invalidArgument } from './errors.js'

export function generatorError(what: string): Error {
  return invalidArgument(
    `${what} cannot be a generator function, as none of its code would run.`,
    'Write `async function` for `function*`, and `await` for `yield`.',
  )
}

/** Throws if `fn` is a generator function, async or not. `what` starts the message, as in "An action". */
export function refuseGenerator(fn: unknown, what: string): void {
  // Unlike `util.types`, the tag also tells a bound function.
  if (Object.prototype.toString.call(fn).endsWith('GeneratorFunction]')) throw generatorError(what)
}
