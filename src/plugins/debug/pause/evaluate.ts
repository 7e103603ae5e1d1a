import { compileFunction } from 'node:vm'

export type Variables = Record<string, unknown>

const DECLARATION = /^(?:const|let|var)\s+([\w$]+)\s*=(?!=)/

/** Runs typed code, in which `await` works and `variables` are in scope. `const name = …` adds to them. */
export function evaluate(code: string, variables: Variables): Promise<unknown> {
  const name = DECLARATION.exec(code)?.[1]
  if (name && !(name in variables)) variables[name] = undefined
  const source = code.replace(DECLARATION, '$1 =').replace(/[;\s]+$/, '')
  const compile = (body: string) =>
    compileFunction(`return (async () => { ${body} })()`, [], { contextExtensions: [variables] })
  let run: ReturnType<typeof compile>
  try {
    run = compile(`return (${source}\n)`)
  } catch {
    run = compile(`${source}\n`)
  }
  return run() as Promise<unknown>
}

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
