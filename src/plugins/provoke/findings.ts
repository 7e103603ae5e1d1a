// Findings in words: for the terminal, and as the tests of a report.
import { copyFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { type Kernel, orUndefined, type SourceLocation, saveFile, shortHash } from '../../kernel/public.js'
import { quote } from '../../reporters/console/rerun.js'
import { fullTitleOf, reasonOf } from '../../reporters/report-queries.js'
import type { PlannedTest, ReportedAttempt, ReportedFailure, ReportedTest } from '../../reporters/types.js'
import { type Fault, faultText } from './faults.js'
import type { Outcome } from './investigation.js'
import type { FaultKind, Finding, ProvokedTest, ProvokeResult, ProvokeVerdict } from './types.js'

const placeOf = ({ file, line }: Pick<SourceLocation, 'file'> & { line?: number | undefined }): string =>
  line === undefined ? file : `${file}:${line}`

export const PROBLEMS: Partial<Record<ProvokeVerdict, string>> = {
  failing: 'fails as it is, with no fault',
  unrepeatable: 'cannot run twice: it passes the first time, and then fails with no fault',
  flaky: 'is flaky as it is: it passes and fails with no fault',
}

function conditionOf({ kind, amount, endpoint }: Fault): string {
  if (kind === 'delay') return `${endpoint} takes ${Number((amount / 1000).toFixed(1))} s`
  if (kind === 'reorder') return `the answers to ${endpoint} come out of order`
  return kind === 'refuse' ? `${endpoint} is refused with a 500` : `the processor is ${amount} times as slow`
}

function adviceOf({ kind }: Fault, { observation, record }: Outcome): string | undefined {
  const { appeared } = observation ?? {}
  const line = record?.failure?.location ? `line ${record.failure.location.line}` : 'the check'
  if (kind === 'reorder')
    return 'The page got the older answer last. Have the app abort or ignore a request that a newer one has replaced.'
  if (kind === 'refuse')
    return 'Check something that only the server can confirm, such as the data after a reload. Use new data in each run, as an earlier run may have saved the same.'
  if (appeared)
    return `Once the answer came, the page showed ${JSON.stringify(appeared)}. Wait for that before ${line}: I.see(${JSON.stringify(appeared)})`
  return record?.steps.some(({ code }) => code?.startsWith('I.wait('))
    ? 'The test sleeps with I.wait(). Replace that with a check that retries, such as I.see().'
    : undefined
}

/** Later runs of the test write their screenshots under the same names. */
export function keepFiles({ outputDir }: Kernel, record: ReportedAttempt, key: string): ReportedAttempt {
  const attachments = record.attachments.map(file => {
    const path = join(outputDir, 'provoke', shortHash(key, 10), basename(file.path))
    const copy = () => {
      saveFile(path, temporary => copyFileSync(file.path, temporary))
      return { ...file, path }
    }
    return orUndefined(copy) ?? file
  })
  return { ...record, attachments }
}

/** `sharesLine` is true for a row of `Data()`, which only its title tells from the others. */
export function findingOf(
  kernel: Kernel,
  test: PlannedTest & { sharesLine: boolean },
  kind: FaultKind,
  fault: Fault,
  outcome: Outcome,
): ProvokedTest['findings'][number] {
  const { sharesLine, ...planned } = test
  const record = outcome.record as ReportedAttempt
  const { failure } = record
  const [hit] = outcome.observation?.hit ?? []
  const what = failure ? `fails${failure.location ? ` at ${placeOf(failure.location)}` : ''}` : 'stays green'
  const { configFile, opts } = kernel
  const words = [
    ...['npx', 'runthrough', 'run', placeOf(test).replace(/^-/, './-'), ...(sharesLine ? ['--fgrep', test.title] : [])],
    ...['--provoke', faultText(fault), ...(opts.commandLine?.projectFlags ?? ['--config', configFile ?? '.'])],
  ]
  return {
    fault: kind,
    test: planned,
    message: `${test.title} ${what} when ${conditionOf(fault)}`,
    location: failure?.location,
    error: failure && reasonOf(failure),
    request: hit && {
      endpoint: hit.endpoint,
      method: hit.method,
      url: hit.url,
      step: hit.step,
      location: hit.location,
    },
    advice: adviceOf(fault, outcome),
    command: words.map(quote).join(' '),
    record: keepFiles(kernel, record, `${test.uid} ${faultText(fault)}`),
  }
}

export function senderOf({ request }: Finding): string | undefined {
  if (!request) return undefined
  const { step = 'The page', location, method, url } = request
  return `${step}${location ? ` at ${placeOf(location)}` : ''} sent ${method} ${url}`
}

function failureOf(finding: ProvokedTest['findings'][number]): ReportedFailure {
  const { message, error, advice, command, request, record } = finding
  const detail = (title: string, text: string | undefined) => (text ? [{ title, lines: text.split('\n') }] : [])
  const own = [detail('The request', senderOf(finding)), detail('The failure', error), detail('To repeat it', command)]
  return {
    ...{ stack: [], location: request?.location, ...record.failure },
    ...{ name: 'Error', message, code: 'PROVOKED', source: undefined, causes: undefined, hint: advice },
    details: [...own.flat(), ...(record.failure?.details ?? [])],
  }
}

/** A test is in the report once, and once more for each further finding. */
export function reportedTestsOf({ verdict, runs, findings, untried, record, ...test }: ProvokedTest): ReportedTest[] {
  const problem = PROBLEMS[verdict]
  const notes = [
    ...(problem ? [`It ${problem}.`] : []),
    ...untried.map(({ what, why }) => `Not tried: ${what}, as ${why}.`),
  ].map(text => ({ type: 'provoke', text }))
  const entry = (attempt: ReportedAttempt | undefined): ReportedTest => ({
    ...test,
    status: attempt?.failure ? 'failed' : attempt ? 'passed' : 'skipped',
    skipReason: attempt ? undefined : untried[0]?.why,
    ...{
      duration: attempt?.duration ?? 0,
      meta: { provoke: { verdict, runs } },
      notes,
      attempts: attempt ? [attempt] : [],
    },
  })
  const entries = findings.map(finding => entry({ ...finding.record, failure: failureOf(finding) }))
  if (problem || entries.length === 0) entries.unshift(entry(record))
  return entries.map((each, at) =>
    at ? { ...each, uid: `${test.uid}-finding-${at + 1}`, title: `${test.title} (finding ${at + 1})` } : each,
  )
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`

export function printProgress({ output }: Kernel, test: ProvokedTest, done: number, total: number): void {
  const { green, red, yellow, gray } = output.colors
  const { verdict, findings, runs } = test
  const mark = verdict === 'sound' ? green('✔') : verdict === 'untried' ? yellow('-') : red('✖')
  const said = PROBLEMS[verdict] ?? (verdict === 'untried' ? 'not tried' : counted(findings.length, 'finding'))
  output.print(
    `  ${gray(`[${done}/${total}]`)} ${mark} ${fullTitleOf(test)} ${gray(`(${said}; ${counted(runs, 'run')})`)}`,
  )
}

const MAX_UNTRIED_SHOWN = 10

export function printFindings({ output }: Kernel, { tests, findings }: ProvokeResult): void {
  const { bold, cyan, gray } = output.colors
  const block = (heading: string, lines: (string | undefined)[]) => {
    const body = lines.flatMap(line => line?.split('\n') ?? []).map(line => `     ${line}`.trimEnd())
    output.print(`\n  ${bold(heading)}\n${body.join('\n')}`)
  }
  const errorOf = (failure: ReportedFailure | undefined): string | undefined => {
    const { expected, actual } = failure ?? {}
    const compared = expected === undefined ? [] : [`Expected: ${expected}`, `Actual:   ${actual}`]
    const short = (text: string) => text.replace(/\s*\n\s*/g, ' ').slice(0, 300)
    return failure && [reasonOf(failure), ...compared].map(short).join('\n')
  }
  if (findings.length > 0) output.print(`\n${bold('-- FINDINGS:')}`)
  for (const [at, finding] of tests.flatMap(test => test.findings).entries()) {
    const { test, message, advice, command, record } = finding
    const lines = [
      senderOf(finding),
      errorOf(record.failure),
      advice && `Advice: ${advice}`,
      `Repeat: ${cyan(command)}`,
    ]
    block(`${at + 1}) ${test.suite}: ${message}`, lines)
  }
  const broken = tests.filter(({ verdict }) => PROBLEMS[verdict])
  if (broken.length > 0) output.print(`\n${bold('-- FAILURES WITH NO FAULT:')}`)
  for (const test of broken) {
    const { failure } = test.record ?? {}
    block(`${fullTitleOf(test)} ${PROBLEMS[test.verdict]}`, [
      errorOf(failure),
      failure?.location && placeOf(failure.location),
    ])
  }
  const reasons = new Map<string, Set<string>>()
  for (const test of tests) {
    for (const { what, why } of test.untried)
      reasons.set(why, (reasons.get(why) ?? new Set()).add(test.verdict === 'untried' ? fullTitleOf(test) : what))
  }
  if (reasons.size > 0) output.print(`\n${bold('-- NOT TRIED:')}`)
  for (const [why, all] of reasons) {
    const more = all.size - MAX_UNTRIED_SHOWN
    block(`As ${why}:`, [...[...all].slice(0, MAX_UNTRIED_SHOWN), more > 0 ? gray(`and ${more} more`) : undefined])
  }
}
