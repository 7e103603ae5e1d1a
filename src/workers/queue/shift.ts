import { randomUUID } from 'node:crypto'
import { realpathSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Job, Worker as Taker } from 'bullmq'
import { toError } from '../../base/errors.js'
import type { PlainObject } from '../../base/objects.js'
import type { Kernel } from '../../kernel/kernel.js'
import { describeProject } from '../host/project.js'
import { type Employer, Worker } from '../host/worker.js'
import type { Report, Task } from '../protocol.js'
import { folderName } from '../scheduling/profiles.js'
import { packArtifacts } from './artifacts.js'
import { secretsQuotedBy } from './failures.js'
import type { Link } from './link.js'
import { Outbox } from './outbox.js'
import {
  type Artifact,
  type JobData,
  keysOf,
  type Manifest,
  type Order,
  PREFIX,
  SHARED_OPTIONS,
  Stream,
  TAKEOVER,
} from './wire.js'

const POLL_MS = 100
const ORDERS_AT_ONCE = 1000
/** After a cancel, how much longer than `cancelGrace` threads get for their teardown. */
const TEARDOWN_MS = 3000

/** An agent's work for one run, on threads that serve no other. */
export class Shift {
  /** Why the agent cannot go on with this run, if it cannot. */
  fault: string | undefined
  /** How many tests it has reported. */
  count = 0
  readonly #keys: ReturnType<typeof keysOf>
  readonly #orders: Stream<Order>
  readonly #outbox: Outbox
  readonly #workers: Worker[]
  readonly #shared: PlainObject = {}
  readonly #secrets = new Set<string>()
  /** The workers that have a job, each with its task if it is in one. */
  readonly #busy = new Map<Worker, Task | undefined>()
  /** The workers whose test will go to another agent, so that the rest of it is not reported. */
  readonly #muted = new Set<Worker>()
  readonly #cancelled = new Set<number>()
  readonly #jobs = new Set<Promise<unknown>>()
  #obeyed: Promise<void> = Promise.resolve()
  #taker: Taker<JobData> | undefined
  #isEnding = false
  #lastResort: NodeJS.Timeout | undefined

  constructor(
    private readonly kernel: Kernel,
    private readonly link: Link,
    private readonly run: string,
    private readonly manifest: Manifest,
    workers: number,
  ) {
    this.#keys = keysOf(run)
    this.#orders = new Stream(link.redis, this.#keys.orders)
    this.#outbox = new Outbox(link, this.#keys.batches, { agent: randomUUID(), root: realpathSync(kernel.root) })
    const project = { ...describeProject(kernel), prints: manifest.prints }
    for (const name of SHARED_OPTIONS)
      if (manifest.options[name] !== undefined) Reflect.set(project.options, name, manifest.options[name])
    // No reporter runs in a thread, but naming one makes the thread keep what reports show.
    if (manifest.records) project.options.reporter = 'json'
    const employer: Employer = {
      project,
      files: () => Object.keys(manifest.files),
      shared: () => this.#shared,
      report: (worker, report) => this.#report(worker, report),
    }
    this.#workers = Array.from({ length: workers }, (_, at) => new Worker(at + 1, employer))
  }

