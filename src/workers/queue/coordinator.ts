import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Queue } from 'bullmq'
import { RunthroughError } from '../../base/errors.js'
import { portablePath } from '../../base/paths.js'
import type { Dispatch } from '../host/dispatch.js'
import type { Host } from '../host/host.js'
import { browserNames, findProfiles } from '../scheduling/profiles.js'
import type { Assignment, Unit } from '../scheduling/scheduler.js'
import { describeCheckout } from './checkout.js'
import { Inbox } from './inbox.js'
import type { Link } from './link.js'
import { Roster } from './roster.js'
import {
  type Batch,
  BEAT_MS,
  expireRun,
  type JobData,
  keysOf,
  listRuns,
  type Manifest,
  type Order,
  PREFIX,
  RUNS,
  SHARED_OPTIONS,
  SILENCE_MS,
  Stream,
  TAKEOVER,
  VERSION,
} from './wire.js'

const POLL_MS = 25
/** A batch can hold an artifact, so few are read at once. */
const BATCHES_AT_ONCE = 32
const JOBS_AT_ONCE = 500
/** After a cancel, how much longer than `cancelGrace` agents get to report. */
const LEAVE_MS = 5000
const CLEAR_MS = 5000

/** One run on a queue of its own: it enqueues what the scheduler frees, and follows the agents. */
export class Coordinator {
  readonly #id = randomUUID()
  readonly #keys = keysOf(this.#id)
  readonly #queue: Queue<JobData>
  readonly #orders: Stream<Order>
  readonly #batches: Stream<Batch>
  readonly #inbox: Inbox
  readonly #roster: Roster
  /** The unit of each test that has been enqueued and has no outcome yet. */
  readonly #units = new Map<Assignment, Unit>()
  /** When each cancelled test is given up, in case its agent is dead. */
  readonly #giveUpAt = new Map<Assignment, number>()
  #hasSticky = false
  #isOpen = false
  /** The first write that failed. Writes are not awaited, as the connection keeps them in order. */
  #fault: unknown

