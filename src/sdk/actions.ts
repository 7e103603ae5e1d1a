import { orUndefined } from '../base/errors.js'
import { maskSecretLiterals } from '../base/secret-source.js'
import { publicMethods } from '../container/helper-registry.js'
import { isPageObject } from '../container/inject.js'
import type { Kernel } from '../kernel/kernel.js'
import type { Action } from '../plugins/debug/types.js'

/** The steps of `I`, by helper and then by name, followed by the custom steps and the page objects' methods. */
export async function listActions({ container, secrets }: Kernel): Promise<Action[]> {
  const describe = (target: object, name: string) => {
    const method = Reflect.get(target, name) as { implementation?: unknown } | undefined
    const source = maskSecretLiterals(String(method?.implementation ?? method))
    return { name, parameters: secrets.mask(parametersOf(source)) }
  }
  const actor = container.actor()
  const isStep = (name: string): boolean => typeof Reflect.get(actor, name) === 'function'
  const rest = new Set(Object.keys(actor).filter(isStep).sort())
  const isCustom = (name: string): boolean => 'implementation' in Reflect.get(actor, name)
  const owners = Object.entries(container.helpers()).map(([name, target]) => ({
    name,
    target,
    all: publicMethods(target),
  }))
  for (const set of new Set([...rest].flatMap(name => container.stepSetOf(name) ?? [])))
    owners.push({ name: set.name, target: await set.load(), all: Object.keys(set.methods) })
  const steps = owners.flatMap(({ name: helper, target, all }) =>
    all
      .filter(name => rest.has(name) && !isCustom(name) && rest.delete(name))
      .sort()
      .map((name): Action => ({ kind: 'step', owner: 'I', helper, ...describe(target, name) })),
  )
  const others = [...rest].map(
    (name): Action => ({ kind: isCustom(name) ? 'custom' : 'step', owner: 'I', ...describe(actor, name) }),
  )
  const methods = container.supportNames().flatMap(owner => {
    // One that does not load is reported when a test uses it.
    const object = orUndefined(() => container.support(owner))
    if (object === actor || !isPageObject(object)) return []
    return publicMethods(object).map((name): Action => ({ kind: 'pageObject', owner, ...describe(object, name) }))
  })
  return [...steps, ...others, ...methods]
}

/** The source between a function's first parentheses. */
function parametersOf(source: string): string {
  const single = /^(?:async\s+)?([\w$]+)\s*=>/.exec(source)?.[1]
  if (single) return single
  const start = source.indexOf('(') + 1
  let depth = 1
  for (const { 0: token, index } of source.slice(start).matchAll(/(["'`])(?:\\.|(?!\1).)*\1|[()]/g)) {
    depth += token === '(' ? 1 : token === ')' ? -1 : 0
    if (depth === 0)
      return source
        .slice(start, start + index)
        .replace(/\s+/g, ' ')
        .trim()
  }
  return ''
}
