import { groupBy } from '../../base/objects.js'
import type { Suite, Test } from '../../model/test.js'
import type { Task } from '../protocol.js'
import { isSerial, locksOf } from './groups.js'

/** A task, with what only the host knows of it. */
export interface Assignment {
  task: Task
  test: Test
  /** The worker that must run it, from 1. Without one, any may. */
  worker: number | undefined
  /** Milliseconds that it is expected to take. */
  weight: number
}

/** The tasks that go to a worker together: one test, or those of a serial feature. */
export interface TaskGroup {
  assignments: Assignment[]
  suite: string
  variant: string | undefined
  worker: number | undefined
  locks: string[]
  serial: boolean
  /** Whether its suite has set-up that a worker must not go through twice. */
  sticky: boolean
  /** Counts the calls of `add`. */
  batch: number
}

/** What the scheduler needs to know about a worker. */
export interface WorkerStatus {
  index: number
  /** The suite that it has open. */
  suite: string | undefined
  variant: string | undefined
}

/** Tests that differ by less than this keep the order in which they were written. */
const GRANULARITY_MS = 50

const weightOf = ({ assignments }: TaskGroup): number =>
  Math.floor(assignments.reduce((sum, { weight }) => sum + weight, 0) / GRANULARITY_MS)

const isSticky = ({ hooks, config }: Suite): boolean =>
  Object.keys(config).length > 0 || hooks.some(({ name }) => name.endsWith('Suite'))

/** Decides who runs what next. It knows nothing of threads or queues. */
export class Scheduler {
  #waiting: TaskGroup[] = []
  readonly #held = new Set<string>()
  /** The worker of each serial feature that has started. */
  readonly #serialWorkers = new Map<string, number>()
  readonly #stickySuites = new Set<string | undefined>()
  #batches = 0

  /** After all that were added before. Among themselves longest first, and otherwise in the order given. */
  add(assignments: Assignment[]): void {
    const added: TaskGroup[] = []
    const batch = ++this.#batches
    const serialKey = ({ task, test, worker }: Assignment): unknown =>
      isSerial(test.parent) ? `${worker} ${task.suite}` : task
    for (const members of groupBy(assignments, serialKey)) {
      const { task, test, worker } = members[0] as Assignment
      const serial = isSerial(test.parent)
      const locks = members.flatMap(each => locksOf(each.test).map(name => `lock ${name}`))
      const earlier = serial && this.#waiting.find(group => group.suite === task.suite && group.worker === worker)
      if (earlier) {
        earlier.assignments.push(...members)
        earlier.locks.push(...locks)
        continue
      }
      if (serial) locks.push(`serial ${task.suite}`)
      const { suite, variant } = task
      const sticky = isSticky(test.parent)
      if (sticky) this.#stickySuites.add(suite)
      added.push({ assignments: members, suite, variant: variant?.key, worker, locks, serial, sticky, batch })
    }
    for (const group of added.sort((a, b) => weightOf(b) - weightOf(a))) this.#waiting.push(group)
  }

  /** The next group for a worker, if one can start now. Its locks are held until `release`. */
  take(status: WorkerStatus): TaskGroup | undefined {
    const stays = this.keepsSuiteOpen(status)
    const fits = (group: TaskGroup): boolean =>
      (!stays || group.suite === status.suite) && this.#isFor(group, status) && this.#isFree(group)
    // Another variant needs another thread.
    const group = this.#waiting.find(each => each.variant === status.variant && fits(each)) ?? this.#waiting.find(fits)
    if (!group) return undefined
    this.#waiting.splice(this.#waiting.indexOf(group), 1)
    if (group.serial) this.#serialWorkers.set(group.suite, status.index)
    return this.#hold(group)
  }

  /** Every group that can start now, in queue order. The groups of a variant, and of a sticky suite, are adjacent. */
  takeAll(): TaskGroup[] {
    const taken: TaskGroup[] = []
    this.#waiting = this.#waiting.filter(group => !(this.#isFree(group) && taken.push(this.#hold(group))))
    const byVariant = groupBy(taken, group => group.variant).flat()
    return groupBy(byVariant, group => (group.sticky ? group.suite : group)).flat()
  }

  /**
   * Whether a worker stays with its suite, because leaving and coming back would repeat `BeforeSuite`. It does not stay
   * for a later batch, or a pool's steady jobs for one suite would starve all others.
   */
  keepsSuiteOpen(status: WorkerStatus): boolean {
    if (!this.#stickySuites.has(status.suite)) return false
    let batch: number | undefined
    for (const group of this.#waiting) {
      if (!this.#isFor(group, status)) continue
      batch ??= group.batch
      if (group.batch !== batch) break
      if (group.sticky && group.suite === status.suite) return true
    }
    return false
  }

  release(group: TaskGroup): void {
    for (const lock of group.locks) this.#held.delete(lock)
  }

  /** Removes tests that have not been handed out. */
  remove(isUnwanted: (assignment: Assignment) => boolean): void {
    for (const group of this.#waiting) group.assignments = group.assignments.filter(each => !isUnwanted(each))
    this.#waiting = this.#waiting.filter(group => group.assignments.length > 0)
  }

  #isFor({ worker, serial, suite }: TaskGroup, { index }: WorkerStatus): boolean {
    return (worker ?? (serial ? this.#serialWorkers.get(suite) : undefined) ?? index) === index
  }

  #isFree({ locks }: TaskGroup): boolean {
    return !locks.some(lock => this.#held.has(lock))
  }

  #hold(group: TaskGroup): TaskGroup {
    for (const lock of group.locks) this.#held.add(lock)
    return group
  }
}