  constructor(
    private readonly host: Host,
    private readonly dispatch: Dispatch,
    private readonly link: Link,
  ) {
    this.#queue = new link.bullmq.Queue<JobData>(this.#id, {
      connection: link.redis,
      prefix: PREFIX,
      defaultJobOptions: { removeOnComplete: true },
      // Nobody reads BullMQ's own events.
      streams: { events: { maxLen: 10 } },
    }).on('error', () => {})
    this.#orders = new Stream(link.redis, this.#keys.orders)
    this.#batches = new Stream(link.redis, this.#keys.batches)
    this.#inbox = new Inbox(host, dispatch, assignment => this.#finished(assignment))
    this.#roster = new Roster(host.kernel.output)
  }

  async carry(): Promise<void> {
    const { dispatch, link } = this
    const { signal } = dispatch.run
    let lastResort: NodeJS.Timeout | undefined
    const cancel = (): void => {
      lastResort = setTimeout(() => link.close(), this.#graceMs + CLEAR_MS)
    }
    signal.addEventListener('abort', cancel)
    try {
      await this.#announce()
      await this.#follow(() => {
        if (dispatch.run.stopped || dispatch.unfinished === 0) dispatch.close()
        else this.#roster.assertAttended(link.address)
        return !dispatch.isOpen
      })
      await this.#dismiss()
    } finally {
      this.#isOpen = false
      dispatch.close()
      await link.ask(this.#clear(), CLEAR_MS).catch(() => {})
      signal.removeEventListener('abort', cancel)
      clearTimeout(lastResort)
    }
  }

  /** Frees the locks of tests that were withdrawn, and enqueues what can start. */
  wake(): void {
    for (const assignment of [...this.#units.keys()])
      if (this.dispatch.isFinished(assignment)) this.#finished(assignment)
    this.#enqueueFree()
  }

  interrupt(assignments: Assignment[]): void {
    this.order({ type: 'cancel', tasks: assignments.map(({ task }) => task.id) })
    for (const assignment of assignments) this.#giveUpAt.set(assignment, performance.now() + this.#graceMs)
  }

  order(order: Order): void {
    this.#write(this.#orders.add(order))
  }

  get #graceMs(): number {
    return this.host.kernel.cancelGrace + LEAVE_MS
  }

  async #announce(): Promise<void> {
    const { kernel, shared, takesCalls } = this.host
    const { redis, address } = this.link
    // A pool's later calls may bring any of the project's tests.
    const later = takesCalls ? kernel.runner.files.orDefault().map(file => portablePath(kernel.root, file)) : []
    const profiles = kernel.opts.profiles?.length ? findProfiles(kernel) : []
    const manifest: Manifest = {
      version: VERSION,
      name: address.name,
      files: await describeCheckout(kernel, [...new Set([...this.dispatch.files(), ...later])]),
      profiles: Object.fromEntries(profiles.map(({ name }) => [name, browserNames(kernel.config, name)])),
      prints: Boolean(kernel.opts.print),
      options: Object.fromEntries(SHARED_OPTIONS.map(name => [name, kernel.opts[name]])),
      records: [...kernel.reporters.chosen().keys()].some(name => name !== 'junit'),
    }
    manifest.options.colors = kernel.output.colors.red('x') !== 'x'
    await this.link.ask(listRuns(redis))
    this.order({ type: 'share', update: { data: shared } })
    this.#write(redis.set(this.#keys.manifest, JSON.stringify(manifest), 'PX', SILENCE_MS.coordinator))
    this.#write(redis.zadd(RUNS, Date.now(), this.#id))
    this.#isOpen = true
    this.#enqueueFree()
    kernel.output.print(`Queued ${this.dispatch.size} tests at ${address.shown}, as run ${this.#id.slice(0, 8)}.`)
  }

  #enqueueFree(): void {
    if (this.#isOpen && !this.dispatch.run.stopped) this.#enqueue(this.dispatch.scheduler.takeAll())
  }

  #enqueue(units: Unit[]): void {
    // Tests that had to wait for a lock go to the front, unless that would pull workers out of their suites.
    const lifo = this.#units.size > 0 && !this.#hasSticky
    const jobs = units.map(unit => {
      const left = unit.assignments.filter(each => !this.dispatch.isFinished(each))
      for (const assignment of left) this.#units.set(assignment, unit)
      this.#hasSticky ||= unit.sticky
      const opts = { jobId: `task-${left[0]?.task.id}`, lifo: lifo && unit.locks.length > 0 }
      return { name: 'tests', data: { tasks: left.map(({ task }) => task) }, opts }
    })
    for (let at = 0; at < jobs.length; at += JOBS_AT_ONCE)
      this.#write(this.#queue.addBulk(jobs.slice(at, at + JOBS_AT_ONCE)))
  }

  #finished(assignment: Assignment): void {
    const unit = this.#units.get(assignment)
    this.#units.delete(assignment)
    if (!unit?.locks.length || unit.assignments.some(each => this.#units.has(each))) return
    this.dispatch.scheduler.release(unit)
    this.#enqueueFree()
  }

  #write(written: Promise<unknown>): void {
    this.link.ask(written).catch(error => {
      this.#fault ??= error
    })
  }

  /** Reads what agents send until `isOver`. With `closely`, the roster is never older than the last read. */
  async #follow(isOver: () => boolean, closely = false): Promise<void> {
    for (let beatAt = 0; ; ) {
      if (closely || performance.now() >= beatAt) {
        await this.link.ask(this.#beat())
        beatAt = performance.now() + BEAT_MS
      }
      const batches = await this.link.ask(this.#batches.next(BATCHES_AT_ONCE))
      for (const batch of batches) this.#inbox.take(batch)
      if (this.#fault) throw this.#fault
      const hasMore = batches.length === BATCHES_AT_ONCE
      if (!(closely && hasMore) && isOver()) return
      if (!hasMore) await sleep(POLL_MS)
    }
  }

  async #beat(): Promise<void> {
    const { redis } = this.link
    const [isKnown, agents, failed] = await Promise.all([
      redis.pexpire(this.#keys.manifest, SILENCE_MS.coordinator),
      redis.hgetall(this.#keys.agents),
      this.#queue.getFailed(),
      redis.xtrim(this.#keys.batches, 'MINID', this.#batches.place),
    ])
    if (!isKnown) throw new Error('it no longer holds this run. It was restarted or emptied, or is short of memory.')
    this.#roster.update(agents)
    for (const job of failed) {
      await job.remove()
      await this.#giveUp(job.data, job.failedReason)
    }
    for (const [assignment, time] of this.#giveUpAt) {
      if (performance.now() < time) continue
      this.#giveUpAt.delete(assignment)
      this.#inbox.lose(assignment, new RunthroughError('The run was cancelled.', { code: 'CANCELLED' }))
    }
  }

  /** Fails the test that a failed job had got to. The rest of a serial feature is enqueued again. */
  async #giveUp({ tasks }: JobData, reason: string): Promise<void> {
    for (const { id } of tasks) {
      const assignment = this.dispatch.assignmentOf(id)
      const unit = assignment && this.#units.get(assignment)
      // The report of a test that got through may not have been read yet.
      if (!unit || (await this.link.redis.sismember(this.#keys.reported, id))) continue
      const message = /stalled/.test(reason)
        ? `${TAKEOVER.maxStalledCount + 1} agents in a row were lost while they ran this test.`
        : `An agent could not run this test: ${reason}`
      this.#inbox.lose(assignment, new RunthroughError(message, { code: 'AGENT_LOST' }))
      const rest = unit.assignments.slice(unit.assignments.indexOf(assignment) + 1)
      if (rest.some(each => this.#units.has(each))) this.#enqueue([{ ...unit, assignments: rest }])
      return
    }
  }

  /** Tells the agents that the run is over, and hears them out: `AfterSuite` and `teardown` can still fail it. */
  async #dismiss(): Promise<void> {
    const { dispatch } = this
    let told: boolean | undefined
    const tell = (): void => {
      // When all tests are in, whatever still runs is a second copy.
      const now = dispatch.run.signal.aborted || dispatch.unfinished === 0
      if (now !== told) this.order({ type: 'end', now })
      told = now
    }
    tell()
    await this.#follow(() => {
      tell()
      return !this.#roster.isServed
    }, true)
  }

  async #clear(): Promise<void> {
    await this.link.redis.del(this.#keys.manifest)
    await this.#queue.drain()
    await this.#queue.close()
    await expireRun(this.link.redis, this.#id)
  }
}
