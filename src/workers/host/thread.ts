import { MessageChannel, type Worker as NodeWorker } from 'node:worker_threads'
import type { Piscina } from 'piscina'
import { realClock } from '../../base/clock.js'
import { valueWithin } from '../../base/deadline.js'
import { formatMs } from '../../base/duration.js'
import { codeOf, RunthroughError, toError } from '../../base/errors.js'
import { lazyPackage } from '../../base/lazy.js'
import { Children } from '../children.js'
import { deserializeError } from '../deserialize.js'
import type { Command, Control, ThreadMessage, ThreadSetup, WorkerMessage } from '../protocol.js'
import { HEARTBEAT, THREAD_MESSAGE } from '../protocol.js'

const piscina = lazyPackage<{ Piscina: typeof Piscina }>('piscina')

/** How long a heartbeat may stop past its deadline, which covers a slow machine and a long garbage collection. */
const GRACE_MS = 2500
/** The minimum time that an unresponsive thread gets to handle a cancel. */
const CANCEL_MS = 1000
/** A thread inside a blocking native call, such as `execSync`, ends only when that returns. */
const MAX_EXIT_MS = 3000
/**
 * At the heap limit Node allows a thread 16 MB more to exit. One collection of Node 24's young generation, which is far
 * larger by default, can overshoot that, and then the whole process aborts.
 */
const YOUNG_GENERATION_MB = 24

/** The host's handle on one thread: a piscina pool of one, so that commands reach this very thread. */
export class Thread {
  /** Why the thread is gone, once it is. */
  death: Error | undefined
  readonly #pool: Piscina
  readonly #worker: NodeWorker
  readonly #setup: ThreadSetup
  readonly #channel = new MessageChannel()
  readonly #children = new Children()
  readonly #exited: Promise<void>
  #commands = 0
  #finish: ((error: Error | undefined) => void) | undefined
  #interrupted = false
  #ending: Promise<void> | undefined

