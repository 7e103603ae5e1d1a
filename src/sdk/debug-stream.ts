import { invalidArgument } from '../base/errors.js'
import { isPlainObject } from '../base/objects.js'
import type { Kernel } from '../kernel/kernel.js'
import type { Result } from '../model/result.js'
import type { Hold } from '../plugins/debug/session/hold.js'
import { Session } from '../plugins/debug/session/session.js'
import type { DebugOptions, DebugSession } from '../plugins/debug/types.js'
import type { RunOptions, RunTarget } from '../runner/runner.js'
import { hostOf } from '../workers/plugin.js'
import { followRun, type RunEvent } from './run-events.js'
import { RunStream } from './stream.js'

type Start = ConstructorParameters<typeof RunStream>[0]

/** The pause that each `paused` event stands for. */
const holds = new WeakMap<RunEvent, Hold>()
/** The sessions that a program has asked for. One that reads a stream may know nothing of pauses. */
const claimed = new WeakSet<Session>()

function claim(session: Session): Session {
  claimed.add(session)
  session.takesPauses = true
  return session
}

/** A kernel's run in progress, whose tests can be paused. */
export class DebugStream extends RunStream {
  readonly #session: Session

  /** @internal */
  constructor(start: Start, signal: AbortSignal | undefined, session: Session) {
    super(start, signal)
    this.#session = session
  }

  /** Controls this run. Each `paused` event has the same session. */
  get session(): DebugSession {
    return claim(this.#session)
  }

  override async *[Symbol.asyncIterator](): AsyncIterator<RunEvent> {
    const session = this.#session
    session.takesPauses = true
    for await (const event of { [Symbol.asyncIterator]: () => super[Symbol.asyncIterator]() }) {
      const hold = holds.get(event)
      // A pause that has ended, as after `step()` and `resume()` in a row, must not be acted on again.
      if (hold && session.hold !== hold) continue
      yield event
      if (hold && !claimed.has(session)) await hold.goOn({ declined: true }).catch(() => {})
    }
  }
}

/** Starts a run of a kernel, and streams it. */
export function streamRun(
  kernel: Kernel,
  given: RunTarget | undefined,
  options: RunOptions & DebugOptions,
): DebugStream {
  const isSelection = isPlainObject(given) && !('uid' in given)
  const { breakpoints, pauseOnFail, ...request } = { ...(isSelection && (given as DebugOptions)), ...options }
  const target = isSelection ? {} : given
  const isDebugged = breakpoints !== undefined || pauseOnFail !== undefined
  let send: (event: RunEvent) => void
  const session: Session = new Session(kernel, {
    ...(isDebugged && { replays: 'all', pauseOnFail: Boolean(pauseOnFail) }),
    onPause(hold) {
      const event = { type: 'paused', ...hold.pause } as RunEvent
      holds.set(Object.defineProperty(event, 'session', { get: () => claim(session) }), hold)
      send(event)
    },
    onResume: () => send({ type: 'resumed' }),
  })
  if (isDebugged) claim(session)
  if (breakpoints !== undefined) session.setBreakpoints(breakpoints)
  if ((pauseOnFail || breakpoints?.length) && (kernel.opts.workers !== undefined || hostOf(kernel))) {
    throw invalidArgument('Tests that run in workers cannot be paused.', 'Leave out `workers` and `queue` to debug.')
  }

  const start = (signal: AbortSignal, sendEvent: typeof send): Promise<Result> => {
    send = sendEvent
    let isOver = false
    let unfollow: (() => void) | undefined
    const follow = async (): Promise<void> => {
      if (isOver) return
      unfollow = followRun(kernel, send)
      if (hostOf(kernel)) return
      session.open()
      if (claimed.has(session)) await session.attach()
    }
    const end = async (): Promise<void> => {
      unfollow?.()
      session.close()
    }
    // The three calls are adjacent in the kernel's queue, so no other run's events get in.
    kernel.enqueue('stream', follow).catch(() => {})
    const running = kernel.run(target, { ...request, signal, exitCode: false })
    kernel.enqueue('stream', end).catch(() => {})
    return running.finally(() => {
      isOver = true
    })
  }
  return new DebugStream(start, options.signal ?? (given as RunOptions | undefined)?.signal, session)
}
