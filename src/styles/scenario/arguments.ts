import { didYouMean, type Kernel, type PlainObject, RunthroughError, refuseGenerator } from '../../kernel/public.js'

type AnyFunction = (...args: never[]) => unknown

const COMMENTS = /\/\*[\s\S]*?\*\/|\/\/[^\n]*/g
const PARAMETERS = /^(?:async\s+)?([\p{L}\d_$]+)\s*=>|^[^(]*\(([^)]*)\)/u

/** The text of a function's parameters. */
export function parameterList(fn: AnyFunction): string {
  const [, single, list] = PARAMETERS.exec(String(fn).slice(0, 2000).replace(COMMENTS, '')) ?? []
  return (single ?? list ?? '').trim()
}

/**
 * Calls a scenario or a hook with what it asks for: one object to destructure, or, in the older style,
 * a parameter for each object, named after it. `own` holds what is not in the container.
 */
export function callInjected(kernel: Kernel, fn: AnyFunction, self: unknown, own: PlainObject): unknown {
  refuseGenerator(fn, 'A scenario or hook')
  const { container } = kernel
  const names = (): string[] => [...new Set([...Object.keys(own), ...container.supportNames()])]
  const has = (name: string): boolean =>
    name === 'I' || Object.hasOwn(own, name) || container.supportNames().includes(name)
  const get = (name: string): unknown => {
    if (Object.hasOwn(own, name)) return own[name]
    if (has(name)) return container.support()[name]
    throw new RunthroughError(`There is nothing to inject as "${name}".${didYouMean(name, names())}`, {
      code: 'UNKNOWN_SUPPORT',
      hint: `Name it under \`include\` or \`fixtures\` in the config. Known names: ${names().join(', ')}.`,
    })
  }

  const parameters = parameterList(fn)
  const destructures = parameters.startsWith('{')
  if (!destructures) {
    // The compiler numbers a parameter that shadows an outer variable: `I` becomes `I2`.
    const wanted = (parameters.match(/(?<=^|,\s*)[\p{L}\d_$]+/gu) ?? []).map(name =>
      has(name) ? name : name.replace(/\d+$/, ''),
    )
    if (wanted.length > 1 || (wanted[0] && has(wanted[0]))) return callOnEmptyStack(fn, self, wanted.map(get))
  }
  const injected = new Proxy(
    {},
    {
      get: (_, name) => (typeof name === 'string' && (destructures || has(name)) ? get(name) : undefined),
      has: (_, name) => has(name as string),
      ownKeys: names,
      getOwnPropertyDescriptor: (_, name) =>
        has(name as string) ? { enumerable: true, configurable: true, value: get(name as string) } : undefined,
    },
  )
  return callOnEmptyStack(fn, self, [injected])
}

/**
 * Calls `fn` on an empty call stack. Each step captures the stack, and V8 takes several times as long
 * for a frame of the runner's optimised code as for one of the user's.
 */
function callOnEmptyStack(fn: AnyFunction, self: unknown, args: unknown[]): Promise<unknown> {
  return Promise.resolve().then((fn as (...args: unknown[]) => unknown).bind(self, ...args))
}
