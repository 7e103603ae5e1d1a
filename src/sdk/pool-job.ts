import { realClock } from '../base/clock.js'
import { formatMs } from '../base/duration.js'
import { jobOfError, RunthroughError } from '../base/errors.js'
import type { Failure } from '../model/failure.js'
import type { Result } from '../model/result.js'
import type { Origin } from '../workers/host/host.js'
import type { PoolBackend } from '../workers/pool/backend.js'
import type { CheckedJob } from './pool-options.js'
import { LiveRun, type RunEvent } from './run-events.js'

/** The caller's side of a job: its signal, its timeout and its stream. */
export class PoolJob {
  readonly #controller = new AbortController()
  readonly #errors: Failure[] = []
  #live: LiveRun | undefined
  #timer: NodeJS.Timeout | undefined

  constructor(private readonly checked: CheckedJob) {}

  async run(
    backend: PoolBackend,
    allowEmpty: boolean,
    given: AbortSignal | undefined,
    send: ((event: RunEvent) => void) | undefined,
  ): Promise<Result> {
    const { timeout: _, ...job } = this.checked
    const { signal } = this.#controller
    const cancel = (): void => this.#controller.abort()
    if (given?.aborted) cancel()
    given?.addEventListener('abort', cancel)
    try {
      const result = await backend.run({
        ...job,
        allowEmpty,
        signal,
        onSelected: tests => {
          this.#live = send && new LiveRun(tests, send)
        },
      })
      // One may have come after the backend had closed the result.
      const isIn = ({ stack, source }: Failure): boolean =>
        result.errors.some(each => each.stack === stack && each.source === source)
      result.errors.push(...this.#errors.filter(failure => !isIn(failure)))
      return result
    } finally {
      given?.removeEventListener('abort', cancel)
      realClock.clearTimeout(this.#timer)
      this.#live?.end()
    }
  }

  event(name: string, args: unknown[], { test, job }: Origin): void {
    this.#live?.event(name, args, test)
    const { id, timeout } = this.checked
    if (name === 'global.error' && job) this.#errors.push(args[0] as Failure)
    if (name !== 'workers.started' || !timeout?.ms) return
    this.#timer ??= realClock.setTimeout(() => {
      const message = `The job exceeded its timeout of ${formatMs(timeout.ms)}.`
      const error = new RunthroughError(message, { code: 'TIMEOUT', hint: `${timeout.reading}.` })
      jobOfError.set(error, id)
      this.#controller.abort(error)
    }, timeout.ms)
  }
}
