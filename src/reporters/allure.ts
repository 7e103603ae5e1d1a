import { randomUUID } from 'node:crypto'
import { copyFileSync } from 'node:fs'
import { extname, resolve } from 'node:path'
import {
  type Attachment,
  type Label,
  Stage,
  Status,
  type StatusDetails,
  type StepResult,
  type TestResult,
} from 'allure-js-commons'
import { extractMetadataFromString } from 'allure-js-commons/sdk'
import {
  createStepResult,
  createTestResult,
  getEnvironmentLabels,
  getFrameworkLabel,
  getHostLabel,
  getLanguageLabel,
  getThreadLabel,
} from 'allure-js-commons/sdk/reporter'
import { readOptions, realClock, saveFile } from '../kernel/public.js'
import { sizeOfFile } from './files.js'
import { errorsOf, failureText, fullTitleOf, OUTSIDE, reasonOf } from './report-queries.js'
import type {
  ReportedAttempt,
  ReportedFailure,
  ReportedFile,
  ReportedStep,
  ReportedTest,
  Reporter,
  ReporterContext,
} from './types.js'

export default function allureReporter({ options, root, outputDir }: ReporterContext): Reporter {
  const { output } = readOptions('reporter allure', options, { output: '' })
  const { ALLURE_RESULTS_DIR } = process.env
  const fallback = ALLURE_RESULTS_DIR ? resolve(ALLURE_RESULTS_DIR) : resolve(outputDir, 'allure-results')
  const resultsDir = output ? resolve(root, output) : fallback
  const results = new Results(resultsDir)
  const written = new Set<string>()
  const failedAttempts = new Set<string>()
  return {
    start() {
      written.clear()
      failedAttempts.clear()
    },
    test(test) {
      // Allure shows results with one history id as the retries of one test.
      for (const [index, attempt] of (test.attempts.length > 0 ? test.attempts : [undefined]).entries()) {
        // After a run with `retryOf`, a test comes again with the attempts that were written before.
        const key = `${test.uid} ${index} ${attempt?.startedAt}`
        if (!failedAttempts.has(key)) results.write(test, attempt)
        if (attempt?.failure) failedAttempts.add(key)
      }
    },
    end(report) {
      // A result cannot be taken back, and `end` may be called again.
      for (const failure of errorsOf(report)) {
        const text = failureText(failure)
        if (!written.has(text)) results.writeError(failure, written.add(text).size)
      }
      return resultsDir
    },
  }
}

class Results {
  constructor(private readonly folder: string) {}

