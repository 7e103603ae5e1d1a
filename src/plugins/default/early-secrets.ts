// A test that fails before its `secret(value)` call has not made the value known, and its title or its code may show it.
import { definePlugin, escapeRegExp, readTextLossy, type Test } from '../../kernel/public.js'

const NAME = String.raw`[A-Za-z_$][\w$]*`
const LITERAL = String.raw`'((?:[^\\'\n]|\\.)*)'|"((?:[^\\"\n]|\\.)*)"|\x60([^\\\x60$]*)\x60|(\d+)\b`
const PATH = String.raw`${NAME}(?:\??\.${NAME}|\[(?:\d+|'[^']*'|"[^"]*")\])*`
const CALL = new RegExp(String.raw`\bsecret\(\s*(?:${LITERAL}|(${PATH}))!?\s*(?:\)|\|\||\?\?|as\b|,([^)]*)\))`, 'g')
/** A shorter value would hide parts of unrelated words, in tests that never use it. */
const MIN_LENGTH = 6

/** Makes known, when a file is collected, the values that its `secret()` calls will get, as far as its text tells. */
export const earlySecrets = definePlugin({
  name: 'earlySecrets',
  setup({ hooks, secrets }) {
    hooks.collectFile.tap('earlySecrets', ({ path, suites }) => {
      const source = readTextLossy(path) ?? ''
      if (!source.includes('secret(')) return
      const tests = suites.flatMap(suite => suite.tests)
      for (const value of secretsIn(source, tests))
        if (['string', 'number'].includes(typeof value) && String(value).length >= MIN_LENGTH)
          secrets.add(String(value))
    })
  },
})

function secretsIn(source: string, tests: Test[]): unknown[] {
  const calls = new Map(Array.from(source.matchAll(CALL), call => [call[0], call]))
  return [...calls.values()].flatMap(call => {
    const [, , , , , path, fields] = call
    if (!path) return literalOf(call)
    const paths = fields?.match(/[\w$]+/g)?.map(field => `${path}.${field}`) ?? [path]
    return paths.flatMap(each => valuesOf(each, source, tests))
  })
}

/** What a path such as `current.password` may stand for: a field of a row, a variable of the environment, a literal. */
function valuesOf(path: string, source: string, tests: Test[], depth = 0): unknown[] {
  const keys = path.match(/[^.?[\]'"]+/g) ?? []
  const [first = '', ...rest] = keys
  if (first === 'process' && rest[0] === 'env') return [process.env[rest[1] ?? '']]
  // A name may have been destructured from the row.
  const inRow = first === 'current' ? rest : keys
  const fromRows = tests.flatMap(({ inject, body }) =>
    inject.current !== undefined && body.includes('secret') ? [inRow.reduce(fieldOf, inject.current)] : [],
  )
  if (first === 'current' || depth > 2) return fromRows
  const name = escapeRegExp(keys.at(-1) ?? '')
  const assignment = new RegExp(
    String.raw`(?<![\w$])${name}['"]?\s*(?::\s*string\s*=|[:=])\s*(?:${LITERAL}|(${PATH}))`,
    'g',
  )
  const assigned = [...source.matchAll(assignment)].flatMap(match =>
    match[5] ? valuesOf(match[5], source, tests, depth + 1) : literalOf(match),
  )
  return [...fromRows, ...assigned, ...(/\}\s*=\s*process\.env\b/.test(source) ? [process.env[first]] : [])]
}

/** Getters are not run. */
const fieldOf = (value: unknown, key: string): unknown => Object.getOwnPropertyDescriptor(Object(value), key)?.value

/** The literal as it is written, which a code frame shows, and without its escapes. */
function literalOf(match: RegExpMatchArray): string[] {
  const text = match[1] ?? match[2] ?? match[3] ?? match[4] ?? ''
  return [text, text.replace(/\\(.)/g, '$1')]
}
