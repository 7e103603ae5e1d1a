// Gherkin takes any line that it does not understand after a heading for a description, so a typo can hide a test.
import type { Dialect } from '@cucumber/gherkin'
import type * as Messages from '@cucumber/messages'
import { escapeRegExp, nearestName, RunthroughError, warn } from '../../kernel/public.js'

type Section = Messages.Feature | Messages.Rule | Messages.Background | Messages.Scenario | Messages.Examples

function sectionsOf(section: Section): Section[] {
  const children = 'children' in section ? section.children.flatMap(child => Object.values<Section>({ ...child })) : []
  return [
    section,
    ...[...children, ...('examples' in section ? section.examples : [])].filter(Boolean).flatMap(sectionsOf),
  ]
}

/** Throws for a step or a heading that became a description, and warns of parts that make no test. */
export function checkFeature(feature: Messages.Feature, dialect: Dialect, lines: string[], name: string): void {
  const { given, when, then, and, but, scenario, scenarioOutline, background } = dialect
  // In some languages no space follows a keyword.
  const keywords = [given, when, then, and, but].flat().filter(keyword => keyword !== '* ')
  const source = `^(?:${keywords.map(keyword => escapeRegExp(keyword).replace(/ $/, '[\\s:：]')).join('|')})`
  const [step, stepInAnyCase] = [new RegExp(source), new RegExp(source, 'i')]
  const headings = [scenario, scenarioOutline, background].flat()
  const isHeading = (text: string): boolean =>
    headings.some(heading => text.startsWith(heading) && /^\s/.test(text.slice(heading.length))) ||
    nearestName(text.split(/[:：]/)[0]?.trim() ?? '', headings, 2) !== undefined
  const content = lines
    .map((text, at) => ({ text: text.trim(), line: at + 1 }))
    .filter(({ text }) => /^[^#]/.test(text))

  for (const section of sectionsOf(feature)) {
    const place = `${name}:${section.location.line}`
    const isEmpty =
      ('steps' in section ? section.steps : 'children' in section ? section.children : section.tableBody).length === 0
    const size = section.description.split('\n').filter(text => /^[^#]/.test(text.trim())).length
    const start = size > 0 ? content.findIndex(({ line }) => line > section.location.line) : 0
    const description = content.slice(start, start + size)
    for (const [index, { text, line }] of description.entries()) {
      const next = content[start + index + 1]?.text ?? ''
      // Prose has "when" and "and" at the start of a wrapped line, and a feature's may hold acceptance criteria.
      const isStep =
        'steps' in section ? (index === 0 || isEmpty ? stepInAnyCase : step).test(text) : isEmpty && step.test(text)
      if (isStep)
        throw misread(
          name,
          line,
          text,
          'A step is in a scenario, and starts with a keyword and one plain space: `Given I log in`.',
        )
      const hasSpacedColon = /^[^:]*\s:/.test(text) && headings.includes(text.split(':')[0]?.trim() ?? '')
      if (hasSpacedColon || (isHeading(text) && (step.test(next) || next.startsWith('* '))))
        throw misread(name, line, text, 'A heading is a keyword with a colon right after it: `Scenario: Log in`.')
      if (!('steps' in section) && given.some(keyword => keyword !== '* ' && text.startsWith(keyword)))
        warn(`${name}:${line} looks like a step, but is in no scenario, so it does not run.`)
    }
    if (!isEmpty) continue
    if ('tableBody' in section) warn(`The ${section.keyword} at ${place} have no rows, so they make no test.`)
    else warn(`${section.keyword} "${section.name}" at ${place} has no ${'steps' in section ? 'steps' : 'scenarios'}.`)
  }
}

function misread(name: string, line: number, text: string, hint: string): Error {
  return new RunthroughError(`${name}:${line}: "${text}" is read as a description, so it would not run.`, {
    code: 'GHERKIN_SYNTAX',
    hint: `${hint} If the line is a description, reword it or start it with #.`,
  })
}
