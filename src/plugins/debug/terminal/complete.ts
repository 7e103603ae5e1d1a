import type { Variables } from '../session/evaluate.js'

/** The public names of an object, those of its classes included. */
function namesOf(target: unknown): string[] {
  const names = new Set<string>()
  for (let at = target; at instanceof Object || (typeof at === 'object' && at); at = Object.getPrototypeOf(at)) {
    if (at === Object.prototype || at === Function.prototype) break
    for (const name of Object.getOwnPropertyNames(at)) names.add(name)
  }
  return [...names].filter(name => !name.startsWith('_') && name !== 'constructor')
}

/** Completes a step's name, or after `=>` a variable or one of its members. */
export function complete(line: string, variables: Variables, steps: string[]): [string[], string] {
  const starting = (names: string[], start: string): [string[], string] => [
    names.filter(name => name.startsWith(start)).sort(),
    start,
  ]
  if (/^[\w$]*$/.test(line)) return starting(steps, line)
  const [, owner, start = ''] = /(?:([\w$]+)\.)?([\w$]*)$/.exec(line) ?? []
  if (owner === undefined) return starting(Object.keys(variables), start)
  return starting(owner === 'I' ? steps : namesOf(variables[owner]), start)
}