  write(test: ReportedTest, attempt: ReportedAttempt | undefined): void {
    const { failure, startedAt = realClock.dateNow(), duration = 0 } = attempt ?? {}
    const status = failure ? statusOf(failure) : test.status === 'skipped' ? Status.SKIPPED : Status.PASSED
    const { labels, links } = metadataOf(test)
    this.#save({
      ...createTestResult(randomUUID(), test.uid),
      name: withoutMetadata(test.title),
      fullName: `${test.file}: ${fullTitleOf(test)}`,
      titlePath: [...test.file.split('/'), test.suite],
      testCaseId: test.uid,
      status,
      statusDetails: {
        ...(failure ? detailsOf(failure) : { message: test.needsCleanRun ? 'Needs one clean run' : test.skipReason }),
        ...(test.status === 'flaky' && !failure && { flaky: true }),
        ...(test.quarantined && { muted: true, known: true }),
      },
      stage: Stage.FINISHED,
      start: startedAt,
      stop: startedAt + duration,
      labels: [...labelsOf(test), ...labels],
      links,
      steps: attempt?.steps.map(step => this.#step(step, status)) ?? [],
      attachments: [...(attempt ? this.#attachmentsOf(attempt) : []), ...this.#text('Output', test.output)],
    })
  }

  writeError(failure: ReportedFailure, number: number): void {
    const title = `${number}) ${failure.source ?? 'The run'}`
    const test = { uid: randomUUID(), suite: OUTSIDE, title, file: 'run', tags: [], meta: {}, notes: [] }
    const attempt = {
      startedAt: realClock.dateNow(),
      duration: 0,
      failure,
      steps: [],
      attachments: [],
      console: [],
      requests: [],
    }
    this.write({ ...test, status: 'failed', duration: 0, attempts: [attempt] }, attempt)
  }

  #step(step: ReportedStep, outcome: Status): StepResult {
    const failed = outcome === Status.BROKEN ? Status.BROKEN : Status.FAILED
    return {
      ...createStepResult(),
      name: step.text,
      status: { passed: Status.PASSED, failed, ignored: Status.SKIPPED }[step.status],
      stage: Stage.FINISHED,
      start: step.startedAt,
      stop: step.startedAt + step.duration,
      steps: step.steps?.map(inner => this.#step(inner, outcome)) ?? [],
      attachments: [
        ...this.#text('Log', step.log),
        ...[step.screenshot ?? [], step.attachments ?? []].flat().flatMap(file => this.#file(file)),
      ],
    }
  }

  #attachmentsOf({ attachments, console, requests }: ReportedAttempt): Attachment[] {
    const exchanges = requests.map(({ method, url, status, error }) => `${method} ${url} ${error ?? status ?? ''}`)
    return [
      ...attachments.flatMap(file => this.#file(file)),
      ...this.#text('Console', console.map(({ type, text }) => `[${type}] ${text}`).join('\n')),
      ...this.#text('Requests', exchanges.join('\n')),
    ]
  }

  #file({ name, path, contentType }: ReportedFile): Attachment[] {
    if (sizeOfFile(path) === undefined) return this.#text(name, `There is no file ${path}.`)
    const source = `${randomUUID()}-attachment${extname(path)}`
    saveFile(resolve(this.folder, source), temporary => copyFileSync(path, temporary))
    return [{ name, source, type: contentType }]
  }

  #text(name: string, text: string | undefined): Attachment[] {
    if (!text) return []
    const source = `${randomUUID()}-attachment.txt`
    saveFile(resolve(this.folder, source), text)
    return [{ name, source, type: 'text/plain' }]
  }

  #save(result: TestResult): void {
    saveFile(resolve(this.folder, `${result.uuid}-result.json`), JSON.stringify(result))
  }
}

/** In Allure, a failed assertion is `failed`, and any other error is `broken`. */
function statusOf({ name, expected }: ReportedFailure): Status {
  return /assert/i.test(name) || expected !== undefined ? Status.FAILED : Status.BROKEN
}

function detailsOf(failure: ReportedFailure): StatusDetails {
  return { message: reasonOf(failure), trace: failureText(failure), expected: failure.expected, actual: failure.actual }
}

/** What `@allure.id:1`, `@allure.label.owner:ada` and `@allure.link.issue:URL` say, in titles and in tags. */
function metadataOf({ suite, title, tags }: ReportedTest): Pick<TestResult, 'labels' | 'links'> {
  const text = `${suite} ${title}`
  const { labels, links } = extractMetadataFromString([text, ...tags.filter(tag => !text.includes(tag))].join(' '))
  return { labels, links }
}

function withoutMetadata(title: string): string {
  return title.includes('allure.') ? extractMetadataFromString(title).cleanTitle : title
}

/** A tag that is read from a title ends at the dot. */
function isMetadata(tag: string, titles: string): boolean {
  return tag === '@allure' ? !/@allure(\s|$)/.test(titles) && titles.includes('@allure.') : withoutMetadata(tag) === ''
}

function labelsOf({ suite, title, file, tags, meta, worker, shard, quarantined }: ReportedTest): Label[] {
  const simple = Object.entries(meta).filter(([, value]) => typeof value !== 'object')
  return [
    getLanguageLabel(),
    getFrameworkLabel('runthrough'),
    getHostLabel(),
    getThreadLabel(`${shard ? `shard ${shard}, ` : ''}${worker ? `worker ${worker}` : 'main'}`),
    ...getEnvironmentLabels(),
    { name: 'suite', value: withoutMetadata(suite) },
    { name: 'package', value: file.replaceAll('/', '.') },
    ...tags
      .filter(tag => !isMetadata(tag, `${suite} ${title}`))
      .map(tag => ({ name: 'tag', value: tag.replace(/^@/, '') })),
    ...(quarantined ? [{ name: 'tag', value: 'quarantined' }] : []),
    ...simple.map(([name, value]) => ({ name, value: String(value) })),
  ]
}
