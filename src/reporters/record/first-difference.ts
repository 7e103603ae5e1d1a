import { allSteps, formatDuration } from '../report-queries.js'
import type { ReportedAttempt, ReportedRequest, ReportedStep } from '../types.js'
import { describeMessage, hasFailed, isDataRequest, isPageError, nameRequest, nameStep, outcomeOf } from './causes.js'

/** What one step caused in one attempt. */
interface Effects {
  step: ReportedStep
  /** By method, path and number, as a query often holds the time or a random id. */
  requests: Map<string, ReportedRequest>
  errors: string[]
}

/** What the failed attempt did, and what the one that passed did in its place. */
type Difference = [failed: string, passed: string]

const SLOWER_BY_MS = 500
const SLOWER_BY_FACTOR = 3
/** Ids in a path differ from one attempt to the next. */
const ID = /(?<=\/)(\d+|[\da-f-]{16,})(?=\/|$)/gi

/** Where a failed attempt first differed from the one that passed, as lines. */
export function firstDifference(failed: ReportedAttempt, passed: ReportedAttempt): string[] {
  const url = failed.page?.url
  const [bad, good] = [effectsOf(failed, url), effectsOf(passed, url)]
  const lines = (place: string, [one, other]: Difference): string[] => [place, `  failed: ${one}`, `  passed: ${other}`]
  for (const [index, one] of bad.entries()) {
    const other = good[index]
    if (!other || !isSameStep(one.step, other.step))
      return lines(`Step ${index + 1}`, [nameStep(one.step), other ? nameStep(other.step) : 'no further step'])
    const difference =
      inRequests(one, other, url) ?? inErrors(one, other) ?? inTiming(one, other, url) ?? inStatus(one, other)
    if (difference) return lines(nameStep(one.step), difference)
  }
  const last = bad.at(-1)
  const error = failed.failure?.message.split('\n')[0] ?? 'an error'
  return lines(last ? `After ${nameStep(last.step)}` : 'Before any step', [error, 'no error'])
}

function effectsOf({ steps, requests, console, failure }: ReportedAttempt, url: string | undefined): Effects[] {
  const ran = allSteps(steps).filter(step => step.code !== undefined)
  const end = failure ? ran.findIndex(step => step.status === 'failed') : -1
  const effects = (end < 0 ? ran : ran.slice(0, end + 1)).map(
    (step): Effects => ({ step, requests: new Map(), errors: [] }),
  )
  const byId = new Map(effects.map(each => [each.step.id ?? 0, each]))
  const counts = new Map<string, number>()
  for (const request of requests.filter(each => isDataRequest(each) || hasFailed(each))) {
    if (request.url.endsWith('/favicon.ico')) continue
    const key = `${request.step} ${request.method} ${request.url.replace(/[?#].*/, '').replace(ID, ':id')}`
    counts.set(key, (counts.get(key) ?? 0) + 1)
    byId.get(request.step ?? -1)?.requests.set(`${key} ${counts.get(key)}`, request)
  }
  for (const message of console.filter(isPageError))
    byId.get(message.step ?? -1)?.errors.push(describeMessage(message, url))
  return effects
}

/** Arguments may be generated anew for each attempt, so steps are compared by their place. */
function isSameStep(one: ReportedStep, other: ReportedStep): boolean {
  const keyOf = ({ location, code = '' }: ReportedStep): string =>
    `${location?.file}:${location?.line} ${code.split('(')[0]}`
  return keyOf(one) === keyOf(other)
}

function inRequests(bad: Effects, good: Effects, url: string | undefined): Difference | undefined {
  const describe = (request: ReportedRequest | undefined, known: ReportedRequest): string =>
    request ? `${nameRequest(request, url)} ${outcomeOf(request)}` : `${nameRequest(known, url)} was not sent`
  // A cached answer is as good as a fresh one.
  const resultOf = (request: ReportedRequest) => (request.status === 304 ? 200 : (request.status ?? request.error))
  for (const [key, known] of [...bad.requests, ...good.requests]) {
    const [one, other] = [bad.requests.get(key), good.requests.get(key)]
    if (one && other ? resultOf(one) === resultOf(other) : isRepeat(key, known)) continue
    return [describe(one, known), describe(other, known)]
  }
  return undefined
}

/** How often a page polls depends on how long it was open. */
const isRepeat = (key: string, request: ReportedRequest): boolean =>
  request.method === 'GET' && !key.endsWith(' 1') && !hasFailed(request)

function inErrors(bad: Effects, good: Effects): Difference | undefined {
  const error = bad.errors.find(each => !good.errors.includes(each))
  return error ? [`the page ${error}`, 'it did not'] : undefined
}

function inTiming(bad: Effects, good: Effects, url: string | undefined): Difference | undefined {
  const pairs = [...bad.requests].flatMap(([key, one]) => {
    const other = good.requests.get(key)
    return other?.duration === undefined || one.duration === undefined ? [] : [[one, other] as const]
  })
  const ms = ({ duration = 0 }: ReportedRequest): number => duration
  const slow = pairs.find(([one, other]) => ms(one) > Math.max(ms(other) * SLOWER_BY_FACTOR, ms(other) + SLOWER_BY_MS))
  if (slow) return slow.map(request => `${nameRequest(request, url)} took ${formatDuration(ms(request))}`) as Difference
  // Answers to different endpoints come in any order, but two to the same one can overwrite each other.
  const endOf = (request: ReportedRequest): number => request.time + ms(request)
  const pathOf = (request: ReportedRequest): string => request.url.replace(/[?#].*/, '')
  for (const [index, [one, other]] of pairs.entries()) {
    const [next, otherNext] = pairs[index + 1] ?? []
    if (!next || !otherNext || pathOf(one) !== pathOf(next)) continue
    if (endOf(one) > endOf(next) && endOf(other) <= endOf(otherNext))
      return [
        `${nameRequest(one, url)} was answered after the later ${nameRequest(next, url)}`,
        'it was answered first',
      ]
  }
  return undefined
}

function inStatus({ step: one }: Effects, { step: other }: Effects): Difference | undefined {
  const describe = ({ status, duration }: ReportedStep): string =>
    `the step ${status === 'passed' ? 'passed' : 'failed'} after ${formatDuration(duration)}`
  return one.status === other.status ? undefined : [describe(one), describe(other)]
}
