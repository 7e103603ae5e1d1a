// Functions that read a report. The HTML report's page uses these too, so nothing here may need Node.
import type {
  Report,
  ReportedAttempt,
  ReportedBody,
  ReportedFailure,
  ReportedFile,
  ReportedRequest,
  ReportedSnapshot,
  ReportedStep,
  ReportedTest,
} from './types.js'

export type Totals = Record<ReportedTest['status'], number> & { quarantined?: number }

/** A test's status, with a failure in quarantine told apart. */
export function outcomeOf({ status, quarantined }: ReportedTest): keyof Totals {
  return status === 'failed' && quarantined ? 'quarantined' : status
}

export function totalsOf(tests: readonly ReportedTest[]): Totals {
  const totals: Totals = { passed: 0, failed: 0, flaky: 0, skipped: 0 }
  for (const test of tests) {
    if (test.status === 'passed') totals.passed++
    else totals[outcomeOf(test)] = (totals[outcomeOf(test)] ?? 0) + 1
  }
  return totals
}

/** The suite under which formats that know only tests list the failures that belong to none. */
export const OUTSIDE = 'Outside any test'

/** The failures that belong to no test. A CI server reads only the file, so a run that was cancelled must hold one too. */
export function errorsOf({ errors, cancelled }: Pick<Report, 'errors' | 'cancelled'>): ReportedFailure[] {
  const cancellation = { name: 'Error', message: 'The run was cancelled.', details: [], stack: [] }
  return cancelled ? [cancellation, ...errors] : errors
}

export function fullTitleOf({ suite, title }: Pick<ReportedTest, 'suite' | 'title'>): string {
  return `${suite}: ${title}`
}

export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)}ms`
  if (ms < 59_950) return `${Number((ms / 1000).toFixed(1))}s`
  const seconds = Math.round(ms / 1000)
  return `${Math.floor(seconds / 60)}m ${seconds % 60}s`
}

/** Every step, each before those inside it. */
export function allSteps(steps: readonly ReportedStep[] = []): ReportedStep[] {
  return steps.flatMap(step => [step, ...allSteps(step.steps)])
}

/** A copy of a test in which `change` has replaced each file. */
export function mapFiles(test: ReportedTest, change: (file: ReportedFile) => ReportedFile): ReportedTest {
  const ofSnapshot = (snapshot?: ReportedSnapshot) => snapshot && { ...snapshot, dom: change(snapshot.dom) }
  const ofBody = (body?: ReportedBody) => (body?.file ? { ...body, file: change(body.file) } : body)
  const ofStep = (step: ReportedStep): ReportedStep => ({
    ...step,
    before: ofSnapshot(step.before),
    after: ofSnapshot(step.after),
    screenshot: step.screenshot && change(step.screenshot),
    attachments: step.attachments?.map(change),
    steps: step.steps?.map(ofStep),
  })
  const ofRequest = (request: ReportedRequest): ReportedRequest =>
    request.requestBody || request.responseBody
      ? { ...request, requestBody: ofBody(request.requestBody), responseBody: ofBody(request.responseBody) }
      : request
  const ofAttempt = (attempt: ReportedAttempt): ReportedAttempt => ({
    ...attempt,
    attachments: attempt.attachments.map(change),
    page: attempt.page && {
      ...attempt.page,
      snapshot: ofSnapshot(attempt.page.snapshot),
      screenshot: attempt.page.screenshot && change(attempt.page.screenshot),
    },
    steps: attempt.steps.map(ofStep),
    requests: attempt.requests?.map(ofRequest),
    resources: attempt.resources?.map(change),
    sources: attempt.sources?.map(change),
  })
  return { ...test, attempts: test.attempts.map(ofAttempt) }
}

type Reason = Pick<ReportedFailure, 'source' | 'name' | 'message' | 'expected'>

export function reasonOf({ source, name, message, expected }: Reason): string {
  const isPlain = ['Error', 'RunthroughError', 'AssertionError'].includes(name) || message.startsWith(name)
  // node:assert puts a diff into its message, with the signs the other way round from the one that follows here.
  const own = expected === undefined ? message : message.replace(/\n\+ actual - expected[\s\S]*/, '')
  return `${source ? `${source} failed: ` : ''}${isPlain ? '' : `${name}: `}${own.trimEnd()}`
}

export function causeLines({ causes = [] }: Pick<ReportedFailure, 'causes'>): string[] {
  return causes.map(({ text }) => text)
}

/** A whole failure as plain text. */
export function failureText(failure: ReportedFailure): string {
  const { diff, expected, actual, details, location, frame = [], hint, stack } = failure
  const block = (title: string, lines: string[]): string => [title, ...lines].join('\n  ')
  return [
    causeLines(failure).join('\n'),
    reasonOf(failure),
    diff ? block('+ expected - actual', diff) : expected !== undefined && `Expected: ${expected}\nActual:   ${actual}`,
    ...details.map(({ title, lines }) => block(`${title}:`, lines)),
    location && block(`${location.file}:${location.line}:${location.column}`, frame),
    hint && `Hint: ${hint}`,
    stack.join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n')
}

export function stepLines(steps: readonly ReportedStep[] = [], margin = ''): string[] {
  return steps.flatMap(({ text, status, duration, log, steps: inner }) => [
    `${margin}${status === 'passed' ? '' : `[${status.toUpperCase()}] `}${text} (${duration}ms)`,
    ...(log?.split('\n').map(line => `${margin}  ${line}`) ?? []),
    ...stepLines(inner, `${margin}  `),
  ])
}
