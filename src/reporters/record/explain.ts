// A failure as short Markdown. Whatever comes from the test or the page stands in code blocks, so it stays text.
import { allSteps, causeLines, fullTitleOf, reasonOf } from '../report-queries.js'
import type { ReportedAttempt, ReportedFailure, ReportedStep, ReportedTest } from '../types.js'
import { ariaExcerpt } from './aria-excerpt.js'
import { firstDifference } from './first-difference.js'

/** In characters. The ARIA tree gets what the other parts leave. */
const LIMITS = { all: 7900, title: 300, causes: 1300, error: 1500, difference: 700, code: 700, steps: 1300, line: 160 }

/**
 * Explains a test's failure in under 8,000 characters of Markdown: the causes, the error, the code, the steps and the
 * relevant part of the page. For a flaky test it also says where the failed attempt first differed.
 */
export function explain(test: ReportedTest): string {
  const { attempts, status, file, line } = test
  const attempt = attempts.findLast(each => each.failure)
  const last = attempts.at(-1)
  const outcome =
    status === 'flaky' ? `Flaky (passed at attempt ${attempts.length})` : attempt ? 'Failed' : 'No failure'
  const head = `## ${outcome}: ${span(fullTitleOf(test))}\n\nTest: ${span(line ? `${file}:${line}` : file)}`
  if (!attempt?.failure) return `${head}\n`
  const difference = status === 'flaky' && last ? firstDifference(attempt, last) : []
  const text = [
    head,
    ...failureParts(
      attempt.failure,
      section('First difference from the attempt that passed', difference, LIMITS.difference),
    ),
    ...section('Steps', stepsUpToFailure(attempt), LIMITS.steps),
  ].join('\n\n')
  return `${[text, ...pagePart(attempt, LIMITS.all - text.length)].join('\n\n')}\n`
}

/** The same for a failure that belongs to no test. */
export function explainError(failure: ReportedFailure): string {
  return `${['## Failed outside any test', ...failureParts(failure, [])].join('\n\n')}\n`
}

function failureParts(failure: ReportedFailure, difference: string[]): string[] {
  const { diff, expected, actual, details, hint, location, frame = [] } = failure
  const values = diff
    ? ['+ expected - actual', ...diff]
    : expected === undefined
      ? []
      : [`Expected: ${expected}`, `Actual:   ${actual}`]
  const error = [
    cut(reasonOf(failure), LIMITS.error / 2),
    cut(values.join('\n'), LIMITS.error / 3),
    hint ? `Hint: ${hint}` : '',
    ...details.map(({ title, lines }) => [`${title}:`, ...lines].join('\n  ')),
  ]
  return [
    ...section('Before the failure', causeLines(failure), LIMITS.causes),
    ...section('Error', error.filter(Boolean), LIMITS.error),
    ...difference,
    ...(location
      ? section(`Code at ${span(`${location.file}:${location.line}`)}`, frame.map(shortLine), LIMITS.code)
      : []),
  ]
}

function stepsUpToFailure({ steps }: ReportedAttempt): string[] {
  const flatten = (list: readonly ReportedStep[] = [], margin = ''): { step: ReportedStep; margin: string }[] =>
    list.flatMap(step => [{ step, margin }, ...flatten(step.steps, `${margin}  `)])
  const all = flatten(steps)
  const failed = all.findIndex(
    ({ step }) => step.status === 'failed' && !step.steps?.some(each => each.status === 'failed'),
  )
  const lines = (failed < 0 ? all : all.slice(0, failed + 1)).map(({ step, margin }) => {
    const { status, code, text, location } = step
    const mark = { passed: '✔', failed: '✖', ignored: '-' }[status]
    return `${margin}${mark} ${shortLine(code ?? text)}${location ? `  ${location.file}:${location.line}` : ''}`
  })
  let room = LIMITS.steps - 40
  const dropped = lines.findLastIndex(line => {
    room -= line.length + 1
    return room < 0
  })
  return dropped < 0 ? lines : [`… ${dropped + 1} earlier steps`, ...lines.slice(dropped + 1)]
}

function pagePart({ page, steps, omitted = [] }: ReportedAttempt, room: number): string[] {
  if (!page) return []
  const where = [page.session && `session ${span(page.session)}`, (page.tab ?? 1) > 1 && `tab ${page.tab}`].filter(
    Boolean,
  )
  const title = `Page at ${span(page.url)}${where.length > 0 ? ` (${where.join(', ')})` : ''}`
  const step = allSteps(steps).find(({ id }) => id === page.step)
  const limit = room - title.length - 40
  const tree = ariaExcerpt(page.aria ?? '', step?.code?.replace(/^[^(]*/, '') ?? '', limit)
  const [shown = `### ${title}`] =
    limit > 0 ? section(title, tree ? [tree] : omitted, limit, tree ? 'yaml' : 'text') : []
  return [shown]
}

function section(title: string, lines: string[], limit: number, language = 'text'): string[] {
  // Four backticks would end the longest fence that is used here.
  const text = cut(printable(lines.join('\n')).replace(/`{4,}/g, '```…'), limit)
  const fence = text.includes('```') ? '````' : '```'
  return text ? [`### ${title}\n\n${fence}${language}\n${text}\n${fence}`] : []
}

function span(text: string): string {
  return `\`${cut(printable(text).replace(/\s+/g, ' ').replaceAll('`', "'"), LIMITS.title)}\``
}

const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '')
const shortLine = (text: string): string => cut(text.replace(/\r?\n/g, ' '), LIMITS.line)
const cut = (text: string, limit: number): string =>
  text.length > limit ? `${text.slice(0, limit - 1).toWellFormed()}…` : text
