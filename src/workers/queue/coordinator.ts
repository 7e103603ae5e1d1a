import { randomUUID } from 'node:crypto'
import type { Queue } from 'bullmq'
import { realClock } from '../../base/clock.js'
import { RunthroughError } from '../../base/errors.js'
import { portablePath } from '../../base/paths.js'
import type { Dispatcher } from '../host/dispatcher.js'
import type { Host } from '../host/host.js'
import { browserNames, findProfiles } from '../scheduling/profiles.js'
import type { Assignment, TaskGroup } from '../scheduling/scheduler.js'
import { AgentRegistry } from './agent-registry.js'
import { describeCheckout } from './checkout.js'
import { Inbox } from './inbox.js'
import type { RedisConnection } from './redis-connection.js'
import {
  type AgentCommand,
  type Batch,
  expireRun,
  HEARTBEAT_MS,
  type JobData,
  keysOf,
  listRuns,
  type Manifest,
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
const BATCHES_PER_READ = 32
const JOBS_PER_WRITE = 500
/** After a cancel, how much longer than `cancelGrace` agents get to report. */
const LEAVE_MS = 5000
const CLEAR_MS = 5000

/** One run on a queue of its own: it enqueues tests as the scheduler releases them, and reads the agents' messages. */
export class Coordinator {
  readonly #id = randomUUID()
  readonly #keys = keysOf(this.#id)
  readonly #queue: Queue<JobData>
  readonly #commands: Stream<AgentCommand>
  readonly #batches: Stream<Batch>
  readonly #inbox: Inbox
  readonly #agentRegistry: AgentRegistry
  /** The group of each test that has been enqueued and has no outcome yet. */
  readonly #groups = new Map<Assignment, TaskGroup>()
  /** When each cancelled test is given up, in case its agent is dead. */
  readonly #giveUpAt = new Map<Assignment, number>()
  #hasSticky = false
  #isOpen = false
  /** The first write that failed. Writes are not awaited, as the connection keeps them in order. */
  #writeError: unknown

  constructor(
    private readonly host: Host,
    private readonly dispatcher: Dispatcher,
    private readonly connection: RedisConnection,
  ) {
    this.#queue = new connection.bullmq.Queue<JobData>(this.#id, {
      connection: connection.redis,
      prefix: PREFIX,
      defaultJobOptions: { removeOnComplete: true },
      // Nobody reads BullMQ's own events.
      streams: { events: { maxLen: 10 } },
    }).on('error', () => {})
    this.#commands = new Stream(connection.redis, this.#keys.orders)
    this.#batches = new Stream(connection.redis, this.#keys.batches)
    this.#inbox = new Inbox(host, dispatcher, assignment => this.#finished(assignment))
    this.#agentRegistry = new AgentRegistry(host.kernel.output)
  }

  async execute(): Promise<void> {
    const { dispatcher, connection } = this
    const { signal } = dispatcher.run
    let disconnectTimer: NodeJS.Timeout | undefined
    const cancel = (): void => {
      disconnectTimer = realClock.setTimeout(() => connection.close(), this.#graceMs + CLEAR_MS)
    }
    signal.addEventListener('abort', cancel)
    try {
      await this.#publishRun()
      await this.#readUntil(() => {
        if (dispatcher.run.stopped || dispatcher.unfinished === 0) dispatcher.close()
        else this.#agentRegistry.assertHasAgent(connection.queueConfig)
        return !dispatcher.isOpen
      })
      await this.#endRun()
    } finally {
      this.#isOpen = false
      dispatcher.close()
      await connection.waitFor(this.#clear(), CLEAR_MS).catch(() => {})
      signal.removeEventListener('abort', cancel)
      realClock.clearTimeout(disconnectTimer)
    }
  }

  /** Frees the locks of tests that were withdrawn, and enqueues what can start. */
  wake(): void {
    for (const assignment of [...this.#groups.keys()])
      if (this.dispatcher.isFinished(assignment)) this.#finished(assignment)
    this.#enqueueFree()
  }

  interrupt(assignments: Assignment[]): void {
    this.send({ type: 'cancel', tasks: assignments.map(({ task }) => task.id) })
    for (const assignment of assignments) this.#giveUpAt.set(assignment, realClock.now() + this.#graceMs)
  }

  send(command: AgentCommand): void {
    this.#write(this.#commands.add(command))
  }

  get #graceMs(): number {
    return this.host.kernel.cancelGrace + LEAVE_MS
  }

  async #publishRun(): Promise<void> {
    const { kernel, shared, isPool } = this.host
    const { redis, queueConfig } = this.connection
    // A pool's later calls may bring any of the project's tests.
    const later = isPool ? kernel.runner.files.orDefault().map(file => portablePath(kernel.root, file)) : []
    const profiles = kernel.opts.profiles?.length ? findProfiles(kernel) : []
    const manifest: Manifest = {
      version: VERSION,
      name: queueConfig.name,
      files: await describeCheckout(kernel, [...new Set([...this.dispatcher.files(), ...later])]),
      profiles: Object.fromEntries(profiles.map(({ name }) => [name, browserNames(kernel.config, name)])),
      prints: Boolean(kernel.opts.print),
      options: Object.fromEntries(SHARED_OPTIONS.map(name => [name, kernel.opts[name]])),
      records: [...kernel.reporters.chosen().keys()].some(name => name !== 'junit'),
    }
    manifest.options.colors = kernel.output.colors.red('x') !== 'x'
    await this.connection.waitFor(listRuns(redis))
    this.send({ type: 'share', update: { data: shared } })
    this.#write(redis.set(this.#keys.manifest, JSON.stringify(manifest), 'PX', SILENCE_MS.coordinator))
    this.#write(redis.zadd(RUNS, realClock.dateNow(), this.#id))
    this.#isOpen = true
    this.#enqueueFree()
    kernel.output.print(`Queued ${this.dispatcher.size} tests at ${queueConfig.shown}, as run ${this.#id.slice(0, 8)}.`)
  }

  #enqueueFree(): void {
    if (this.#isOpen && !this.dispatcher.run.stopped) this.#enqueue(this.dispatcher.scheduler.takeAll())
  }

  #enqueue(groups: TaskGroup[]): void {
    // Tests that had to wait for a lock go to the front, unless that would pull workers out of their suites.
    const lifo = this.#groups.size > 0 && !this.#hasSticky
    const jobs = groups.map(group => {
      const left = group.assignments.filter(each => !this.dispatcher.isFinished(each))
      for (const assignment of left) this.#groups.set(assignment, group)
      this.#hasSticky ||= group.sticky
      const opts = { jobId: `task-${left[0]?.task.id}`, lifo: lifo && group.locks.length > 0 }
      return { name: 'tests', data: { tasks: left.map(({ task }) => task) }, opts }
    })
    for (let at = 0; at < jobs.length; at += JOBS_PER_WRITE)
      this.#write(this.#queue.addBulk(jobs.slice(at, at + JOBS_PER_WRITE)))
  }

  #finished(assignment: Assignment): void {
    const group = this.#groups.get(assignment)
    this.#groups.delete(assignment)
    if (!group?.locks.length || group.assignments.some(each => this.#groups.has(each))) return
    this.dispatcher.scheduler.release(group)
    this.#enqueueFree()
  }

  #write(written: Promise<unknown>): void {
    this.connection.waitFor(written).catch(error => {
      this.#writeError ??= error
    })
  }

  /** Reads agents' messages until `isOver`. With `eager`, the agent registry is refreshed before every read. */
  async #readUntil(isOver: () => boolean, eager = false): Promise<void> {
    for (let beatAt = 0; ; ) {
      if (eager || realClock.now() >= beatAt) {
        await this.connection.waitFor(this.#heartbeat())
        beatAt = realClock.now() + HEARTBEAT_MS
      }
      const batches = await this.connection.waitFor(this.#batches.next(BATCHES_PER_READ))
      for (const batch of batches) this.#inbox.take(batch)
      if (this.#writeError) throw this.#writeError
      const hasMore = batches.length === BATCHES_PER_READ
      if (!(eager && hasMore) && isOver()) return
      if (!hasMore) await realClock.delay(POLL_MS)
    }
  }

  async #heartbeat(): Promise<void> {
    const { redis } = this.connection
    const [isKnown, agents, failed] = await Promise.all([
      redis.pexpire(this.#keys.manifest, SILENCE_MS.coordinator),
      redis.hgetall(this.#keys.agents),
      this.#queue.getFailed(),
      redis.xtrim(this.#keys.batches, 'MINID', this.#batches.cursor),
    ])
    if (!isKnown) throw new Error('it no longer holds this run. It was restarted or emptied, or is short of memory.')
    this.#agentRegistry.update(agents)
    for (const job of failed) {
      await job.remove()
      await this.#failJob(job.data, job.failedReason)
    }
    for (const [assignment, time] of this.#giveUpAt) {
      if (realClock.now() < time) continue
      this.#giveUpAt.delete(assignment)
      this.#inbox.lose(assignment, new RunthroughError('The run was cancelled.', { code: 'CANCELLED' }))
    }
  }

  /** Fails the test that a failed job had reached. The rest of a serial feature is enqueued again. */
  async #failJob({ tasks }: JobData, reason: string): Promise<void> {
    for (const { id } of tasks) {
      const assignment = this.dispatcher.assignmentOf(id)
      const group = assignment && this.#groups.get(assignment)
      // The messages of a test that finished may not have been read yet.
      if (!group || (await this.connection.redis.sismember(this.#keys.reported, id))) continue
      const message = /stalled/.test(reason)
        ? `${TAKEOVER.maxStalledCount + 1} agents in a row were lost while they ran this test.`
        : `An agent could not run this test: ${reason}`
      this.#inbox.lose(assignment, new RunthroughError(message, { code: 'AGENT_LOST' }))
      const rest = group.assignments.slice(group.assignments.indexOf(assignment) + 1)
      if (rest.some(each => this.#groups.has(each))) this.#enqueue([{ ...group, assignments: rest }])
      return
    }
  }

  /** Ends the run on the agents, and reads their last messages: `AfterSuite` and `teardown` can still fail it. */
  async #endRun(): Promise<void> {
    const { dispatcher } = this
    let sent: boolean | undefined
    const sendEnd = (): void => {
      // Once every test has an outcome, whatever still runs is a duplicate.
      const now = dispatcher.run.signal.aborted || dispatcher.unfinished === 0
      if (now !== sent) this.send({ type: 'end', now })
      sent = now
    }
    sendEnd()
    await this.#readUntil(() => {
      sendEnd()
      return !this.#agentRegistry.isServed
    }, true)
  }

  async #clear(): Promise<void> {
    await this.connection.redis.del(this.#keys.manifest)
    await this.#queue.drain()
    await this.#queue.close()
    await expireRun(this.connection.redis, this.#id)
  }
}
