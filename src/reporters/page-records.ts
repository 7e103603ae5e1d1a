import type { Kernel } from '../kernel/public.js'
import { realClock } from '../kernel/public.js'
import { type NativePage, runningBrowser } from '../web/browser-helper.js'
import type { ReportedMessage, ReportedRequest } from './types.js'

/** What an attempt's `records.page` holds. */
export interface PageRecords {
  console: ReportedMessage[]
  requests: ReportedRequest[]
}

interface NativeRequest {
  url(): string
  method(): string
  resourceType(): string
  failure(): { errorText: string } | null
}

const MAX_ENTRIES = 500
const MAX_TEXT_LENGTH = 2000

/** Keeps the console messages and the requests of the pages that a test's steps use. */
export function recordPages(kernel: Kernel): void {
  const watched = new Map<NativePage, () => void>()
  const watchPage = (): void => {
    const test = kernel.store.currentTest
    const page = test && runningBrowser(kernel)?.page
    if (!test || !page?.on || watched.has(page)) return
    test.records.page ??= { console: [], requests: [] }
    watched.set(page, watch(page, test.records.page as PageRecords, kernel))
  }
  kernel.events.on('test.before', watchPage).on('step.start', watchPage).on('step.finish', watchPage)
  kernel.hooks.wrapAttempt.tap('pageRecords', next => () => {
    return next().finally(() => {
      for (const stop of watched.values()) stop()
      watched.clear()
    })
  })
}

function watch(page: NativePage, { console, requests }: PageRecords, { secrets }: Kernel): () => void {
  const entries = new WeakMap<NativeRequest, ReportedRequest>()
  const truncate = (text: string): string => {
    const masked = secrets.mask(text)
    return masked.length > MAX_TEXT_LENGTH ? `${masked.slice(0, MAX_TEXT_LENGTH)}…` : masked
  }
  // The newest entries are the nearest to a failure.
  const append = <T>(list: T[], entry: T): void => void list.splice(0, list.push(entry) - MAX_ENTRIES)
  const log = (type: string, text: string): void =>
    append(console, { time: realClock.dateNow(), type, text: truncate(text) })
  const ended = (request: NativeRequest): void => {
    const entry = entries.get(request)
    if (entry) Object.assign(entry, { duration: realClock.dateNow() - entry.time, error: request.failure()?.errorText })
  }
  const listeners = Object.entries({
    console: (message: { type(): string; text(): string }) => log(message.type(), message.text()),
    pageerror: (error: Error | undefined) => log('pageerror', String(error?.message ?? error)),
    request: (request: NativeRequest) => {
      if (request.url().startsWith('data:')) return
      const entry = {
        time: realClock.dateNow(),
        method: request.method(),
        url: truncate(request.url()),
        type: request.resourceType(),
      }
      entries.set(request, entry)
      append(requests, entry)
    },
    response: (response: { request(): NativeRequest; status(): number }) => {
      const entry = entries.get(response.request())
      if (entry) entry.status = response.status()
    },
    requestfinished: ended,
    requestfailed: ended,
  })
  for (const [event, listener] of listeners) page.on(event, listener)
  return () => {
    for (const [event, listener] of listeners) page.off(event, listener)
  }
}
