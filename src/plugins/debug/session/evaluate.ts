import { compileFunction } from 'node:vm'
import { orUndefined } from '../../../kernel/public.js'

export type Variables = Record<string, unknown>

const DECLARATION = /\b(?:const|let|var|function|class)\s*([\p{L}_$][\p{L}\d_$]*|\{[^=]*\}|\[[^=]*\])/gu
const NAME = /[\p{L}_$][\p{L}\d_$]*/gu
/** Where a statement may end, if the next line cannot be a continuation. */
const BREAK = /;|\n(?=\s*[\p{L}\d_$'"])/gu
const MAX_BREAKS = 50

/**
 * Runs typed code, in which `await` works and `variables` are in scope. Resolves to what it returns, or to the value of
 * its last expression. What it declares at its top level is added to `variables`.
 */
export async function evaluate(code: string, variables: Variables): Promise<unknown> {
  const source = code.replace(/[;\s]+$/, '')
  const compile = (body: string) =>
    compileFunction(`return (async () => { ${body}\n})()`, ['$keep'], { contextExtensions: [variables] })
  const isValid = (body: string): boolean => orUndefined(() => compile(body)) !== undefined

  const names = [...source.matchAll(DECLARATION)].flatMap(([, target]) => target?.match(NAME) ?? [])
  const declared = [...new Set(names)].filter(name => isValid(`let ${name}`))
  // The closures see each variable as the code leaves it. One that was declared in an inner block is not found.
  const keep = `$keep({ ${declared.map(name => `${name}: () => ${name}`).join(', ')} });`
  const starts = [...source.matchAll(BREAK)].map(({ index }) => index + 1).slice(-MAX_BREAKS)
  const returning = (start: number): string => `${source.slice(0, start)};return (${source.slice(start)}\n)`
  const isSplit = (start: number): boolean => isValid(source.slice(0, start)) && isValid(returning(start))
  const start =
    /^\s*(async\s+function|function|class)\s/.test(source) && starts.length === 0
      ? undefined
      : [0, ...starts.reverse()].find(isSplit)

  const readers: Record<string, () => unknown> = {}
  const run = compile(keep + (start === undefined ? source : returning(start)))
  try {
    const value: unknown = await run((given: typeof readers) => Object.assign(readers, given))
    const [only, ...others] = declared
    const isDeclaration = start === undefined && others.length === 0 && /^\s*(const|let|var)\s/.test(source)
    return value === undefined && only && isDeclaration ? readers[only]?.() : value
  } finally {
    for (const [name, read] of Object.entries(readers)) orUndefined(() => Reflect.set(variables, name, read()))
  }
}
