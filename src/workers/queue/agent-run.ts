import { randomUUID } from 'node:crypto'
import { realpathSync } from 'node:fs'
import type { Job, Worker as QueueWorker } from 'bullmq'
import { realClock } from '../../base/clock.js'
import { toError } from '../../base/errors.js'
import type { PlainObject } from '../../base/objects.js'
import type { Kernel } from '../../kernel/kernel.js'
import { Worker, type WorkerOwner } from '../host/worker.js'
import { workerSettingsOf } from '../host/worker-settings.js'
import type { Task, WorkerMessage } from '../protocol.js'
import { folderName } from '../scheduling/profiles.js'
import { packArtifacts } from './artifacts.js'
import { secretsQuotedBy } from './failures.js'
import { Outbox } from './outbox.js'
import type { RedisConnection } from './redis-connection.js'
import type { AgentCommand, Artifact, JobData, Manifest } from './wire.js'
import { keysOf, PREFIX, SHARED_OPTIONS, Stream, TAKEOVER } from './wire.js'

const POLL_MS = 100
const COMMANDS_PER_READ = 1000
/** After a cancel, how much longer than `cancelGrace` threads get for their teardown. */
const TEARDOWN_MS = 3000

/** An agent's work for one run, on threads that serve no other. */
export class AgentRun {
  /** Why the agent cannot go on with this run, if it cannot. */
  fatalError: string | undefined
  /** How many tests it has reported. */
  count = 0
  readonly #keys: ReturnType<typeof keysOf>
  readonly #commands: Stream<AgentCommand>
  readonly #outbox: Outbox
  readonly #workers: Worker[]
  readonly #shared: PlainObject = {}
  readonly #secrets = new Set<string>()
  /** The workers that have a job, each with the task that it is running, if any. */
  readonly #busy = new Map<Worker, Task | undefined>()
  /** The workers whose test will go to another agent, so that the rest of it is not reported. */
  readonly #muted = new Set<Worker>()
  readonly #cancelled = new Set<number>()
  readonly #jobs = new Set<Promise<unknown>>()
  #commandsRead: Promise<void> = Promise.resolve()
  #queueWorker: QueueWorker<JobData> | undefined
  #isEnding = false
  #killTimer: NodeJS.Timeout | undefined

  constructor(
    private readonly kernel: Kernel,
    private readonly connection: RedisConnection,
    private readonly run: string,
    private readonly manifest: Manifest,
    workers: number,
  ) {
    this.#keys = keysOf(run)
    this.#commands = new Stream(connection.redis, this.#keys.orders)
    this.#outbox = new Outbox(connection, this.#keys.batches, { agent: randomUUID(), root: realpathSync(kernel.root) })
    const settings = { ...workerSettingsOf(kernel), prints: manifest.prints }
    for (const name of SHARED_OPTIONS)
      if (manifest.options[name] !== undefined) Reflect.set(settings.options, name, manifest.options[name])
    // No reporter runs in a thread, but naming one makes the thread keep what reports show.
    if (manifest.records) settings.options.reporter = 'json'
    const owner: WorkerOwner = {
      settings,
      files: () => Object.keys(manifest.files),
      shared: () => this.#shared,
      onMessage: (worker, message) => this.#send(worker, message),
    }
    this.#workers = Array.from({ length: workers }, (_, at) => new Worker(at + 1, owner))
  }

