import { validateHeaderName, validateHeaderValue } from 'node:http'
import { invalidArgument, orUndefined, toError, withDeadline } from '../../kernel/public.js'
import type { Decision, DriverRequest } from '../driver.js'
import { urlMatches } from '../session/traffic-match.js'
import type { Interceptor } from './registry.js'
import type * as Api from './types.js'
import type { WatchedSession } from './watched-session.js'

type Answered = Extract<Decision, { action: 'answer' }>

function toAnswer({ status = 200, headers: given = {}, body = '', json }: Api.RouteAnswer = {}): Answered {
  if (!Number.isInteger(status) || status < 200 || status > 599)
    throw invalidArgument(`The status of an answer must be from 200 to 599, not ${status}.`)
  if (typeof body !== 'string' && !ArrayBuffer.isView(body))
    throw invalidArgument('The body of an answer must be a string or bytes.', 'Give an object as `json`.')
  const headers: Record<string, string> = json === undefined ? {} : { 'content-type': 'application/json' }
  for (const [name, value] of Object.entries(given)) {
    try {
      validateHeaderName(name)
      for (const line of String(value).split('\n')) validateHeaderValue(name, line)
    } catch (error) {
      throw invalidArgument(`An answer has a bad header. ${toError(error).message}.`)
    }
    headers[name.toLowerCase()] = String(value)
  }
  const content = json === undefined ? body : JSON.stringify(json)
  return { action: 'answer', status, headers, body: typeof content === 'string' ? Buffer.from(content) : content }
}

/** A made-up answer has to pass the browser's cross-origin checks, the preflight too. */
function withCors(answer: Answered, { url, method, headers: headersOf }: DriverRequest): Answered {
  const headers = headersOf()
  // Over BiDi, Chrome reports a request before it has added the origin.
  const {
    origin = orUndefined(() => new URL(headers.referer ?? '').origin),
    'access-control-request-method': asked,
    'access-control-request-headers': names = '*',
  } = headers
  if (!origin || url.startsWith(`${origin}/`)) return answer
  const allow = { 'access-control-allow-origin': origin, 'access-control-allow-credentials': 'true' }
  if (method !== 'OPTIONS' || !asked) return { ...answer, headers: { ...allow, ...answer.headers } }
  return toAnswer({
    headers: { ...allow, 'access-control-allow-methods': asked, 'access-control-allow-headers': names },
  })
}

/** Offers a request to the interceptors, newest first, until one answers it or fails it. It never rejects. */
export async function route(
  session: WatchedSession,
  given: DriverRequest,
  request: Api.PageRequest,
  interceptors: Interceptor[],
): Promise<Decision> {
  const { signal } = session
  const holds: ((response: Api.ResponseHead) => unknown)[] = []
  let decision: Decision | undefined
  let isOver = false
  const requireOpen = (): void => {
    if (!isOver && !decision) return
    const hint = 'Call answer() or fail() once, before the handler returns. Await what comes first.'
    throw invalidArgument(`${request.method} ${request.url} has already been ${decision ? 'decided' : 'sent'}.`, hint)
  }
  const paused: Api.Route = {
    request,
    signal,
    answer(response) {
      requireOpen()
      decision = withCors(toAnswer(response), given)
    },
    fail() {
      requireOpen()
      decision = { action: 'fail' }
    },
    holdResponse(until) {
      requireOpen()
      if (typeof until !== 'function') throw invalidArgument('holdResponse() takes a function.')
      holds.push(until)
    },
  }
  const untilEnd = (work: unknown) => withDeadline(Promise.resolve(work), { signals: [signal] })
  const hold = async (response: Api.ResponseHead) => {
    try {
      for (const until of holds) await untilEnd(until(response))
    } catch (error) {
      session.report(error)
    }
  }

  try {
    for (const { url, handler } of interceptors.toReversed()) {
      if (!decision && !signal.aborted && (url === undefined || urlMatches(request.url, url)))
        await untilEnd(handler(paused))
    }
  } catch (error) {
    session.report(error)
    return { action: 'fail' }
  } finally {
    isOver = true
  }
  const decided = decision as Decision | undefined
  if (decided?.action === 'answer') await hold({ status: decided.status, headers: decided.headers })
  return decided ?? { action: 'pass', hold: holds.length ? hold : undefined }
}
