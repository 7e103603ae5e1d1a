import { realClock } from '../../base/clock.js'
import { grace } from '../../base/grace.js'
import type { ShareUpdate, WorkerSettings } from '../protocol.js'
import type { Assignment, TaskGroup } from '../scheduling/scheduler.js'
import type { Dispatcher, Transport } from './dispatcher.js'
import type { Host } from './host.js'
import { Worker, type WorkerOwner } from './worker.js'

/** After a cancel, how much longer than `cancelGrace` threads get for their teardown. */
const TEARDOWN_MS = grace('workerTeardown', 5000)

/** The transport for one machine. */
export class ThreadTransport implements Transport {
  readonly #workers: Worker[] = []
  readonly #owner: WorkerOwner
  /** The busy workers, each with the test that it is running, if any. */
  readonly #busy = new Map<Worker, Assignment | undefined>()
  #dispatcher: Dispatcher | undefined
  #onIdle = (): void => {}

  constructor(
    private readonly host: Host,
    settings: WorkerSettings,
    private readonly count: number,
  ) {
    this.#owner = {
      settings,
      files: () => this.#dispatcher?.files() ?? [],
      shared: () => host.shared,
      onMessage: (worker, message) => host.receive(worker, message),
    }
  }

  async execute(dispatcher: Dispatcher): Promise<void> {
    const { signal } = dispatcher.run
    let killTimer: NodeJS.Timeout | undefined
    const cancel = (): void => {
      for (const worker of this.#workers) worker.interrupt()
      const kill = (): unknown => Promise.all(this.#workers.map(worker => worker.kill()))
      killTimer = realClock.setTimeout(kill, this.host.kernel.cancelGrace + TEARDOWN_MS)
      this.wake()
    }
    signal.addEventListener('abort', cancel)
    this.#dispatcher = dispatcher
    await new Promise<void>(done => {
      this.#onIdle = done
      this.wake()
    })
    await Promise.all(this.#workers.map(worker => (this.host.keepsWarm ? worker.closeRun() : worker.close())))
    signal.removeEventListener('abort', cancel)
    realClock.clearTimeout(killTimer)
  }

  wake(): void {
    const dispatcher = this.#dispatcher
    if (!dispatcher) return
    const { scheduler, run } = dispatcher
    // A worker that never gets a test never starts a thread.
    while (this.#workers.length < Math.max(Math.min(this.count, dispatcher.size), dispatcher.lastPinned))
      this.#workers.push(new Worker(this.#workers.length + 1, this.#owner))
    for (const worker of this.#workers.filter(each => !this.#busy.has(each))) {
      const group = run.stopped ? undefined : scheduler.take(worker)
      if (group) this.#occupy(worker, dispatcher, () => this.#runTaskGroup(worker, group, dispatcher))
      else if (worker.suite && !scheduler.keepsSuiteOpen(worker))
        this.#occupy(worker, dispatcher, () => worker.closeSuite())
    }
    if (this.#busy.size > 0) return
    dispatcher.close()
    this.#dispatcher = undefined
    this.#onIdle()
  }

  interrupt(assignments: Assignment[]): void {
    for (const [worker, running] of this.#busy) if (running && assignments.includes(running)) worker.interrupt()
  }

  share(update: ShareUpdate): void {
    for (const worker of this.#workers) worker.share(update)
  }

  refresh(all: boolean): void {
    for (const worker of this.#workers) worker.refresh(all)
  }

  async close(): Promise<void> {
    await Promise.all(this.#workers.map(worker => worker.close()))
  }

  #occupy(worker: Worker, dispatcher: Dispatcher, work: () => Promise<void>): void {
    this.#busy.set(worker, undefined)
    work()
      .catch(error => dispatcher.failRun(error))
      .finally(() => {
        this.#busy.delete(worker)
        this.wake()
      })
  }

  async #runTaskGroup(worker: Worker, group: TaskGroup, dispatcher: Dispatcher): Promise<void> {
    for (const assignment of group.assignments) {
      const isWanted = (): boolean => !dispatcher.run.stopped && dispatcher.isWaiting(assignment)
      if (!isWanted() || !(await worker.prepare(assignment.task)) || !isWanted()) continue
      this.#busy.set(worker, assignment)
      await worker.run(assignment.task)
      this.#busy.set(worker, undefined)
    }
    dispatcher.scheduler.release(group)
  }
}
