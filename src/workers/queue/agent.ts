import { randomUUID } from 'node:crypto'
import { hostname } from 'node:os'
import { realClock } from '../../base/clock.js'
import { RunthroughError, toError } from '../../base/errors.js'
import type { Kernel } from '../../kernel/kernel.js'
import { AgentRun } from './agent-run.js'
import { findDifference } from './checkout.js'
import type { QueueConfig } from './config.js'
import { RedisConnection } from './redis-connection.js'
import { expireRun, HEARTBEAT_MS, keysOf, listRuns, type Manifest, type Presence, VERSION } from './wire.js'

const POLL_MS = 250
const SHUTDOWN_MS = 3000

export interface AgentOptions {
  workers: number
  /** Exit after one run, or when none has appeared within `--queue-wait`. */
  once: boolean
  signal: AbortSignal
}

/** Takes tests from the runs on a queue that match its checkout, one run after another. */
export class Agent {
  readonly #id = randomUUID()
  readonly #name = `${hostname()}:${process.pid}`
  /** This agent's presence in each active run. */
  readonly #runs = new Map<string, Pick<Presence, 'state' | 'reason'> & { manifest?: Manifest }>()
  #beats = 0
  #hasRefused = false

  private constructor(
    private readonly kernel: Kernel,
    private readonly connection: RedisConnection,
    private readonly options: AgentOptions,
  ) {}

  /** Serves until `signal` aborts, or as `once` says. */
  static async serve(kernel: Kernel, queueConfig: QueueConfig, options: AgentOptions): Promise<void> {
    const connection = await RedisConnection.open(queueConfig, kernel.root, options.signal)
    let disconnectTimer: NodeJS.Timeout | undefined
    // While Redis is unreachable, each shutdown request would wait for its timeout.
    const onAbort = (): void => {
      disconnectTimer = realClock.setInterval(
        () => connection.redis.status !== 'ready' && connection.close(),
        HEARTBEAT_MS,
      )
    }
    options.signal.addEventListener('abort', onAbort)
    try {
      await kernel.inScope(() => new Agent(kernel, connection, options).#serve())
    } finally {
      options.signal.removeEventListener('abort', onAbort)
      realClock.clearInterval(disconnectTimer)
      connection.close()
    }
  }

  async #serve(): Promise<void> {
    const { output } = this.kernel
    const { signal, once, workers } = this.options
    const { shown, waitMs } = this.connection.queueConfig
    output.print(`Agent ${this.#name} is waiting for tests at ${shown}, with ${workers} workers.`)
    const deadline = once ? realClock.now() + waitMs : Number.POSITIVE_INFINITY
    let agentRun: Promise<void> | undefined
    let isDone = false
    for (let beatAt = 0; agentRun || (!signal.aborted && !isDone && realClock.now() < deadline); ) {
      try {
        await this.#discoverRuns()
        const [next] = [...this.#runs].find(([, { state }]) => state === 'waiting') ?? []
        if (next && !agentRun && !isDone && !signal.aborted) {
          agentRun = this.#serveRun(next).then(served => {
            agentRun = undefined
            isDone = once && served
          })
        }
        if (realClock.now() >= beatAt) {
          for (const [run, { state }] of this.#runs)
            if (state === 'serving' || state === 'waiting') await this.#publishPresence(run)
          beatAt = realClock.now() + HEARTBEAT_MS
        }
      } catch (error) {
        if (!signal.aborted) output.warn(toError(error).message)
      }
      await realClock.delay(POLL_MS)
    }
    if (signal.aborted || isDone) return
    if (this.#hasRefused) throw new RunthroughError('The agent could serve none of the runs.', { code: 'NO_RUN' })
    output.print(`No run has come for ${waitMs / 1000} s.`)
  }

  /** Drops finished runs, and accepts or refuses new ones. */
  async #discoverRuns(): Promise<void> {
    const { connection } = this
    const live = await connection.waitFor(listRuns(connection.redis))
    for (const [run, { state }] of this.#runs) if (state !== 'serving' && !live.includes(run)) this.#runs.delete(run)
    for (const run of live.filter(each => !this.#runs.has(each))) {
      const json = await connection.waitFor(connection.redis.get(keysOf(run).manifest))
      if (!json) continue
      let reason: string | undefined
      try {
        const manifest: Manifest = JSON.parse(json)
        const isOurs = manifest.name === connection.queueConfig.name
        this.#runs.set(run, { state: isOurs ? 'waiting' : 'left', manifest })
        if (!isOurs) continue
        if (manifest.version !== VERSION) reason = 'it has another version of Runthrough'
        else reason = await findDifference(this.kernel, manifest)
      } catch (error) {
        reason = toError(error).message
      }
      if (reason) await this.#refuse(run, reason)
    }
  }

  /** Resolves to whether the agent could serve the run. */
  async #serveRun(run: string): Promise<boolean> {
    const { kernel, connection, options } = this
    const manifest = this.#runs.get(run)?.manifest as Manifest
    let fatalError: string | undefined
    try {
      this.#runs.set(run, { state: 'serving' })
      // The coordinator must know this agent before it takes a job, so that it waits for the agent's last messages.
      await this.#publishPresence(run)
      kernel.output.print(`Serving run ${run.slice(0, 8)}.`)
      const agentRun = new AgentRun(kernel, connection, run, manifest, options.workers)
      await agentRun.work(options.signal)
      kernel.output.print(`Ran ${agentRun.count} tests of run ${run.slice(0, 8)}.`)
      fatalError = agentRun.fatalError
    } catch (error) {
      fatalError = toError(error).message
    }
    this.#runs.set(run, { state: 'left' })
    const published = fatalError ? this.#refuse(run, fatalError) : this.#publishPresence(run)
    await connection.waitFor(published, SHUTDOWN_MS).catch(() => {})
    return !fatalError
  }

  #refuse(run: string, reason: string): Promise<void> {
    this.#hasRefused = true
    this.#runs.set(run, { state: 'refused', reason: this.kernel.secrets.mask(reason) })
    this.kernel.output.print(`Refused run ${run.slice(0, 8)}: ${reason}.`)
    return this.#publishPresence(run)
  }

  async #publishPresence(run: string): Promise<void> {
    const { connection } = this
    const { redis } = connection
    const { state = 'left', reason } = this.#runs.get(run) ?? {}
    const presence: Presence = { name: this.#name, state, reason, beat: ++this.#beats }
    const keys = keysOf(run)
    await connection.waitFor(redis.hset(keys.agents, this.#id, JSON.stringify(presence)))
    // Keys that an agent writes after the coordinator has cleaned up would never expire.
    if (!(await connection.waitFor(redis.exists(keys.manifest)))) await connection.waitFor(expireRun(redis, run))
  }
}
