import { randomUUID } from 'node:crypto'
import { hostname } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import { RunthroughError, toError } from '../../base/errors.js'
import type { Kernel } from '../../kernel/kernel.js'
import type { Address } from './address.js'
import { findDifference } from './checkout.js'
import { Link } from './link.js'
import { Shift } from './shift.js'
import { BEAT_MS, expireRun, keysOf, listRuns, type Manifest, type Presence, VERSION } from './wire.js'

const POLL_MS = 250
const FAREWELL_MS = 3000

export interface AgentOptions {
  workers: number
  /** End after one run, or when none has come for as long as the address says. */
  once: boolean
  signal: AbortSignal
}

/** Takes tests from the runs on a queue that match its checkout, one run after another. */
export class Agent {
  readonly #id = randomUUID()
  readonly #name = `${hostname()}:${process.pid}`
  /** What this agent is to each run that is going on. */
  readonly #runs = new Map<string, Pick<Presence, 'state' | 'reason'> & { manifest?: Manifest }>()
  #beats = 0
  #hasRefused = false

  private constructor(
    private readonly kernel: Kernel,
    private readonly link: Link,
    private readonly options: AgentOptions,
  ) {}

  /** Serves until `signal` aborts, or as `once` says. */
  static async serve(kernel: Kernel, address: Address, options: AgentOptions): Promise<void> {
    const link = await Link.open(address, kernel.root, options.signal)
    let lastResort: NodeJS.Timeout | undefined
    // With Redis away, each farewell would wait for it.
    const hurry = (): void => {
      lastResort = setInterval(() => link.redis.status !== 'ready' && link.close(), BEAT_MS)
    }
    options.signal.addEventListener('abort', hurry)
    try {
      await kernel.inScope(() => new Agent(kernel, link, options).#serve())
    } finally {
      options.signal.removeEventListener('abort', hurry)
      clearInterval(lastResort)
      link.close()
    }
  }

  async #serve(): Promise<void> {
    const { output } = this.kernel
    const { signal, once, workers } = this.options
    const { shown, waitMs } = this.link.address
    output.print(`Agent ${this.#name} is waiting for tests at ${shown}, with ${workers} workers.`)
    const deadline = once ? performance.now() + waitMs : Number.POSITIVE_INFINITY
    let shift: Promise<void> | undefined
    let isDone = false
    for (let beatAt = 0; shift || (!signal.aborted && !isDone && performance.now() < deadline); ) {
      try {
        await this.#look()
        const [next] = [...this.#runs].find(([, { state }]) => state === 'waiting') ?? []
        if (next && !shift && !isDone && !signal.aborted) {
          shift = this.#work(next).then(served => {
            shift = undefined
            isDone = once && served
          })
        }
        if (performance.now() >= beatAt) {
          for (const [run, { state }] of this.#runs)
            if (state === 'serving' || state === 'waiting') await this.#say(run)
          beatAt = performance.now() + BEAT_MS
        }
      } catch (error) {
        if (!signal.aborted) output.warn(toError(error).message)
      }
      await sleep(POLL_MS)
    }
    if (signal.aborted || isDone) return
    if (this.#hasRefused) throw new RunthroughError('The agent could serve none of the runs.', { code: 'NO_RUN' })
    output.print(`No run has come for ${waitMs / 1000} s.`)
  }

  /** Forgets runs that are over, and decides about new ones. */
  async #look(): Promise<void> {
    const { link } = this
    const live = await link.ask(listRuns(link.redis))
    for (const [run, { state }] of this.#runs) if (state !== 'serving' && !live.includes(run)) this.#runs.delete(run)
    for (const run of live.filter(each => !this.#runs.has(each))) {
      const json = await link.ask(link.redis.get(keysOf(run).manifest))
      if (!json) continue
      let reason: string | undefined
      try {
        const manifest: Manifest = JSON.parse(json)
        const isOurs = manifest.name === link.address.name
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
  async #work(run: string): Promise<boolean> {
    const { kernel, link, options } = this
    const manifest = this.#runs.get(run)?.manifest as Manifest
    let fault: string | undefined
    try {
      this.#runs.set(run, { state: 'serving' })
      // The coordinator must know of us before we take a job, so that it waits for our last reports.
      await this.#say(run)
      kernel.output.print(`Serving run ${run.slice(0, 8)}.`)
      const shift = new Shift(kernel, link, run, manifest, options.workers)
      await shift.work(options.signal)
      kernel.output.print(`Ran ${shift.count} tests of run ${run.slice(0, 8)}.`)
      fault = shift.fault
    } catch (error) {
      fault = toError(error).message
    }
    this.#runs.set(run, { state: 'left' })
    await link.ask(fault ? this.#refuse(run, fault) : this.#say(run), FAREWELL_MS).catch(() => {})
    return !fault
  }

  #refuse(run: string, reason: string): Promise<void> {
    this.#hasRefused = true
    this.#runs.set(run, { state: 'refused', reason: this.kernel.secrets.mask(reason) })
    this.kernel.output.print(`Refused run ${run.slice(0, 8)}: ${reason}.`)
    return this.#say(run)
  }

  async #say(run: string): Promise<void> {
    const { redis } = this.link
    const { state = 'left', reason } = this.#runs.get(run) ?? {}
    const presence: Presence = { name: this.#name, state, reason, beat: ++this.#beats }
    const keys = keysOf(run)
    await this.link.ask(redis.hset(keys.agents, this.#id, JSON.stringify(presence)))
    // What an agent writes after the coordinator has cleared up would stay for ever.
    if (!(await this.link.ask(redis.exists(keys.manifest)))) await this.link.ask(expireRun(redis, run))
  }
}
