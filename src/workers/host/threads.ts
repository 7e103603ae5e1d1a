import type { Project, ShareUpdate } from '../protocol.js'
import type { Assignment, Unit } from '../scheduling/scheduler.js'
import type { Dispatch, Transport } from './dispatch.js'
import type { Host } from './host.js'
import { type Employer, Worker } from './worker.js'

/** After a cancel, how much longer than `cancelGrace` threads get for their teardown. */
const TEARDOWN_MS = 5000

/** The transport for one machine. */
export class Threads implements Transport {
  readonly #workers: Worker[] = []
  readonly #employer: Employer
  /** The workers that are at work, each with its test if it is in one. */
  readonly #busy = new Map<Worker, Assignment | undefined>()
  #dispatch: Dispatch | undefined
  #onIdle = (): void => {}

  constructor(
    private readonly host: Host,
    project: Project,
    private readonly count: number,
  ) {
    this.#employer = {
      project,
      files: () => this.#dispatch?.files() ?? [],
      shared: () => host.shared,
      report: (worker, report) => host.receive(worker, report),
    }
  }

  async carry(dispatch: Dispatch): Promise<void> {
    const { signal } = dispatch.run
    let lastResort: NodeJS.Timeout | undefined
    const cancel = (): void => {
      for (const worker of this.#workers) worker.interrupt()
      const kill = (): unknown => Promise.all(this.#workers.map(worker => worker.kill()))
      lastResort = setTimeout(kill, this.host.kernel.cancelGrace + TEARDOWN_MS)
      this.wake()
    }
    signal.addEventListener('abort', cancel)
    this.#dispatch = dispatch
    await new Promise<void>(done => {
      this.#onIdle = done
      this.wake()
    })
    await Promise.all(this.#workers.map(worker => (this.host.keepsWarm ? worker.closeRun() : worker.close())))
    signal.removeEventListener('abort', cancel)
    clearTimeout(lastResort)
  }

  wake(): void {
    const dispatch = this.#dispatch
    if (!dispatch) return
    const { scheduler, run } = dispatch
    // A worker that never gets a test never starts a thread.
    while (this.#workers.length < Math.max(Math.min(this.count, dispatch.size), dispatch.lastPinned))
      this.#workers.push(new Worker(this.#workers.length + 1, this.#employer))
    for (const worker of this.#workers.filter(each => !this.#busy.has(each))) {
      const unit = run.stopped ? undefined : scheduler.take(worker)
      if (unit) this.#occupy(worker, dispatch, () => this.#runUnit(worker, unit, dispatch))
      else if (worker.suite && !scheduler.keepsSuiteOpen(worker))
        this.#occupy(worker, dispatch, () => worker.closeSuite())
    }
    if (this.#busy.size > 0) return
    dispatch.close()
    this.#dispatch = undefined
    this.#onIdle()
  }

  interrupt(assignments: Assignment[]): void {
    for (const [worker, running] of this.#busy) if (running && assignments.includes(running)) worker.interrupt()
  }

  share(update: ShareUpdate): void {
    for (const worker of this.#workers) worker.share(update)
  }

  async close(): Promise<void> {
    await Promise.all(this.#workers.map(worker => worker.close()))
  }

  #occupy(worker: Worker, dispatch: Dispatch, work: () => Promise<void>): void {
    this.#busy.set(worker, undefined)
    work()
      .catch(error => dispatch.breakOff(error))
      .finally(() => {
        this.#busy.delete(worker)
        this.wake()
      })
  }

  async #runUnit(worker: Worker, unit: Unit, dispatch: Dispatch): Promise<void> {
    for (const assignment of unit.assignments) {
      const isWanted = (): boolean => !dispatch.run.stopped && dispatch.isWaiting(assignment)
      if (!isWanted() || !(await worker.prepare(assignment.task)) || !isWanted()) continue
      this.#busy.set(worker, assignment)
      await worker.run(assignment.task)
      this.#busy.set(worker, undefined)
    }
    dispatch.scheduler.release(unit)
  }
}