  constructor(
    options: Omit<ThreadSetup, 'heartbeat' | 'control'>,
    private readonly onMessage: (message: WorkerMessage) => void,
    /** Called if the thread dies between commands. */
    private readonly onIdleDeath: (error: Error) => void,
  ) {
    const { workerMemory } = options.options
    const heartbeat = new Int32Array(new SharedArrayBuffer(HEARTBEAT.size * Int32Array.BYTES_PER_ELEMENT))
    heartbeat[HEARTBEAT.maxSilence] = HEARTBEAT.forever
    this.#setup = { ...options, heartbeat, control: this.#channel.port2 }
    this.#pool = new (piscina().Piscina)({
      filename: options.threadModule,
      minThreads: 1,
      maxThreads: 1,
      atomics: 'disabled',
      recordTiming: false,
      argv: process.argv.slice(2),
      env: { ...environment(options.env), RUNS_WITH_WORKERS: 'true' },
      workerData: { workerIndex: options.index },
      resourceLimits: {
        maxYoungGenerationSizeMb: YOUNG_GENERATION_MB,
        ...(workerMemory && { maxOldGenerationSizeMb: Number(workerMemory) }),
      },
    })
    this.#pool.on('message', message => this.#receive(message)).on('error', () => {})
    this.#worker = this.#pool.threads[0] as NodeWorker
    // Ahead of piscina's own listeners, which would start a replacement that has no kernel.
    this.#worker.prependListener('error', error => void this.#die(this.#crashed(error)))
    this.#exited = new Promise(done => {
      this.#worker.prependListener('exit', code => {
        done()
        void this.#die(this.#lost(`exited with code ${code}`, 'WORKER_EXIT'))
      })
    })
  }

  start(): Promise<Error | undefined> {
    return this.call({ type: 'start', setup: this.#setup })
  }

  /** Resolves when the command is done and its messages have arrived, to the error that aborted it, if any. */
  async call(command: Command): Promise<Error | undefined> {
    if (this.death) return this.death
    this.#commands++
    this.#interrupted = false
    const finished = new Promise<Error | undefined>(resolve => {
      this.#finish = resolve
    })
    const watchdog = this.#watch()
    const transferList = (command.type === 'start' ? [command.setup.control] : []) as never
    await this.#pool.run(command, { transferList }).catch(error => this.#die(this.#crashed(error)))
    const error = await finished
    realClock.clearInterval(watchdog)
    this.#finish = undefined
    return error
  }

  send(control: Control): void {
    this.#channel.port1.postMessage(control)
  }

  /** Cancels the running command by message. A thread that is too busy to handle it is terminated. */
  interrupt(): void {
    if (!this.#finish) return
    this.#interrupted = true
    this.send({ type: 'cancel', command: this.#commands })
  }

  /** Ends the thread, whatever it is doing, and all that it has started. */
  kill(): Promise<void> {
    return this.#die(new RunthroughError('The run was cancelled.', { code: 'CANCELLED' }))
  }

  /** Ends a thread that has torn down. Processes that it left on purpose stay, as in a serial run. */
  end(): Promise<void> {
    if (!this.death) this.#children.forget()
    this.death ??= this.#lost('has ended', 'WORKER_EXIT')
    this.#ending ??= this.#cleanUp()
    return this.#ending
  }

  #receive(message: unknown): void {
    const own = (message as { [THREAD_MESSAGE]?: ThreadMessage } | null | undefined)?.[THREAD_MESSAGE]
    if (!own) this.onMessage({ type: 'message', data: message })
    else if (own.type === 'spawned' || own.type === 'exited') this.#children.apply(own)
    else if (own.type !== 'done') this.onMessage(own)
    else if (!this.death) this.#finish?.(own.error && deserializeError(own.error))
  }

  /** Counts ticks instead of time, so that a blocked host or a suspended machine does not time a thread out. */
  #watch(): NodeJS.Timeout {
    const cell = (index: number): number => Atomics.load(this.#setup.heartbeat, index)
    // A thread that is ended runs no `After` hook and no teardown, so it gets as long as the cancel allows.
    const cancelMs = Math.max(CANCEL_MS, Math.min(GRACE_MS, (this.#setup.options.cancelGrace ?? 0) / 2))
    let beats = -1
    let silentMs = 0
    return realClock.setInterval(() => {
      silentMs = cell(HEARTBEAT.beats) === beats ? silentMs + HEARTBEAT.everyMs : 0
      beats = cell(HEARTBEAT.beats)
      if (this.#interrupted && silentMs > cancelMs) void this.kill()
      if (silentMs <= cell(HEARTBEAT.maxSilence) + GRACE_MS) return
      const what = `was stuck in synchronous code past the timeout of ${formatMs(cell(HEARTBEAT.limit))}, and was ended`
      void this.#die(this.#lost(what, 'TIMEOUT', 'Look for a loop that never ends or never awaits.'))
    }, HEARTBEAT.everyMs)
  }

  #lost(what: string, code: string, hint?: string): Error {
    return new RunthroughError(`Worker ${this.#setup.index} ${what}.`, { code, hint })
  }

  #crashed(thrown: unknown): Error {
    if (codeOf(thrown) === 'ERR_WORKER_OUT_OF_MEMORY')
      return this.#lost('ran out of memory: it reached its heap limit', 'WORKER_MEMORY', 'See --worker-memory.')
    const cause = toError(thrown)
    const error = this.#lost(`crashed: ${cause.message.replace(/\.$/, '')}`, 'WORKER_CRASH')
    return Object.assign(error, { stack: cause.stack ?? error.stack })
  }

  async #die(cause: Error): Promise<void> {
    if (this.death) return this.#ending
    this.death = cause
    const finish = this.#finish
    this.#ending = this.#cleanUp()
    await this.#ending
    if (finish) finish(cause)
    else this.onIdleDeath(cause)
  }

  async #cleanUp(): Promise<void> {
    this.#pool.destroy().catch(() => {})
    // A thread's last messages are delivered just before its exit.
    await valueWithin(this.#exited, MAX_EXIT_MS)
    this.#pool.removeAllListeners('message')
    this.#channel.port1.close()
    await this.#children.end()
  }
}

/** Windows ignores the case of a variable's name, but a thread's copy does not: `PATH` is most often set as `Path`. */
function environment(env = process.env): NodeJS.ProcessEnv {
  if (process.platform !== 'win32') return env
  const inCapitals = Object.entries(env).map(([name, value]) => [name.toUpperCase(), value])
  return { ...Object.fromEntries(inCapitals), ...env }
}
