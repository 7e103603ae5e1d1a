// The engine, in an isolated world, and the tracker, in the page's own, share the DOM and nothing else.
// They talk through synchronous events on `performance`, whose listeners survive `document.open()`.
import type { ComponentQuery } from '../protocol/messages.js'
import type { Unfinished } from './work-tracker.js'

interface TrackerStatus {
  /** The document has begun to navigate away. */
  leaving: boolean
  /** Something that the last action caused is still worth waiting for. */
  busy: boolean
}

interface TrackerApi {
  /** An action is about to happen. */
  beginAction(settleMs: number): void
  status(options: { forRead: boolean; navigationCancelled: boolean }): TrackerStatus
  unfinished(): Unfinished
  /** The delay of a fast timer or frame loop that could be moving things, or 0. */
  fastLoopDelay(): number
  workerScripts(): string[]
  components(query: ComponentQuery): number[][]
}

const REQUEST = 'runthrough:question'
const RESPONSE = 'runthrough:answer'

// The page may replace any of these later.
const { parse, stringify } = JSON
const NativeEvent = CustomEvent
const bus = performance
const send = bus.dispatchEvent.bind(bus)
const listen = bus.addEventListener.bind(bus)
const detailOf = (event: Event) => (event as CustomEvent<string>).detail

export function serveTrackerCalls(api: TrackerApi): void {
  listen(REQUEST, event => {
    const { name, argument } = parse(detailOf(event)) as { name: keyof TrackerApi; argument: never }
    send(new NativeEvent(RESPONSE, { detail: stringify({ value: api[name](argument) }) }))
  })
}

let answer: string | undefined
const onAnswer = (event: Event) => {
  answer = detailOf(event)
}
let isListening = false

/** Returns undefined if the document has no tracker. */
export function callTracker<Name extends keyof TrackerApi>(
  name: Name,
  ...[argument]: Parameters<TrackerApi[Name]>
): ReturnType<TrackerApi[Name]> | undefined {
  if (!isListening) listen(RESPONSE, onAnswer)
  isListening = true
  answer = undefined
  send(new NativeEvent(REQUEST, { detail: stringify({ name, argument }) }))
  return answer && parse(answer).value
}

/** What the engine needs to know too often to ask for it. */
type Notice = 'quickTimer' | 'shadowRoot'

export const notify = (notice: Notice): boolean => send(new NativeEvent(`runthrough:${notice}`))
export const onNotice = (notice: Notice, listener: () => void): void => listen(`runthrough:${notice}`, listener)
