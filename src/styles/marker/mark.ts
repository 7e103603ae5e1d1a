import { mkdirSync, realpathSync, statSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { relative, resolve } from 'node:path'
import { didYouMean, RunthroughError, toArray, toError } from '../../kernel/public.js'
import type { PageMarker } from './page-marker.js'
import { writeReports } from './report/files.js'
import { invalidSetting, readLimits, readNumber } from './settings.js'
import { printable, toWording } from './strings.js'
import { findSubmissions, otherSubmissionPaths, type Submission } from './submissions.js'
import type { CheckReport, MarkReport, MarkSettings, SubmissionReport } from './types.js'

/** The options of `mark()`. */
export interface MarkOptions extends MarkSettings {
  /** An HTML file, a folder with an `index.html`, a URL or a glob pattern, or a list of those. */
  page: string | readonly string[]
  /** How many pages are marked at once. The default is the number of cores, up to 8. */
  concurrency?: number
  /** A folder for the table and for a report on each submission. Without it nothing is written. */
  out?: string
  /** Cancels the marking. The call then resolves, with an error for each check that did not run. */
  signal?: AbortSignal
  /** Called as each submission is done. */
  onSubmission?(report: SubmissionReport): void
  /** Receives what the modules print. By default it goes to standard output. */
  onPrint?(text: string, submission: string): void
}

const OPTIONS = ['page', 'concurrency', 'out', 'signal', 'onSubmission', 'onPrint', 'allow', 'limit', 'memory', 'wait']

function findModule(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return realpathSync(path)
  throw new RunthroughError(`There is no marking module at ${resolve(path)}.`, { code: 'FILE_NOT_FOUND' })
}

/** Runs each marking module on each page. It rejects, before any is marked, for a module or an option that cannot work. */
export async function mark(modules: string | readonly string[], options: MarkOptions): Promise<MarkReport> {
  const unknown = Object.keys(options ?? {}).find(key => !OPTIONS.includes(key))
  if (unknown)
    throw new RunthroughError(`mark() has no option "${unknown}".${didYouMean(unknown, OPTIONS)}`, {
      code: 'INVALID_OPTION',
    })
  if (!options?.page?.length) throw invalidSetting('page', 'a file, a folder, an address or a pattern', options?.page)
  const files = [...new Set(toArray(modules).map(findModule))]
  if (files.length === 0) throw new RunthroughError('mark() was given no marking module.', { code: 'NO_TESTS' })
  const { signal = new AbortController().signal, onPrint = text => process.stdout.write(text) } = options
  const limits = readLimits(options)
  const concurrency = readNumber('concurrency', options.concurrency ?? Math.min(availableParallelism(), 8), 1, 256)
  // The reports of an earlier run are no submission, though a pattern may match their folder.
  const found = findSubmissions(options.page, process.cwd())
  const submissions = found.length > 1 ? found.filter(({ page }) => page !== resolve(options.out ?? '\0')) : found
  if (options.out) mkdirSync(options.out, { recursive: true })

  const { PageMarker, toReport } = await import('./page-marker.js')
  const markers = Array.from({ length: Math.min(concurrency, submissions.length) }, () => new PageMarker(limits))
  const reports: SubmissionReport[] = []
  const hidden = options.out ? [realpathSync(options.out)] : []
  let failure: { error: unknown } | undefined

  const check = async (marker: PageMarker, module: string, submission: Submission): Promise<CheckReport> => {
    try {
      signal.throwIfAborted()
      const others = [...hidden, ...otherSubmissionPaths(submission, submissions)]
      const print = (text: string) => onPrint(text, submission.name)
      return await marker.check({ module, submission, hidden: others, signal, onPrint: print })
    } catch (error) {
      const reason = toWording(signal.aborted ? 'The marking was cancelled.' : toError(error).message)
      return toReport(module, { status: 'error', reason, actions: [] })
    }
  }
  const queue = submissions.entries()
  const work = async (marker: PageMarker): Promise<void> => {
    for (const [index, submission] of queue) {
      const checks: CheckReport[] = []
      for (const module of files) checks.push(await check(marker, module, submission))
      const page = submission.local ? relative('.', submission.page) : submission.page
      const passed = checks.every(({ status }) => status === 'passed')
      reports[index] = { name: printable(submission.name), page, passed, checks }
      try {
        options.onSubmission?.(reports[index])
      } catch (error) {
        failure ??= { error }
      }
    }
  }

  try {
    const [first] = markers as [PageMarker]
    const inspecting = async (): Promise<void> => {
      for (const file of files) hidden.push(...(await first.inspect(file, signal)))
    }
    await Promise.all([inspecting(), first.prepare(submissions[0] as Submission)]).catch(error => {
      if (!signal.aborted) throw error
    })
    await Promise.all(markers.map(work))
  } finally {
    await Promise.all(markers.map(marker => marker.close()))
  }
  const passed = reports.every(report => report.passed)
  const paths = files.map(file => relative('.', file))
  const report: MarkReport = { version: 1, passed, modules: paths, submissions: reports }
  if (options.out) writeReports(report, options.out)
  if (failure) throw failure.error
  return report
}
