import { jobOfError } from '../../base/errors.js'
import type { PlainObject } from '../../base/objects.js'
import type { Command, ShareUpdate, Task, WorkerMessage, WorkerSettings } from '../protocol.js'
import type { WorkerStatus } from '../scheduling/scheduler.js'
import { serializeError } from '../serialize.js'
import { Thread } from './thread.js'

/** What a worker needs from its owner: a host or an agent. */
export interface WorkerOwner {
  settings: WorkerSettings
  /** The test files for a thread to load. */
  files(): string[]
  shared(): PlainObject
  onMessage(worker: Worker, message: WorkerMessage): void
}

const MAX_ROW_SETS = 100

/** A numbered worker slot. It starts a thread when it needs one, and replaces a thread that has died. */
export class Worker implements WorkerStatus {
  variant: string | undefined
  #thread: Thread | undefined
  #hasRun = false
  /** The last task, while its suite is open. */
  #last: Task | undefined
  /** The job of the last task, to which code that is still running most likely belongs. */
  #lastJob: string | undefined
  /** Whether the open suite has had a failed hook or a cancel, which another job must not inherit. */
  #isSpoilt = false
  /** The lists of rows that the thread has been sent in this run, each with its number. */
  readonly #rowSets = new Map<readonly string[], number>()
  #refresh: { all: boolean } | undefined

  constructor(
    readonly index: number,
    private readonly owner: WorkerOwner,
  ) {}

  get suite(): string | undefined {
    return this.#thread?.death ? undefined : this.#last?.suite
  }

  /** Gets a thread ready for a task. Resolves to false if the project does not start in it. */
  async prepare(task: Task): Promise<boolean> {
    if (this.suite !== task.suite || (this.#isSpoilt && this.#lastJob !== task.job?.id)) await this.closeSuite()
    if (this.#thread && (this.#thread.death || this.variant !== task.variant?.key)) await this.close()
    if (this.#hasRun) return true
    const refresh = this.#refresh
    this.#refresh = undefined
    this.#rowSets.clear()
    this.#send({ type: 'begin', about: 'worker' })
    const error =
      (this.#thread ? undefined : await this.#start(task)) ??
      (await this.#thread?.call({ type: 'open', files: this.owner.files(), first: task, refresh }))
    this.#hasRun = !error
    if (error) this.#send({ type: 'broken', error: serializeError(error) })
    this.#send({ type: 'end' })
    if (error) await this.close()
    return !error
  }

  /** Runs a task that `prepare` was called for. */
  run(task: Task): Promise<void> {
    this.#last = task
    this.#lastJob = task.job?.id
    return this.#call({ type: 'test', task: this.#withRowSet(task) }, 'test', task)
  }

  #withRowSet(task: Task): Task {
    if (!task.row) return task
    const known = this.#rowSets.get(task.row.digests)
    if (known !== undefined) return { ...task, row: undefined, rowSet: known }
    // An agent gets a new list with each task.
    if (this.#rowSets.size >= MAX_ROW_SETS) this.#rowSets.clear()
    const rowSet = this.#rowSets.size
    this.#rowSets.set(task.row.digests, rowSet)
    return { ...task, rowSet }
  }

  async closeSuite(): Promise<void> {
    const task = this.#last
    if (task && !this.#thread?.death) await this.#call({ type: 'closeSuite' }, 'suite', task)
    this.#last = undefined
    this.#isSpoilt = false
  }

  /** Ends the thread's run. The thread stays warm. */
  async closeRun(): Promise<void> {
    await this.closeSuite()
    if (this.#hasRun && !this.#thread?.death) await this.#call({ type: 'closeRun' }, 'worker')
    this.#hasRun = false
  }

  async close(): Promise<void> {
    await this.closeRun()
    if (this.#thread && !this.#thread.death) await this.#call({ type: 'teardown' }, 'worker')
    await this.#thread?.end()
    this.#thread = undefined
  }

  share(update: ShareUpdate): void {
    this.#thread?.send({ type: 'share', update })
  }

  /** Makes a warm thread look at the disk again before its next run. */
  refresh(all: boolean): void {
    if (this.#thread) this.#refresh = { all: all || Boolean(this.#refresh?.all) }
  }

  interrupt(): void {
    this.#isSpoilt = true
    this.#thread?.interrupt()
  }

  async kill(): Promise<void> {
    await this.#thread?.kill()
  }

  #start({ variant }: Task): Promise<Error | undefined> {
    const { settings, shared } = this.owner
    this.variant = variant?.key
    this.#thread = new Thread(
      { ...settings, index: this.index, variant, shared: shared() },
      message => this.#send(message),
      error => {
        if (this.#lastJob) jobOfError.set(error, this.#lastJob)
        this.#send({ type: 'lost', error: serializeError(error) })
      },
    )
    return this.#thread.start()
  }

  async #call(command: Command, about: 'test' | 'suite' | 'worker', task?: Task): Promise<void> {
    this.#send({ type: 'begin', about, task: task?.id })
    const error = await this.#thread?.call(command)
    if (error) this.#send({ type: 'lost', error: serializeError(error) })
    this.#send({ type: 'end' })
  }

  #send(message: WorkerMessage): void {
    if (message.type === 'failedHook' || message.type === 'stop') this.#isSpoilt = true
    this.owner.onMessage(this, message)
  }
}
