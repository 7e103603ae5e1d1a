import { hostname } from 'node:os'
import { portablePath, readOptions, realClock } from '../kernel/public.js'
import { fileReporter } from './files.js'
import { listSection, type Section, sharedLength } from './growing-file.js'
import { errorsOf, failureText, OUTSIDE, outcomeOf, reasonOf, stepLines, totalsOf } from './report-queries.js'
import type { Report, ReportedFailure, ReportedTest, Reporter, ReporterContext } from './types.js'

const DEFAULTS = { output: '', testGroupName: '', attachSteps: true, attachMeta: false, stepsInFailure: true }
type Options = typeof DEFAULTS

export default function junitReporter(context: ReporterContext): Reporter {
  const options = readOptions('reporter junit', context.options, DEFAULTS)
  return fileReporter(context, options.output, 'xml', () => junitLayout(options))
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' }
const NOT_IN_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu

/** XML 1.0 has no way at all to hold most control characters, so they are written as `\uXXXX`. */
function escapeXml(value: unknown, special = /[&<>\r]/g): string {
  return String(value)
    .replace(NOT_IN_XML, character => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .replace(special, character => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`)
}

function openingOf(name: string, attributes: Record<string, unknown>): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escapeXml(value, /[&<>"\t\n\r]/g)}"`)
  return `<${name}${pairs.join('')}`
}

/** `content` is a string of text, or elements that are already XML. */
function element(name: string, attributes: Record<string, unknown>, content: string | string[] = []): string {
  const opening = openingOf(name, attributes)
  if (content.length === 0) return `${opening}/>`
  return `${opening}>${typeof content === 'string' ? escapeXml(content) : `\n${content.join('\n')}\n`}</${name}>`
}

const seconds = (ms: number): string => (ms / 1000).toFixed(3)
const timestamp = (time: number): string => new realClock.Date(time).toISOString().slice(0, 19)

/** The tests of a report by suite, kept from one run call to the next. */
class Suites {
  readonly seen: ReportedTest[] = []
  readonly byKey = new Map<string, { tests: ReportedTest[]; opening?: string }>()
  readonly #counts = new Map<string, number>()

  add(test: ReportedTest): void {
    const key = `${test.file}\0${test.suite}`
    const tests = this.byKey.get(key)?.tests ?? []
    this.byKey.set(key, { tests })
    this.seen.push(test)
    // GitLab reads only the first of several cases with one name, so a failure could hide behind a pass.
    const name = `${test.suite}\0${test.title}`
    const count = (this.#counts.get(name) ?? 0) + 1
    this.#counts.set(name, count)
    tests.push(count > 1 ? { ...test, title: `${test.title} (${count})` } : test)
  }
}

function junitLayout(options: Options): (report: Report) => Section[] {
  let suites = new Suites()
  const render = (test: ReportedTest): string => `${caseOf(test, options)}\n`
  return report => {
    if (sharedLength(suites.seen, report.tests) < suites.seen.length) suites = new Suites()
    for (const test of report.tests.slice(suites.seen.length)) suites.add(test)
    const errors = errorsOf(report)
    const totals = {
      name: options.testGroupName || report.name,
      tests: report.tests.length + errors.length,
      failures: totalsOf(report.tests).failed,
      errors: errors.length,
      time: seconds(report.duration),
    }
    const outside = { name: OUTSIDE, tests: errors.length, failures: 0, errors: errors.length, time: seconds(0) }
    const sections: Section[] = [`<?xml version="1.0" encoding="UTF-8"?>\n${openingOf('testsuites', totals)}>\n`]
    let id = 0
    for (const suite of suites.byKey.values()) {
      suite.opening ??= suiteOpening(suite.tests, id, report)
      sections.push(suite.opening, listSection(suite.tests, render), '</testsuite>\n')
      id++
    }
    sections.push(
      `${errors.length > 0 ? `${element('testsuite', outside, errors.map(errorCase))}\n` : ''}</testsuites>\n`,
    )
    return sections
  }
}

function errorCase(failure: ReportedFailure, index: number): string {
  const attributes = { name: `${index + 1}) ${failure.source ?? 'The run'}`, classname: OUTSIDE, time: seconds(0) }
  return element('testcase', attributes, [
    element('error', { type: failure.name, message: reasonOf(failure) }, failureText(failure)),
  ])
}

function suiteOpening(tests: ReportedTest[], id: number, report: Report): string {
  const { failed, skipped, quarantined = 0 } = totalsOf(tests)
  const attributes = {
    name: tests[0]?.suite,
    id,
    tests: tests.length,
    failures: failed,
    errors: 0,
    skipped: skipped + quarantined,
    time: seconds(tests.reduce((sum, test) => sum + test.duration, 0)),
    timestamp: timestamp(tests[0]?.attempts[0]?.startedAt ?? report.startedAt),
    hostname: hostname(),
  }
  return [`${openingOf('testsuite', attributes)}>`, ...properties({ file: tests[0]?.file }), ''].join('\n')
}

function properties(values: Record<string, unknown>): string[] {
  const all = Object.entries(values)
    .filter(([, value]) => value !== undefined && value !== null && value !== '')
    .map(([name, value]) =>
      element('property', { name, value: typeof value === 'object' ? JSON.stringify(value) : value }),
    )
  return all.length > 0 ? [element('properties', {}, all)] : []
}

function caseOf(test: ReportedTest, { attachMeta, attachSteps, stepsInFailure }: Options): string {
  const { title, suite, status, attempts, meta, tags } = test
  const last = attempts.at(-1)
  const steps = stepLines(last?.steps).join('\n')
  const retries = attempts.length > 1 ? attempts.length - 1 : undefined
  const inner = attachMeta ? properties({ ...meta, tags: tags.join(' '), retries }) : []
  if (status === 'skipped') inner.push(element('skipped', {}, test.skipReason))
  // A CI server fails the build for any `failure`.
  if (outcomeOf(test) === 'quarantined')
    inner.push(
      element(
        'skipped',
        {},
        `Failed in quarantine: ${test.quarantined}\n\n${last?.failure ? failureText(last.failure) : ''}`,
      ),
    )
  else if (status === 'failed' && last?.failure) {
    const body = failureText(last.failure) + (stepsInFailure && steps ? `\n\nSteps:\n${steps}` : '')
    inner.push(element('failure', { type: last.failure.name, message: reasonOf(last.failure) }, body))
  }
  // Jenkins and GitLab show a file that is named in this form. GitLab wants the path from its project's folder.
  const { CI_PROJECT_DIR } = process.env
  const named = (path: string): string => (CI_PROJECT_DIR ? portablePath(CI_PROJECT_DIR, path) : path)
  const files = last?.attachments.map(({ path }) => `[[ATTACHMENT|${named(path)}]]`) ?? []
  const flaky = status === 'flaky' && `Flaky: passed at attempt ${attempts.length}.`
  const patched = test.needsCleanRun && 'Needs one clean run: it passed in the debugger, and not from the start.'
  const out = [flaky, patched, attachSteps && steps, test.output?.trimEnd(), ...files].filter(Boolean).join('\n')
  if (out) inner.push(element('system-out', {}, out))
  const earlier = attempts
    .slice(0, -1)
    .map(({ failure }, index) => `Attempt ${index + 1} failed: ${failure ? failureText(failure) : ''}`)
  if (earlier.length > 0) inner.push(element('system-err', {}, earlier.join('\n\n')))
  return element('testcase', { name: title, classname: suite, time: seconds(test.duration) }, inner)
}
