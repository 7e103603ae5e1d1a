import { dirname, resolve } from 'node:path'
import { isPlainObject, RunthroughError, readJsonFile, readTextLossy, toError } from '../kernel/public.js'
import { parseJson } from './files.js'
import { FORMAT, VERSION } from './json.js'
import { mapFiles } from './report-queries.js'
import { rowOrdersDiffer } from './row-orders.js'
import type { PlannedTest, Report, ReportedFailure, ReportedTest, ReportStart } from './types.js'

type Stored = ReportStart & Partial<Report> & { format: string; version: number; complete: boolean }

/** A JSON report and the file that it came from. */
export interface ReportFile extends Report {
  path: string
}

const isPlanned = (test: unknown): boolean =>
  isPlainObject(test) && ['uid', 'suite', 'title', 'file'].every(key => typeof test[key] === 'string')
const isReported = (test: unknown): boolean =>
  isPlanned(test) &&
  Array.isArray((test as ReportedTest).attempts) &&
  ['passed', 'failed', 'flaky', 'skipped'].includes((test as ReportedTest).status)

/**
 * Reads a JSON report, or returns `undefined` for another file. Tests that a killed run lacks are added as not run.
 * A malformed file is an error if it looks like a report, or if the user has named it.
 */
export function readReportFile(path: string, isNamed = false): ReportFile | undefined {
  const stored = readStored(path, isNamed)
  if (stored?.format !== FORMAT) return undefined
  if (stored.version !== VERSION) {
    throw new RunthroughError(
      `${path} is a report of version ${JSON.stringify(stored.version)}, and only ${VERSION} can be read.`,
      {
        code: 'REPORT_VERSION',
        hint: 'Merge with the version of Runthrough that ran the tests.',
      },
    )
  }
  const { name, startedAt, shard, planned, rowOrders, tests, complete } = stored
  if (!Array.isArray(planned) || !planned.every(isPlanned) || !Array.isArray(tests) || !tests.every(isReported))
    throw damaged(path, 'A test in it lacks a field, or has an unknown status.')
  if (!Number.isFinite(startedAt)) throw damaged(path, '`startedAt` is not a number.')
  const finished = tests.map(test => mapFiles(test, file => ({ ...file, path: resolve(dirname(path), file.path) })))
  const done = new Set(finished.map(({ uid }) => uid))
  const missing = planned.filter(({ uid }) => !done.has(uid))
  const lastEnd = finished
    .flatMap(test => test.attempts)
    .reduce((latest, attempt) => Math.max(latest, attempt.startedAt + attempt.duration), startedAt)
  const unfinished = `The run that wrote ${path} did not finish: ${missing.length} of its ${planned.length} tests have no result.`
  const isComplete = complete && missing.length === 0
  return {
    path,
    name,
    startedAt,
    shard,
    planned,
    rowOrders,
    tests: [...finished, ...missing.map(test => notRun(test, shard?.index))],
    errors: [...(stored.errors ?? []), ...(isComplete ? [] : [mergeError('REPORT_UNFINISHED', unfinished)])],
    duration: stored.duration ?? lastEnd - startedAt,
    hasFailed: !isComplete || stored.hasFailed !== false,
    cancelled: stored.cancelled ?? false,
  }
}

function readStored(path: string, isNamed: boolean): Stored | undefined {
  try {
    return readJsonFile(path) as Stored | undefined
  } catch (error) {
    const text = readTextLossy(path)
    if (text === undefined) throw error
    const hasItsEnd = /"complete":\s*true.*(,\s*\}|\}\r?\n)\s*$/s.test(text)
    const truncated = hasItsEnd ? undefined : parseTruncated(text)
    if (truncated) return truncated
    // UTF-16 has a zero byte in each of these characters.
    if (isNamed || text.replaceAll('\0', '').includes(`"${FORMAT}"`)) throw damaged(path, toError(error).message)
    return undefined
  }
}

