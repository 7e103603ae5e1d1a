// What went wrong in the page before a failure, as sentences. They state what was observed, and guess nothing.
import type { FailureCause } from '../../kernel/public.js'
import { parseJson } from '../files.js'
import { formatDuration } from '../report-queries.js'
import type { ReportedMessage, ReportedRequest, ReportedStep } from '../types.js'

export interface CauseInput {
  requests: readonly ReportedRequest[]
  console: readonly ReportedMessage[]
  stepOf(id: number | undefined): Pick<ReportedStep, 'code' | 'location' | 'session'> | undefined
  /** The id of the last action or navigation before the failure. */
  lastAction: number | undefined
  /** The page's URL. Requests to its origin are named by their path. */
  url: string | undefined
  failedAt: number
}

const MAX_CAUSES = 3
const MAX_QUOTE_LENGTH = 200
/** A request that is younger than this at the failure is not worth a mention. */
const PENDING_MS = 100
const DATA_TYPES = ['fetch', 'xhr', 'document']
const CODE_TYPES = ['script', 'stylesheet']
/** The page or a navigation cancelled the request. */
const CANCELLED = /abort|cancel/i
/** The browser's own note on a failed request. */
const NETWORK_NOTE = /^Failed to load resource/
const MESSAGE_KEYS = ['message', 'error_description', 'detail', 'error', 'errors', 'reason', 'title']

export const isDataRequest = ({ type }: Pick<ReportedRequest, 'type'>): boolean => DATA_TYPES.includes(type)

export const isPageError = ({ type, text }: ReportedMessage): boolean =>
  type === 'pageerror' || (type === 'error' && !NETWORK_NOTE.test(text))

export function hasFailed({ status = 0, error }: ReportedRequest): boolean {
  return status >= 400 || (error !== undefined && !CANCELLED.test(error))
}

/** The latest step's come first. From earlier steps, only what a working page never does is listed. */
export function findCauses(input: CauseInput): FailureCause[] {
  const { requests, lastAction, failedAt } = input
  const keyOf = ({ session, method, url }: ReportedRequest): string => `${session} ${method} ${url}`
  const latest = new Map(requests.map(request => [keyOf(request), request]))
  const isPending = ({ status, duration, time }: ReportedRequest): boolean =>
    status === undefined && duration === undefined && failedAt - time >= PENDING_MS
  const counts = (request: ReportedRequest): boolean => {
    const { step, status = 500, method, type } = request
    if (!isDataRequest(request) && !CODE_TYPES.includes(type)) return false
    // A read that was repeated has only its last outcome.
    if (method === 'GET' && latest.get(keyOf(request)) !== request) return false
    if (step === lastAction) return hasFailed(request) || isPending(request)
    return hasFailed(request) ? status >= 500 || method !== 'GET' || type === 'script' : false
  }
  const messages = input.console.filter(
    message => message.type === 'pageerror' || (message.step === lastAction && isPageError(message)),
  )
  const causes = [
    ...requests.filter(counts).map(request => ofRequest(request, input)),
    ...messages.map(message => ofMessage(message, input)),
  ]
  const byText = new Map(causes.map(cause => [cause.text, cause]))
  return [...byText.values()].sort((a, b) => (b.step ?? 0) - (a.step ?? 0)).slice(0, MAX_CAUSES)
}

function ofRequest(request: ReportedRequest, { stepOf, url, failedAt }: CauseInput): FailureCause {
  const step = stepOf(request.step)
  const waited = `had no answer after ${formatDuration(failedAt - request.time)}`
  const outcome = hasFailed(request) ? outcomeOf(request) : waited
  const text = `${step ? nameStep(step) : 'The page'} sent ${nameRequest(request, url)}, which ${outcome}`
  return { kind: 'request', text, step: request.step }
}

function ofMessage(message: ReportedMessage, { stepOf, url }: CauseInput): FailureCause {
  const step = stepOf(message.step)
  const kind = message.type === 'pageerror' ? 'pageerror' : 'console'
  const text = `${step ? `After ${nameStep(step)}, the` : 'The'} page ${describeMessage(message, url)}`
  return { kind, text, step: message.step }
}

export function describeMessage({ type, text, source }: ReportedMessage, pageUrl?: string): string {
  const place = source ? ` (${shortUrl(source, pageUrl)})` : ''
  return `${type === 'pageerror' ? 'threw' : 'logged the error'} ${quote(text)}${place}`
}

/** `I.click('Pay') at cart_test.js:5` */
export function nameStep({ code = 'A step', location }: Pick<ReportedStep, 'code' | 'location'>): string {
  const call = quote(/['\\]/.test(code) ? code : code.replaceAll('"', "'"))
  return location ? `${call} at ${location.file}:${location.line}` : call
}

export function nameRequest({ method, url }: ReportedRequest, pageUrl?: string): string {
  return `${method} ${shortUrl(url, pageUrl)}`
}

/** `answered 500: ledger is locked` */
export function outcomeOf(request: ReportedRequest): string {
  const { status, error, responseBody } = request
  if (error && (status ?? 0) < 400) return CANCELLED.test(error) ? 'was cancelled' : `failed: ${quote(error)}`
  if (status === undefined) return 'had no answer'
  const said = hasFailed(request) && responseBody && quote(gistOf(responseBody.text))
  return `answered ${status}${said ? `: ${said}` : ''}`
}

function shortUrl(url: string, pageUrl = ''): string {
  const origin = /^https?:\/\/[^/]+(?=\/)/.exec(pageUrl)?.[0]
  return quote(origin && url.startsWith(`${origin}/`) ? url.slice(origin.length) : url)
}

/** The message of a JSON error, or the text of an HTML page. */
function gistOf(body: string): string {
  if (!/^\s*</.test(body)) return messageIn(parseJson(body)) ?? body
  return body.replace(/<(head|script|style)\b[\s\S]*?(<\/\1>|$)|<[^>]*(>|$)/gi, ' ')
}

function messageIn(value: unknown): string | undefined {
  if (typeof value === 'string') return value
  if (typeof value !== 'object' || value === null) return undefined
  const fields = Object.values(value)
  const named = MESSAGE_KEYS.map(key => messageIn(Reflect.get(value, key))).find(Boolean)
  return named ?? (fields.length === 1 ? messageIn(fields[0]) : undefined)
}

/** One short line, with nothing that a terminal would act on. */
function quote(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, ' ').trim()
  return line.length > MAX_QUOTE_LENGTH ? `${line.slice(0, MAX_QUOTE_LENGTH).toWellFormed()}…` : line
}
