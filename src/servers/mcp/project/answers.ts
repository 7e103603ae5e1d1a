// The text of the answers. All that goes in is masked already.
import { portablePath } from '../../../entries/plugin.js'
import type { Action, CodeResult, FailureData, Listing, PageInfo, Pause, Result, TestInfo } from '../../../index.js'
import type { RanStep } from './test-run.js'
import { cut, cutLines, paragraphs } from './text.js'

/** In characters. They leave room for a note that the server may add. */
export const LIMITS = { code: 3800, list: 19_000, snapshot: 19_000, failure: 6000 }

const FILTER = 'Pass `filter` to see them.'

export const placeOf = (root: string, { file, line }: { file: string; line?: number | undefined }): string =>
  `${portablePath(root, file)}${line ? `:${line}` : ''}`

export const pageLine = (page: PageInfo | undefined): string | undefined =>
  page && `Page: ${cut(page.url, 300)}${page.title && ` ${JSON.stringify(cut(page.title, 120))}`}`

const has = (text: string, filter = ''): boolean => text.toLowerCase().includes(filter.toLowerCase())

export function describeFailure(root: string, failure: FailureData, limit = LIMITS.failure): string {
  const { name, message, source, location, expected, actual, details, hint } = failure
  const lines = [
    cut(
      `${source ? `${source}: ` : ''}${/^(Syntax|Type|Reference)Error$/.test(name) ? `${name}: ` : ''}${message}`,
      limit / 2,
    ),
    ...(location ? [`At ${placeOf(root, location)}`] : []),
    ...(hint ? [`Hint: ${hint}`] : []),
    ...(expected === undefined
      ? []
      : [`Expected: ${cut(expected, limit / 8)}`, `Actual: ${cut(actual ?? '', limit / 8)}`]),
    ...details.map(({ title, lines }) => [`${title}:`, ...lines].join('\n  ')),
  ]
  return cut(lines.join('\n'), limit)
}

export function describeTests(root: string, { suites, errors }: Listing, filter: string | undefined): string {
  const titleOf = ({ line, title, tags, skipped }: TestInfo): string =>
    [
      `  ${line ? `${line}: ` : ''}${title}`,
      ...tags.filter(tag => !title.includes(tag)),
      ...(skipped ? ['(skipped)'] : []),
    ].join(' ')
  let count = 0
  const lines = suites.flatMap(({ file, title, tests }) => {
    const heading = `${portablePath(root, file)}: ${title}`
    const listed = tests.map(titleOf).filter(line => has(heading + line, filter))
    count += listed.length
    return listed.length > 0 ? [heading, ...listed] : []
  })
  const broken = errors.map(error => `${placeOf(root, error)}: ${error.message}${error.hint ? ` ${error.hint}` : ''}`)
  return paragraphs(
    `${count} ${count === 1 ? 'test' : 'tests'}`,
    broken.length > 0 && `Files with errors:\n${cutLines(broken, 4000)}`,
    cutLines(lines, LIMITS.list - 4100, FILTER),
  )
}

/** The project's own come first, as they are what an agent cannot know. */
export function describeActions(actions: Action[], filter: string | undefined): string {
  const groups = new Map<string, string[]>([
    ['Page objects', []],
    ['Custom steps', []],
  ])
  for (const { kind, owner, name, parameters, helper = 'Runthrough' } of actions) {
    const heading = { pageObject: 'Page objects', custom: 'Custom steps', step: `Steps of ${helper}` }[kind]
    const line = `${owner}.${name}(${parameters})`
    if (!groups.has(heading)) groups.set(heading, [])
    if (has(line, filter)) groups.get(heading)?.push(line)
  }
  const lines = [...groups].flatMap(([heading, group]) => (group.length > 0 ? [`# ${heading}`, ...group] : []))
  return cutLines(lines, LIMITS.list, FILTER) || 'No action matches.'
}

export function describePause(
  root: string,
  pause: Pause,
  after: RanStep | undefined,
  page: PageInfo | undefined,
): string {
  const { reason, test, location, step } = pause
  const where = location ? ` at ${placeOf(root, location)}` : ''
  const lines = [
    `Status: paused${reason === 'pause' ? ' by pause()' : ''}${where}${test ? ` in "${cut(test.fullTitle, 300)}"` : ''}`,
    after && `After step ${after.number}: ${cut(after.text, 300)}`,
    step && `Next: ${cut(step.text, 300)}`,
    pageLine(page),
  ]
  return paragraphs(lines.filter(Boolean).join('\n'), 'Use snapshot or run_code, then continue or cancel.')
}

export function describeHeldFailure({ canReload }: Pause, explanation: string): string {
  return paragraphs(
    'Status: failed, and paused with the page open',
    explanation.trim(),
    canReload
      ? 'Use snapshot or run_code to find the fix. Edit the file, then continue: the test goes on from this step. If you fixed the app instead, continue with retry.'
      : 'Use snapshot or run_code to find the fix. This test cannot go on from here: edit it, then run_test again.',
  )
}

export function describeResult(root: string, result: Result): string {
  const { tests, errors } = result.simplify()
  const count = (state: string): number => tests.filter(test => test.state === state).length
  const totals = ['passed', 'failed', 'skipped'].flatMap(state => (count(state) > 0 ? `${count(state)} ${state}` : []))
  const patched = tests.some(test => test.needsCleanRun)
  const verdict = result.cancelled
    ? 'cancelled'
    : result.hasFailed
      ? 'failed'
      : count('passed') > 0
        ? 'passed'
        : 'skipped'
  const lines = tests.map(test => {
    const notes = [
      test.needsCleanRun && 'needs one clean run',
      test.state === 'passed' && test.attempts.length > 0 && `flaky: attempt ${test.attempts.length + 1}`,
      test.quarantined && 'in quarantine',
      test.skipInfo?.message,
    ].filter(Boolean)
    return `${test.state}: ${test.fullTitle} (${[placeOf(root, test), ...notes].join(', ')})`
  })
  const failures = [...tests.flatMap(test => test.failure ?? []), ...errors]
  const distinct = new Set(failures.map(failure => describeFailure(root, failure, 1500)))
  return paragraphs(
    `Status: ${verdict}${patched && verdict === 'passed' ? ', but needs one clean run' : ''} (${totals.join(', ')})`,
    // What did not pass comes first, so that it is not cut.
    cutLines(
      [...lines.filter(line => !line.startsWith('passed')), ...lines.filter(line => line.startsWith('passed'))],
      3000,
    ),
    cut([...distinct].join('\n\n'), 4000),
    patched && 'It went on in a page that earlier code had set up. Call run_test to check it from the start.',
  )
}

export function describeCode(
  root: string,
  { text, value, failure, steps, logs, changes }: CodeResult,
  page?: string,
): string {
  const done = steps.filter(step => step.status === 'success').map(step => step.text)
  const rest = paragraphs(
    failure && describeFailure(root, failure, 1200),
    failure && done.length > 0 && `Steps that ran before:\n${cutLines(done, 400)}`,
    logs.length > 0 && `Console:\n${cut(logs.join('\n'), 500)}`,
    page,
    changes.length > 0
      ? `Changes on the page:\n${cutLines(changes, 1000)}`
      : steps.length > 0 && 'The ARIA tree did not change.',
  )
  const shown = typeof value === 'string' && value && text.match(/^['"`]/) ? value : text
  return paragraphs(
    `Status: ${failure ? 'failed' : 'success'}`,
    shown && `Value: ${cut(shown, Math.max(200, LIMITS.code - rest.length - 300))}`,
    rest,
  )
}
