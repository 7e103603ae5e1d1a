import { escapeRegExp } from '../../kernel/public.js'
import { expressions, type StepLibrary } from './library.js'
import type { GherkinStep } from './parse.js'

interface Snippet {
  pattern: string | RegExp
  /** A step definition that fails until someone writes its body. */
  code: string
}

const TYPES: Partial<Record<string, string>> = { int: 'number', float: 'number', string: 'string' }

/** A definition that matches `step`. `from` is the step's location, for a comment. */
export function snippetFor(step: GherkinStep, library: StepLibrary, { from = '', typed = false } = {}): Snippet {
  const { pattern, types } = patternFor(step.text, library)
  const parameters = types.map((type, index) => {
    const base = Object.hasOwn(TYPES, type) ? (TYPES[type] === 'number' ? 'number' : 'text') : 'value'
    return [types.length > 1 ? `${base}${index + 1}` : base, base === 'value' ? 'unknown' : TYPES[type]]
  })
  if (step.dataTable) parameters.push(['table', "{ parse(): import('runthrough').DataTableArgument }"])
  if (step.docString) parameters.push(['docString', '{ content: string }'])

  const list = parameters.map(([name, type]) => (typed ? `${name}: ${type}` : name)).join(', ')
  const source = typeof pattern === 'string' ? `'${pattern.replace(/[\\']/g, '\\$&')}'` : String(pattern)
  const lines = [`${step.kind}(${source}, (${list}) => {`, "  throw new Error('Not implemented yet');", '});']
  if (from) lines.splice(1, 0, `  // From ${from.replace(/[\n\r\u2028\u2029]/g, ' ')}`)
  return { pattern, code: lines.join('\n') }
}

function patternFor(text: string, library: StepLibrary): { pattern: string | RegExp; types: string[] } {
  const { CucumberExpression, CucumberExpressionGenerator } = expressions()
  const registry = library.parameterTypes
  try {
    const [generated] = new CucumberExpressionGenerator(() => registry.parameterTypes).generateExpressions(text)
    if (generated && new CucumberExpression(generated.source, registry).match(text)) {
      return { pattern: generated.source, types: generated.parameterTypes.map(type => type.name ?? '') }
    }
  } catch {
    // The generator does not escape everything, such as a backslash. The text itself always matches.
  }
  return { pattern: new RegExp(`^${escapeRegExp(text)}$`), types: [] }
}
