import { sizeOfFile } from './files.js'
import { mergeError, type ReportFile, runKeyOf } from './report-files.js'
import { mapFiles } from './report-queries.js'
import { rowOrdersDiffer } from './row-orders.js'
import type { Report, ReportedFailure, ReportedTest } from './types.js'

/** Joins reports. A missing or duplicate shard or test becomes an error, so that the merged report is not green. */
export function joinReports(given: readonly ReportFile[]): Report {
  const isOneProfile = given.every(part => part.profile === given[0]?.profile)
  const runs = [...new Set(given.map(runKeyOf))].map(key =>
    given
      .filter(part => runKeyOf(part) === key)
      .map(part => (isOneProfile ? part : withProfileInTests(part)))
      .sort((a, b) => (a.shard?.index ?? 0) - (b.shard?.index ?? 0)),
  )
  const parts = runs.flat()
  const mergeErrors = runs.flatMap(checkShards)
  if (runs.some(rowOrdersDiffer)) {
    const message = 'The shards loaded the rows of a Data() in different orders, so some rows may not have run.'
    mergeErrors.push(mergeError('ROWS_DIFFER', message, 'Sort the rows before passing them to Data().'))
  }
  const tests: ReportedTest[] = []
  const owners = new Map<string, ReportFile>()
  for (const part of parts) {
    const duplicates = part.tests.filter(({ uid }) => (owners.get(uid) ?? part) !== part)
    const other = duplicates[0] && owners.get(duplicates[0].uid)
    if (other && (!part.shard || other.shard?.index !== part.shard.index || runKeyOf(other) !== runKeyOf(part))) {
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
    ...(isOneProfile && parts[0]?.profile && { profile: parts[0].profile }),
    merged: true,
    planned: tests.map(({ uid, suite, title, tags, file, line }) => ({ uid, suite, title, tags, file, line })),
    tests,
    errors: [...mergeErrors, ...parts.flatMap(part => part.errors)],
    duration: Math.max(...parts.map(part => part.startedAt + part.duration)) - startedAt,
    hasFailed: mergeErrors.length > 0 || parts.some(part => part.hasFailed),
    cancelled: parts.some(part => part.cancelled),
  }
}

/** Names the files that a merged report lacks, and the screenshots that two shards wrote under one name. */
export function fileWarnings({ tests }: Report): string[] {
  const paths = new Set<string>()
  const shards = new Map<string, Set<number | undefined>>()
  for (const test of tests) {
    mapFiles(test, file => paths.add(file.path) && file)
    for (const { path } of test.attempts.flatMap(({ attachments }) => attachments))
      if (path.endsWith('.failed.png')) shards.set(path, (shards.get(path) ?? new Set()).add(test.shard))
  }
  const missing = [...paths].filter(path => !/[\\/]https?:[\\/]/.test(path) && sizeOfFile(path) === undefined)
  const shared = [...shards].flatMap(([path, writers]) => (writers.size > 1 ? path : []))
  const warning = (list: string[], problem: string, advice: string): string[] =>
    list.length > 0
      ? [
          `${problem}: ${list.slice(0, 3).join(', ')}${list.length > 3 ? ` and ${list.length - 3} more` : ''}. ${advice}`,
        ]
      : []
  return [
    ...warning(missing, 'Files that the reports refer to are missing', "Copy each shard's whole output folder."),
    ...warning(
      shared,
      'Several shards wrote the same screenshot, so a test may show the picture of another',
      "Keep each shard's output in a folder of its own.",
    ),
  ]
}

function checkShards(parts: ReportFile[]): ReportedFailure[] {
  const totals = [...new Set(parts.flatMap(({ shard }) => shard?.total ?? []))]
  if (totals.length > 1) {
    const message = `The reports come from different runs: some from ${totals.join(' shards, some from ')}.`
    return [mergeError('SHARDS_MIXED', message, 'Merge the reports of one run.')]
  }
  const key = parts[0] && runKeyOf(parts[0])
  return Array.from({ length: totals[0] ?? 0 }, (_, at) => at + 1).flatMap(index => {
    const paths = parts.filter(({ shard }) => shard?.index === index).map(({ path }) => path)
    const name = `Shard ${index}/${totals[0]}${key ? ` of ${key}` : ''}`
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

/** The same test in another profile is another test, and is named as `run-multiple` names it. */
function withProfileInTests(part: ReportFile): ReportFile {
  const { profile } = part
  if (!profile) return part
  const suffix = encodeURIComponent(profile)
  const tests = part.tests.map(test => ({ ...test, uid: `${test.uid}-${suffix}`, suite: `${test.suite} [${profile}]` }))
  return { ...part, tests }
}
