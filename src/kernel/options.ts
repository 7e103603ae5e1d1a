import { inspect } from 'node:util'
import { warn } from '../base/ambient.js'
import { RunthroughError } from '../base/errors.js'
import type { PlainObject } from '../base/objects.js'
import { didYouMean } from '../base/suggest.js'

/** `name=value` as a pair. A bare name is true. */
function toPair(text: string): [string, string | true] {
  const at = text.indexOf('=')
  return at < 0 ? [text.trim(), true] : [text.slice(0, at).trim(), text.slice(at + 1)]
}

/** Reads `--plugins name:key=value:flag`. The list was split at every colon, also at those in a URL or a path. */
function fromArguments(args: string[] = []): PlainObject {
  const pairs: string[] = []
  for (const part of args
    .join(':')
    .split(/:|;(?=\w+=)/)
    .filter(Boolean)) {
    const goesOn = pairs.at(-1)?.includes('=') && !/^[a-z]\w*(=|$)/i.test(part)
    pairs.push(goesOn ? `${pairs.pop()}:${part}` : part)
  }
  return Object.fromEntries(pairs.map(toPair))
}

/** A plugin's options with those that the command line gave. */
export function withArguments({ _args, ...given }: PlainObject): PlainObject {
  return { ...given, ...fromArguments(_args as string[] | undefined) }
}

/** Warns of each option that `owner`, such as `plugin auth`, does not honour. */
export function warnOfUnknownOptions(owner: string, given: object, known: readonly string[]): void {
  for (const key of Object.keys(given)) {
    if (known.includes(key) || key === 'enabled' || key === 'require') continue
    warn(`The option "${key}" of ${owner} is not supported, and has no effect.${didYouMean(key, known)}`)
  }
}

/**
 * Options over their defaults. A value must have its default's type, unless the default is `undefined`; text from
 * the command line is converted. An option with no default gets a warning that names it.
 */
export function readOptions<T extends object>(owner: string, given: PlainObject, defaults: T): T {
  const options = { ...defaults } as PlainObject
  const all = withArguments(given)
  warnOfUnknownOptions(owner, all, Object.keys(defaults))
  for (const [name, value] of Object.entries(all)) {
    if (Object.hasOwn(defaults, name) && value !== undefined && value !== null)
      options[name] = like(options[name], value, owner, name)
  }
  return options as T
}

function like(model: unknown, value: unknown, owner: string, name: string): unknown {
  if (Array.isArray(model)) return Array.isArray(value) ? value : [value]
  if (model === undefined || typeof model === typeof value) return value
  if (typeof model === 'boolean' && (value === 'true' || value === 'false')) return value === 'true'
  if (typeof model === 'number' && typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value)) return Number(value)
  const type = typeof model === 'object' ? 'an object' : `a ${typeof model}`
  throw new RunthroughError(`The option "${name}" of ${owner} must be ${type}, but is ${inspect(value)}.`, {
    code: 'INVALID_OPTION',
    hint: `The default is ${inspect(model)}.`,
  })
}