/** A full disk or a kill can cut a write short. The lines before it are complete. */
function parseTruncated(text: string): Stored | undefined {
  const [opening, ...lines] = text.split('\n')
  const tests = lines.flatMap(line => parseJson<Stored>(line.replace(/^,/, '')) ?? [])
  return parseJson<Stored>(`${opening}${tests.map(test => JSON.stringify(test)).join(',')}],"complete":false}`)
}

function damaged(path: string, cause: string): Error {
  return new RunthroughError(`The report ${path} is damaged. ${cause}`, {
    code: 'REPORT_DAMAGED',
    hint: 'Use the file as it was written, in UTF-8, or run that shard again.',
  })
}

function notRun(test: PlannedTest, shard: number | undefined): ReportedTest {
  const skipReason = 'The run was killed before this test had ended.'
  return { ...test, status: 'skipped', skipReason, notRun: true, shard, duration: 0, meta: {}, notes: [], attempts: [] }
}

function mergeError(code: string, message: string, hint?: string): ReportedFailure {
  return { name: 'Error', code, message, hint, details: [], stack: [] }
}

/** Joins reports. A missing or duplicate shard or test becomes an error, so that the merged report is not green. */
export function mergeReports(given: readonly ReportFile[]): Report {
  const parts = [...given].sort((a, b) => (a.shard?.index ?? 0) - (b.shard?.index ?? 0))
  const mergeErrors = checkShards(parts)
  if (rowOrdersDiffer(parts)) {
    const message = 'The shards loaded the rows of a Data() in different orders, so some rows may not have run.'
    mergeErrors.push(mergeError('ROWS_DIFFER', message, 'Sort the rows before passing them to Data().'))
  }
  const tests: ReportedTest[] = []
  const owners = new Map<string, ReportFile>()
  for (const part of parts) {
    const duplicates = part.tests.filter(({ uid }) => (owners.get(uid) ?? part) !== part)
    const other = duplicates[0] && owners.get(duplicates[0].uid)
    if (other && (!part.shard || other.shard?.index !== part.shard.index)) {
      const message = `${duplicates.length} of the tests in ${part.path} are in ${other.path} too, such as "${duplicates[0]?.title}".`
      mergeErrors.push(mergeError('TEST_DOUBLED', message, 'Merge the reports of one run.'))
    }
    for (const test of part.tests) {
      if ((owners.get(test.uid) ?? part) !== part) continue
      owners.set(test.uid, part)
      tests.push(test)
    }
  }
  const startedAt = Math.min(...parts.map(part => part.startedAt))
  return {
    name: parts[0]?.name ?? '',
    startedAt,
    planned: tests.map(({ uid, suite, title, tags, file, line }) => ({ uid, suite, title, tags, file, line })),
    tests,
    errors: [...mergeErrors, ...parts.flatMap(part => part.errors)],
    duration: Math.max(...parts.map(part => part.startedAt + part.duration)) - startedAt,
    hasFailed: mergeErrors.length > 0 || parts.some(part => part.hasFailed),
    cancelled: parts.some(part => part.cancelled),
  }
}

function checkShards(parts: ReportFile[]): ReportedFailure[] {
  const totals = [...new Set(parts.flatMap(({ shard }) => shard?.total ?? []))]
  if (totals.length > 1) {
    const message = `The reports come from different runs: some from ${totals.join(' shards, some from ')}.`
    return [mergeError('SHARDS_MIXED', message, 'Merge the reports of one run.')]
  }
  return Array.from({ length: totals[0] ?? 0 }, (_, at) => at + 1).flatMap(index => {
    const paths = parts.filter(({ shard }) => shard?.index === index).map(({ path }) => path)
    const name = `Shard ${index}/${totals[0]}`
    if (paths.length === 0)
      return mergeError(
        'SHARD_MISSING',
        `${name} is missing.`,
        'Check that it ran, and that its report was copied here.',
      )
    if (paths.length === 1) return []
    return mergeError(
      'SHARD_DOUBLED',
      `${name} is doubled: ${paths.join(', ')}.`,
      'Only the first was used. Remove one.',
    )
  })
}
