import { type ChildProcess, fork } from 'node:child_process'
import { once } from 'node:events'
import type { Socket } from 'node:net'
import { realClock } from '../../base/clock.js'
import { succeedsWithin } from '../../base/deadline.js'
import { formatMs } from '../../base/duration.js'
import { RunthroughError } from '../../base/errors.js'
import { grace } from '../../base/grace.js'
import { Children, killGroup } from '../children.js'
import { deserializeError } from '../deserialize.js'
import { type ChildMessage, type Notice, PROCESS_MESSAGE, type Request } from './protocol.js'

const TICK_MS = 200
/** How long Node may take to start, before the project's own limit holds. */
const START_MS = 60_000
/** How long the process may be unresponsive past its limit, or when it is told to cancel. */
const GRACE_MS = grace('poolProcess', 2500)
/** How long its exit, and then its last messages, may take. */
const EXIT_MS = 2000
const KEPT_STDERR = 8000

export interface ChildOptions {
  entry: URL
  cwd: string
  env: NodeJS.ProcessEnv
  silent: boolean
  onNotice(notice: Notice): void
  /** Called when it has died and all that it started is gone, before the open requests reject with `error`. */
  onDeath(error: Error): void
}

interface OpenRequest {
  isUrgent: boolean
  resolve(value: never): void
  reject(error: Error): void
}

/** The host's handle on a pool's process. It keeps the host alive only while a request is open. */
export class Child {
  /** Why the process is gone, once it is. */
  death: Error | undefined
  /** The test file that it is evaluating. */
  loading: string | undefined
  readonly #process: ChildProcess
  readonly #children = new Children()
  readonly #requests = new Map<number, OpenRequest>()
  readonly #exited: Promise<unknown>
  readonly #closed: Promise<unknown>
  #count = 0
  #urgent = 0
  #limit = START_MS
  #silentMs = 0
  #watchdog: NodeJS.Timeout | undefined
  #stderr = ''
  #ending: Promise<void> | undefined

  constructor(private readonly options: ChildOptions) {
    const { entry, cwd, env, silent } = options
    const child = fork(entry, {
      cwd,
      env,
      // The host's flags, such as --inspect or --eval, are its own.
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'inherit', 'pipe', 'ipc', 'pipe'],
      // It leads a process group, so that what it starts can be ended with it.
      detached: process.platform !== 'win32',
    })
    this.#process = child
    this.#exited = once(child, 'exit').catch(() => {})
    this.#closed = once(child, 'close').catch(() => {})
    child.on('message', message => this.#receive((message as Record<string, ChildMessage> | null)?.[PROCESS_MESSAGE]))
    child.on('error', error => void this.#die(() => this.#lost(`failed: ${error.message}`, 'WORKER_CRASH')))
    child.on('exit', (code, signal) => void this.#die(() => this.#exitError(code, signal)))
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.#stderr = (this.#stderr + text).slice(-KEPT_STDERR)
      if (!silent) process.stderr.write(text)
    })
    for (const pipe of this.#pipes)
      pipe
        .on('error', () => {})
        .resume()
        .unref()
  }

  get #pipes(): Socket[] {
    return (this.#process.stdio ?? []).filter(pipe => pipe) as Socket[]
  }

  /** A process that does not answer an urgent request at once is ended. */
  request<Reply>(request: Request, isUrgent = false): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.death) return reject(this.death)
      const id = ++this.#count
      this.#send({ id, request })
      this.#requests.set(id, { isUrgent, resolve, reject })
      if (isUrgent) this.#urgent++
      this.#watch()
    })
  }

  /** Lets a process that has torn down exit, and removes whatever is left. */
  async end(): Promise<void> {
    if (this.#process.connected) this.#process.disconnect()
    if (!this.#ending) await succeedsWithin(this.#exited, EXIT_MS)
    await this.kill()
  }

  kill(): Promise<void> {
    return this.#die(() => new RunthroughError("The pool's process was ended.", { code: 'CANCELLED' }))
  }

  #send(message: { id: number; request: Request }): void {
    // A channel that has closed is followed by the exit, or by the watchdog.
    if (this.#process.connected) this.#process.send(message, () => {})
  }

  #receive(message: ChildMessage | undefined): void {
    if (!message || this.death) return
    this.#silentMs = 0
    if (message.type === 'limit') this.#limit = message.ms
    else if (message.type === 'spawned' || message.type === 'exited') this.#children.apply(message)
    else if (message.type === 'reply') {
      const open = this.#requests.get(message.id)
      this.#requests.delete(message.id)
      if (open?.isUrgent) this.#urgent--
      this.#watch()
      if (message.error) open?.reject(deserializeError(message.error))
      else open?.resolve(message.value as never)
    } else {
      if (message.type === 'loading') this.loading = message.file
      this.options.onNotice(message)
    }
  }

  #watch(): void {
    if (this.#requests.size > 0) {
      this.#watchdog ??= realClock.setInterval(() => this.#tick(), TICK_MS)
      return
    }
    realClock.clearInterval(this.#watchdog)
    this.#watchdog = undefined
    this.#process.unref()
    this.#process.channel?.unref()
  }

  /** Counts ticks instead of time, so that a blocked host or a suspended machine does not time the process out. */
  #tick(): void {
    if (this.#silentMs === 0) this.#send({ id: 0, request: { type: 'ping' } })
    this.#silentMs += TICK_MS
    const isOverdue = this.#limit > 0 && this.#silentMs > this.#limit + GRACE_MS
    if (!isOverdue && !(this.#urgent > 0 && this.#silentMs > GRACE_MS)) return
    const when = isOverdue ? `past the stallTimeout of ${formatMs(this.#limit)}` : 'when a job was cancelled'
    const hint = 'Look for a loop that never ends or never awaits.'
    void this.#die(() => this.#lost(`was stuck in synchronous code ${when}, and was ended`, 'TIMEOUT', hint))
  }

  #exitError(code: number | null, signal: NodeJS.Signals | null): Error {
    if (/heap out of memory/.test(this.#stderr))
      return this.#lost('ran out of memory: it reached its heap limit', 'WORKER_MEMORY')
    const error = signal
      ? this.#lost(`was ended by ${signal}`, 'WORKER_CRASH')
      : this.#lost(`exited with code ${code}`, 'WORKER_EXIT')
    // What it wrote may hold secrets that only it knew to mask, so that is not quoted.
    if (this.#stderr && this.options.silent) error.hint = 'Without the option `silent`, its error output is shown.'
    return error
  }

  #lost(what: string, code: string, hint?: string): RunthroughError {
    const where = this.loading ? ` while it loaded ${this.loading}` : ''
    return new RunthroughError(`The pool's process ${what}${where}.`, { code, hint })
  }

  /** `cause` is called when the last messages have arrived. */
  #die(cause: () => Error): Promise<void> {
    this.#ending ??= this.#cleanUp(cause)
    return this.#ending
  }

  async #cleanUp(cause: () => Error): Promise<void> {
    const { pid } = this.#process
    if (pid) killGroup(pid)
    // A process that it started may hold a pipe open.
    await Promise.all([succeedsWithin(this.#closed, EXIT_MS), this.#children.end()])
    await this.#children.end()
    for (const pipe of this.#pipes) pipe.destroy()
    const error = cause()
    this.death = error
    this.options.onDeath(error)
    for (const { reject } of this.#requests.values()) reject(error)
    this.#requests.clear()
    this.#watch()
  }
}
