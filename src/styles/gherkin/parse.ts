import { readFileSync } from 'node:fs'
import type { Dialect } from '@cucumber/gherkin'
import type * as Messages from '@cucumber/messages'
import {
  escapeRegExp,
  lazyPackage,
  RunthroughError,
  readTextFile,
  readTextLossy,
  toError,
} from '../../kernel/public.js'
import { checkFeature } from './check.js'

const gherkin = lazyPackage<typeof import('@cucumber/gherkin')>('@cucumber/gherkin')

/** A step of a feature file, with the values of its example filled in. */
export interface GherkinStep extends Messages.Step {
  /** What the keyword means, in any language, with `And` and `But` resolved. */
  kind: 'Given' | 'When' | 'Then'
}

/** A scenario, or one example row of an outline. */
interface GherkinScenario {
  /** The name, with the example's values. It has no tags. */
  title: string
  /** The title with the example's values as they are written, which a transform may change at each read. */
  key: string
  /** The tags of its rule, its own, and those of its examples. */
  tags: string[]
  /** The rows of an outline share its line. */
  line: number
  /** The background of its rule, and then its own steps. */
  steps: GherkinStep[]
  /** Whether it has text and no steps of its own, as when each keyword is misspelt. */
  isAllDescription: boolean
}

interface GherkinFeature {
  ast: Messages.Feature
  background: GherkinStep[]
  scenarios: GherkinScenario[]
}

type Transform = (value: string) => string

/** Returns undefined for a file that holds only comments. `name` is what errors call the file. */
export function readFeature(
  file: string,
  name: string,
  transform: Transform = value => value,
): GherkinFeature | undefined {
  const { AstBuilder, dialects, GherkinClassicTokenMatcher, Parser } = gherkin()
  // The parser does not take a lone CR for the end of a line.
  const text = readFeatureText(file).replace(/\r\n?/g, '\n')
  let ids = 0
  let ast: Messages.Feature | undefined
  try {
    ast = new Parser(new AstBuilder(() => String(ids++)), new GherkinClassicTokenMatcher()).parse(text).feature
  } catch (cause) {
    const { errors = [toError(cause)] } = cause as { errors?: Error[] }
    const lines = errors.map(error => error.message.replace(/^\((\d+:\d+)\)/, (_, place) => `${name}:${place}`))
    throw new RunthroughError(`${name} is not valid Gherkin.\n${lines.join('\n')}`, {
      code: 'GHERKIN_SYNTAX',
      hint: 'A file in another language starts with a line such as "# language: de".',
      cause,
    })
  }
  if (!ast) return undefined
  checkFeature(ast, dialects[ast.language] as Dialect, text.split('\n'), name)
  return {
    ast,
    background: backgroundOf(ast.children),
    scenarios: ast.children.flatMap(child => scenariosOf(child, transform)),
  }
}

function readFeatureText(file: string): string {
  const bytes = readFileSync(file)
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return readTextFile(file, 'utf-16le')
  // An invalid byte, which is U+FFFD here, does no harm in a comment.
  const text = readTextLossy(file) ?? ''
  return text.replace(/^\s*#.*/gm, '').includes('\uFFFD') ? readTextFile(file) : text
}

function backgroundOf(children: readonly Messages.RuleChild[]): GherkinStep[] {
  return children.flatMap(child => stepsOf(child.background?.steps ?? []))
}

function scenariosOf({ scenario, rule }: Messages.FeatureChild, transform: Transform): GherkinScenario[] {
  if (scenario) return expand(scenario, transform)
  return (rule?.children ?? []).flatMap(child => (child.scenario ? expand(child.scenario, transform, rule) : []))
}

/** Cucumber's own compiler is not used, as it drops the keywords and locations that steps and their events carry. */
function expand(scenario: Messages.Scenario, transform: Transform, rule?: Messages.Rule): GherkinScenario[] {
  const titleOf = (example?: Record<string, string>) => {
    const title = fill(scenario.name, example)
    return example && title === scenario.name ? `${title} ${JSON.stringify(example)}`.trim() : title
  }
  const make = (tags: readonly Messages.Tag[], written?: Record<string, string>) => {
    const example =
      written && Object.fromEntries(Object.entries(written).map(([name, value]) => [name, transform(value)]))
    return {
      title: titleOf(example),
      key: titleOf(written),
      tags: [...new Set([...(rule?.tags ?? []), ...scenario.tags, ...tags].map(tag => tag.name))],
      line: scenario.location.line,
      steps: [...backgroundOf(rule?.children ?? []), ...stepsOf(scenario.steps, example)],
      isAllDescription: scenario.steps.length === 0 && scenario.description.trim() !== '',
    }
  }
  if (scenario.examples.length === 0) return [make([])]
  return scenario.examples.flatMap(({ tableHeader, tableBody, tags }) =>
    tableBody.map(({ cells }) => {
      const columns = (tableHeader?.cells ?? []).map((key, column) => [key.value, cells[column]?.value])
      return make(tags, Object.fromEntries(columns))
    }),
  )
}

const KINDS: Partial<Record<string, GherkinStep['kind']>> = { Context: 'Given', Action: 'When', Outcome: 'Then' }

function stepsOf(steps: readonly Messages.Step[], example?: Record<string, string>): GherkinStep[] {
  let kind: GherkinStep['kind'] = 'Given'
  return steps.map(original => {
    kind = KINDS[original.keywordType ?? ''] ?? kind
    const step = { ...structuredClone(original), kind, text: fill(original.text, example) }
    for (const cell of step.dataTable?.rows.flatMap(row => row.cells) ?? []) cell.value = fill(cell.value, example)
    if (step.docString) step.docString.content = fill(step.docString.content, example)
    if (step.docString?.mediaType) step.docString.mediaType = fill(step.docString.mediaType, example)
    return step
  })
}

/** In one pass, so that a value that looks like a placeholder stays as it is. */
function fill(text: string, example: Record<string, string> | undefined): string {
  // A name may hold `<` or `>`, so the names are searched for, and the longest that fits counts.
  const names = Object.keys(example ?? {}).sort((a, b) => b.length - a.length)
  if (names.length === 0) return text
  const placeholder = new RegExp(`<(${names.map(escapeRegExp).join('|')})>`, 'g')
  return text.replace(placeholder, (_, name: string) => String(example?.[name]))
}