  /** Takes jobs until the run is over. When `signal` aborts, the running tests go back to the queue. */
  async work(signal: AbortSignal): Promise<void> {
    const { link } = this
    const options = { connection: link.redis, prefix: PREFIX, concurrency: this.#workers.length, runRetryDelay: 500 }
    const taker = new link.bullmq.Worker<JobData>(this.run, (job, token) => this.#track(this.#take(job, token)), {
      ...options,
      ...TAKEOVER,
      drainDelay: 1,
    }).on('error', () => {})
    this.#taker = taker
    const quit = (): void => this.#handBack()
    signal.addEventListener('abort', quit)
    if (signal.aborted) quit()
    while (!this.#isEnding) await this.#keepUp()
    // A run that is ending can still be cancelled.
    while (this.#jobs.size > 0) await Promise.race([this.#keepUp(), Promise.allSettled(this.#jobs)])
    await Promise.all(this.#workers.map(worker => worker.close()))
    clearTimeout(this.#lastResort)
    signal.removeEventListener('abort', quit)
    await this.#outbox.flush().catch(() => {})
    await link.ask(taker.close(true), TEARDOWN_MS).catch(() => {})
  }

  async #keepUp(): Promise<void> {
    try {
      await this.#obey()
      if (!(await this.link.ask(this.link.redis.exists(this.#keys.manifest)))) this.#handBack()
    } catch (error) {
      this.#handBack(error)
    }
    // Also after a fault, which then repeats at once and would keep the event loop from hearing the threads.
    await sleep(POLL_MS)
  }

  #track(job: Promise<void>): Promise<void> {
    this.#jobs.add(job)
    return job.finally(() => this.#jobs.delete(job))
  }

  async #take(job: Job<JobData>, token: string | undefined): Promise<void> {
    const { tasks } = job.data
    for (const task of tasks) this.#check(task)
    const free = this.#workers.filter(worker => !this.#busy.has(worker))
    const worker = (free.find(({ suite }) => suite === tasks[0]?.suite) ??
      free.find(({ variant }) => variant === tasks[0]?.variant?.key) ??
      free[0]) as Worker
    this.#busy.set(worker, undefined)
    try {
      if (await this.#runTasks(worker, tasks)) return
    } catch (error) {
      this.#handBack(error)
    } finally {
      this.#busy.delete(worker)
    }
    await this.link.ask(job.moveToWait(token), TEARDOWN_MS).catch(() => {})
    throw new this.link.bullmq.WaitingError()
  }

  /** A job may name only what this agent has compared with its own checkout. */
  #check({ file, variant }: Task): void {
    const { files, profiles } = this.manifest
    if (!Object.hasOwn(files, file)) throw new Error(`${file} is not among the test files of the run.`)
    if (!variant) return
    const { key: _, profile, ...rest } = variant
    const isKnown = profile && Object.hasOwn(profiles, profile.name) && profiles[profile.name]?.[profile.browser]
    if (!isKnown || Object.keys(rest).length > 0)
      throw new Error("a job may change the config only to one of the run's profiles.")
  }

  /** Resolves to whether the job is done. */
  async #runTasks(worker: Worker, tasks: Task[]): Promise<boolean> {
    const { link } = this
    for (const task of tasks) {
      // What was shared before this job was enqueued must be readable in it.
      const [isReported] = await Promise.all([
        link.ask(link.redis.sismember(this.#keys.reported, task.id)),
        this.#obey(),
      ])
      if (isReported || this.#cancelled.has(task.id)) continue
      if (this.#isEnding || !(await worker.prepare(task)) || this.#isEnding) return false
      if (this.#cancelled.has(task.id)) continue
      this.#busy.set(worker, task)
      await worker.run(task)
      this.#busy.set(worker, undefined)
      if (this.#muted.has(worker)) return false
      await this.#outbox.flush()
      await link.ask(link.redis.sadd(this.#keys.reported, task.id))
      this.count++
    }
    return true
  }

  #report(worker: Worker, report: Report): void {
    const { root, outputDir } = this.kernel
    const send = (item: Report | Artifact): void => this.#outbox.add(worker.index, item)
    if (report.type === 'broken') this.#handBack(`its project does not start: ${report.error.message}`)
    else if (report.type === 'secret') this.#secrets.add(report.value)
    else if (!this.#muted.has(worker)) {
      const folder = folderName(this.#busy.get(worker)?.variant?.profile?.folder ?? '')
      try {
        for (const artifact of packArtifacts(report, root, outputDir, folder)) send(artifact)
      } catch (error) {
        send({ type: 'print', to: 'warn', text: `An agent could not read an artifact: ${toError(error).message}` })
      }
      for (const value of secretsQuotedBy(report, this.#secrets)) send({ type: 'secret', value })
      send(report)
    }
  }

  /** Follows the orders that have been given so far. */
  #obey(): Promise<void> {
    this.#obeyed = this.#obeyed.then(async () => {
      for (let more = true; more; ) {
        const orders = await this.link.ask(this.#orders.next(ORDERS_AT_ONCE))
        for (const order of orders) this.#follow(order)
        more = orders.length === ORDERS_AT_ONCE
      }
    })
    return this.#obeyed
  }

  #follow(order: Order): void {
    if (order.type === 'share') {
      Object.assign(this.#shared, order.update.data)
      for (const worker of this.#workers) worker.share(order.update)
    } else if (order.type === 'cancel') {
      for (const id of order.tasks) this.#cancelled.add(id)
      for (const [worker, task] of this.#busy) if (task && this.#cancelled.has(task.id)) worker.interrupt()
    } else this.#end(order.now)
  }

  #end(now: boolean): void {
    this.#isEnding = true
    void this.#taker?.pause(true)
    const running = now ? [...this.#busy.keys()] : []
    for (const worker of running) worker.interrupt()
    if (running.length === 0) return
    const kill = (): unknown => Promise.all(this.#workers.map(worker => worker.kill()))
    this.#lastResort ??= setTimeout(kill, this.kernel.cancelGrace + TEARDOWN_MS)
  }

  #handBack(fault?: unknown): void {
    if (fault) this.fault ??= toError(fault).message.replace(/\.$/, '')
    for (const [worker, task] of this.#busy) if (task) this.#muted.add(worker)
    this.#end(true)
  }
}
