import { basename } from 'node:path'
import { receiveMessageOnPort } from 'node:worker_threads'
import {
  codeOf,
  didYouMean,
  innermostUserFrame,
  invalidArgument,
  isPlainObject,
  RunthroughError,
} from '../../../kernel/public.js'
import type { Answer, Calls, Reader, ReportParts, ThreadData, ThreadMessage } from '../protocol.js'
import { type Text, toWording } from '../strings.js'
import type { FailureReportOptions } from '../types.js'

const NAVIGATED = 'Your page navigated to a new URL, when it was not supposed to.'
const REPORT_OPTIONS = ['details', 'hint', 'showActions', 'actions']
const RETRY_MS = 20

/** Unwinds the module once its check has ended. Catching it changes nothing. */
class CheckEnded extends Error {}

export function reportParts(options: FailureReportOptions = {}, extra: string[] = []): ReportParts {
  if (!isPlainObject(options as unknown)) throw invalidArgument("The options must be an object, such as { hint: '…' }.")
  const known = [...REPORT_OPTIONS, ...extra]
  const unknown = Object.keys(options).find(key => !known.includes(key))
  if (unknown) throw invalidArgument(`There is no option "${unknown}".${didYouMean(unknown, known)}`)
  const { details, hint, showActions = true, actions } = options
  return {
    ...(details !== undefined && { details: toWording(details) }),
    ...(hint !== undefined && { hint: toWording(hint) }),
    ...(!showActions ? { actions: [] } : actions && { actions: actions.map(toWording) }),
  }
}

/** One check's connection from the module's thread to the marker. Every call blocks the thread until it is answered. */
export class MarkerClient {
  onNavigation: (() => unknown) | undefined
  #hasEnded = false

  constructor(
    private readonly data: ThreadData,
    private readonly waitMs: number,
  ) {}

  call<Name extends keyof Calls>(name: Name, ...args: Parameters<Calls[Name]>): Awaited<ReturnType<Calls[Name]>> {
    if (this.#hasEnded) throw new CheckEnded()
    const { port, answerReady } = this.data
    Atomics.store(answerReady, 0, 0)
    port.postMessage({ type: 'call', name, args } satisfies ThreadMessage)
    while (Atomics.load(answerReady, 0) === 0) Atomics.wait(answerReady, 0, 0)
    const answer = receiveMessageOnPort(port)?.message as Answer
    if ('value' in answer) return answer.value as Awaited<ReturnType<Calls[Name]>>
    if ('error' in answer) throw new RunthroughError(answer.error, { code: 'MARKER_CALL' })
    if (answer.interrupt === 'navigation') {
      this.#handleNavigation()
      this.fail(NAVIGATED, {})
    }
    this.#hasEnded = true
    throw new CheckEnded()
  }

  inPage<Name extends keyof Reader>(name: Name, ...args: Parameters<Reader[Name]>): Awaited<ReturnType<Reader[Name]>> {
    return this.call('inPage', name, args) as Awaited<ReturnType<Reader[Name]>>
  }

  /** Reads until `accept` takes the value or the wait is over, and returns the last value. */
  retry<T>(read: () => T, accept: (value: T) => boolean): T {
    const end = performance.now() + this.waitMs
    for (;;) {
      const isLast = performance.now() >= end
      const value = read()
      if (isLast || accept(value)) return value
      this.inPage('settle', RETRY_MS)
    }
  }

  fail(reason: Text, parts: ReportParts): never {
    this.end({ status: 'failed', reason: toWording(reason), ...parts })
    throw new CheckEnded()
  }

  /** Passes, unless an expected dialog is missing, or a late dialog or navigation fails the check. */
  pass(message?: Text): never {
    this.call('finish')
    this.end({ status: 'passed', reason: message === undefined ? undefined : toWording(message) })
    throw new CheckEnded()
  }

  /** Only the first verdict counts. */
  end(verdict: Extract<ThreadMessage, { type: 'verdict' }>['verdict']): void {
    if (!this.#hasEnded) this.data.port.postMessage({ type: 'verdict', verdict } satisfies ThreadMessage)
    this.#hasEnded = true
  }

  /** Ends the check with an error of the module's own. */
  crash(error: unknown): void {
    if (error instanceof CheckEnded) return
    const { message = String(error), stack = '' } = (error ?? {}) as Partial<Error>
    const place = innermostUserFrame(stack)
    const details = place && toWording(`At ${basename(place.file)}:${place.line}:${place.column}`)
    const start = codeOf(error) === 'MARKER_CALL' ? 'The check could not go on' : 'The marking module went wrong'
    this.end({ status: 'error', reason: toWording(`${start}: ${message}`), details })
  }

  /** The module may be inside a `try`, which must not let it go on after the handler has thrown. */
  #handleNavigation(): void {
    try {
      this.onNavigation?.()
    } catch (error) {
      this.crash(error)
    }
  }
}