  /** Takes jobs until the run is over. When `signal` aborts, the running tests go back to the queue. */
  async work(signal: AbortSignal): Promise<void> {
    const { connection } = this
    const processor = (job: Job<JobData>, token?: string): Promise<void> => this.#track(this.#process(job, token))
    const queueWorker = new connection.bullmq.Worker<JobData>(this.run, processor, {
      connection: connection.redis,
      prefix: PREFIX,
      concurrency: this.#workers.length,
      runRetryDelay: 500,
      drainDelay: 1,
      ...TAKEOVER,
    }).on('error', () => {})
    this.#queueWorker = queueWorker
    const quit = (): void => this.#requeue()
    signal.addEventListener('abort', quit)
    if (signal.aborted) quit()
    while (!this.#isEnding) await this.#poll()
    // A run that is ending can still be cancelled.
    while (this.#jobs.size > 0) await Promise.race([this.#poll(), Promise.allSettled(this.#jobs)])
    await Promise.all(this.#workers.map(worker => worker.close()))
    realClock.clearTimeout(this.#killTimer)
    signal.removeEventListener('abort', quit)
    await this.#outbox.flush().catch(() => {})
    await connection.waitFor(queueWorker.close(true), TEARDOWN_MS).catch(() => {})
  }

  async #poll(): Promise<void> {
    try {
      await this.#readCommands()
      if (!(await this.connection.waitFor(this.connection.redis.exists(this.#keys.manifest)))) this.#requeue()
    } catch (error) {
      this.#requeue(error)
    }
    // Sleep after an error too: it would repeat at once, and starve the threads' messages.
    await realClock.delay(POLL_MS)
  }

  #track(job: Promise<void>): Promise<void> {
    this.#jobs.add(job)
    return job.finally(() => this.#jobs.delete(job))
  }

  async #process(job: Job<JobData>, token: string | undefined): Promise<void> {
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
      this.#requeue(error)
    } finally {
      this.#busy.delete(worker)
    }
    await this.connection.waitFor(job.moveToWait(token), TEARDOWN_MS).catch(() => {})
    throw new this.connection.bullmq.WaitingError()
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
    const { connection } = this
    for (const task of tasks) {
      // What was shared before this job was enqueued must be readable in it.
      const [isReported] = await Promise.all([
        connection.waitFor(connection.redis.sismember(this.#keys.reported, task.id)),
        this.#readCommands(),
      ])
      if (isReported || this.#cancelled.has(task.id)) continue
      if (this.#isEnding || !(await worker.prepare(task)) || this.#isEnding) return false
      if (this.#cancelled.has(task.id)) continue
      this.#busy.set(worker, task)
      await worker.run(task)
      this.#busy.set(worker, undefined)
      if (this.#muted.has(worker)) return false
      await this.#outbox.flush()
      await connection.waitFor(connection.redis.sadd(this.#keys.reported, task.id))
      this.count++
    }
    return true
  }

  #send(worker: Worker, message: WorkerMessage): void {
    const { root, outputDir } = this.kernel
    const send = (item: WorkerMessage | Artifact): void => this.#outbox.add(worker.index, item)
    if (message.type === 'broken') this.#requeue(`its project does not start: ${message.error.message}`)
    else if (message.type === 'secret') this.#secrets.add(message.value)
    else if (!this.#muted.has(worker)) {
      const folder = folderName(this.#busy.get(worker)?.variant?.profile?.folder ?? '')
      try {
        for (const artifact of packArtifacts(message, root, outputDir, folder)) send(artifact)
      } catch (error) {
        send({ type: 'print', to: 'warn', text: `An agent could not read an artifact: ${toError(error).message}` })
      }
      for (const value of secretsQuotedBy(message, this.#secrets)) send({ type: 'secret', value })
      send(message)
    }
  }

  /** Applies the commands that the coordinator has sent so far. */
  #readCommands(): Promise<void> {
    this.#commandsRead = this.#commandsRead.then(async () => {
      for (let more = true; more; ) {
        const commands = await this.connection.waitFor(this.#commands.next(COMMANDS_PER_READ))
        for (const command of commands) this.#apply(command)
        more = commands.length === COMMANDS_PER_READ
      }
    })
    return this.#commandsRead
  }

  #apply(command: AgentCommand): void {
    if (command.type === 'share') {
      Object.assign(this.#shared, command.update.data)
      for (const worker of this.#workers) worker.share(command.update)
    } else if (command.type === 'cancel') {
      for (const id of command.tasks) this.#cancelled.add(id)
      for (const [worker, task] of this.#busy) if (task && this.#cancelled.has(task.id)) worker.interrupt()
    } else this.#end(command.now)
  }

  #end(now: boolean): void {
    this.#isEnding = true
    void this.#queueWorker?.pause(true)
    const running = now ? [...this.#busy.keys()] : []
    for (const worker of running) worker.interrupt()
    if (running.length === 0) return
    const kill = (): unknown => Promise.all(this.#workers.map(worker => worker.kill()))
    this.#killTimer ??= realClock.setTimeout(kill, this.kernel.cancelGrace + TEARDOWN_MS)
  }

  #requeue(fatalError?: unknown): void {
    if (fatalError) this.fatalError ??= toError(fatalError).message.replace(/\.$/, '')
    for (const [worker, task] of this.#busy) if (task) this.#muted.add(worker)
    this.#end(true)
  }
}
