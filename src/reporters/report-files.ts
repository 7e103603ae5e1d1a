import { existsSync, statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { findFiles, isPlainObject, RunthroughError, readJsonFile, readTextLossy, toError } from '../kernel/public.js'
import { parseJson } from './files.js'
import { FORMAT, VERSION } from './json.js'
import { mapFiles } from './report-queries.js'
import type { PlannedTest, Report, ReportedFailure, ReportedTest, ReportStart } from './types.js'

type Stored = ReportStart & Partial<Report> & { format: string; version: number; complete: boolean }

/** A JSON report and the file that it came from. */
export interface ReportFile extends Report {
  path: string
}

/** Reports with one key are parts of one run. */
export const runKeyOf = ({ profile, profiles = [] }: ReportStart): string =>
  [...(profile ? [profile] : []), ...profiles].join(', ')

/** The JSON report at a path, or those in a folder and below it. */
export function findReportFiles(given: string): ReportFile[] {
  const path = resolve(given)
  const isFolder = existsSync(path) && statSync(path).isDirectory()
  const files = isFolder ? findFiles('**/*.json', path) : existsSync(path) ? [path] : []
  const found = files.flatMap(file => readReportFile(file, !isFolder) ?? [])
  if (found.length === 0) {
    throw new RunthroughError(`There is no JSON report ${isFolder ? 'in' : 'at'} ${path}.`, {
      code: 'NO_REPORTS',
      hint: `Run each shard with --reporter json, which writes such files as ${join('output', 'report-1-of-3.json')}.`,
    })
  }
  // What an earlier merge wrote is left over, and so is a report with no shard beside the shards of the same profile.
  const ofRuns = found.some(part => !part.merged) ? found.filter(part => !part.merged) : found
  const sharded = new Set(ofRuns.filter(part => part.shard).map(runKeyOf))
  return ofRuns.filter(part => part.shard || !sharded.has(runKeyOf(part)))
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
  const { name, startedAt, shard, profile, profiles, merged, planned, rowOrders, tests, complete } = stored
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
    profile,
    profiles,
    merged,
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

export function mergeError(code: string, message: string, hint?: string): ReportedFailure {
  return { name: 'Error', code, message, hint, details: [], stack: [] }
}
