// A failure points into an agent's checkout, and the coordinator's reports quote its own.
import { resolve } from 'node:path'
import { isInside } from '../../base/paths.js'
import { readTextLossy } from '../../base/text-files.js'
import type { WorkerMessage } from '../protocol.js'
import type { SerializedFailure } from '../serialize.js'

function failuresIn(message: WorkerMessage): SerializedFailure[] {
  if (message.type === 'error') return [message.failure]
  const subject = message.type === 'event' ? message.subject : message
  if (!('test' in subject)) return []
  return [subject.test, ...subject.test.attempts].flatMap(({ failure }) => failure ?? [])
}

/** Secrets stay out of Redis, except those that appear in source code which the coordinator will quote. */
export function secretsQuotedBy(message: WorkerMessage, secrets: Set<string>): string[] {
  if (secrets.size === 0) return []
  const sources = failuresIn(message).flatMap(({ location }) => (location && readTextLossy(location.file)) || [])
  return [...secrets].filter(value => sources.some(source => source.includes(value)))
}

/** Maps source locations from one checkout to another. One outside it is dropped, so that no other file is quoted. */
export function relocate(message: WorkerMessage, from: string, to: string): void {
  for (const failure of failuresIn(message)) {
    for (const each of [failure, failure.error]) each.stack = each.stack.replaceAll(from, () => to)
    const { location } = failure
    const file = resolve(to, `./${location?.file.slice(from.length).replaceAll('\\', '/')}`)
    const isOurs = location?.file.startsWith(from) && isInside(to, file)
    failure.location = location && isOurs ? { ...location, file } : undefined
  }
}
