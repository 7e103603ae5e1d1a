// A failure points into an agent's checkout, and the coordinator's reports quote its own.
import { resolve } from 'node:path'
import { isInside } from '../../base/paths.js'
import { readText } from '../../base/text.js'
import type { Report } from '../protocol.js'
import type { FailureState } from '../snapshot.js'

function failuresIn(report: Report): FailureState[] {
  if (report.type === 'error') return [report.failure]
  const subject = report.type === 'event' ? report.subject : report
  if (!('test' in subject)) return []
  return [subject.test, ...subject.test.attempts].flatMap(({ failure }) => failure ?? [])
}

/** Secrets stay out of Redis, but for those that stand in source code which the coordinator will quote. */
export function secretsQuotedBy(report: Report, secrets: Set<string>): string[] {
  if (secrets.size === 0) return []
  const sources = failuresIn(report).flatMap(({ location }) => (location && readText(location.file)) || [])
  return [...secrets].filter(value => sources.some(source => source.includes(value)))
}

/** Moves places from one checkout to another. A place outside it is dropped, so that no other file is quoted. */
export function relocate(report: Report, from: string, to: string): void {
  for (const failure of failuresIn(report)) {
    for (const each of [failure, failure.error]) each.stack = each.stack.replaceAll(from, () => to)
    const { location } = failure
    const file = resolve(to, `./${location?.file.slice(from.length).replaceAll('\\', '/')}`)
    const isOurs = location?.file.startsWith(from) && isInside(to, file)
    failure.location = location && isOurs ? { ...location, file } : undefined
  }
}
