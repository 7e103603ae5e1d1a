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

/** What is handed out at once: one test, or those of a serial feature. */
export interface Unit {
  assignments: Assignment[]
  suite: string
  variant: string | undefined
  worker: number | undefined
  locks: string[]
  serial: boolean
  /** Whether its suite has set-up that a worker must not go through twice. */
  sticky: boolean
}

/** Where a worker stands. */
export interface Seat {
  index: number
  /** The suite that it has open. */
  suite: string | undefined
  variant: string | undefined
}

/** Tests that differ by less than this keep the order in which they were written. */
const GRAIN_MS = 50

const weightOf = ({ assignments }: Unit): number =>
  Math.floor(assignments.reduce((sum, { weight }) => sum + weight, 0) / GRAIN_MS)

const isSticky = ({ hooks, config }: Suite): boolean =>
  Object.keys(config).length > 0 || hooks.some(({ name }) => name.endsWith('Suite'))

/** Decides who runs what next. It knows nothing of threads or queues. */
export class Scheduler {
  #waiting: Unit[] = []
  readonly #held = new Set<string>()
  /** The worker of each serial feature that has started. */
  readonly #homes = new Map<string, number>()

  /** Longest first, and otherwise in the order given. */
  add(assignments: Assignment[]): void {
    const serialKey = ({ task, test, worker }: Assignment): unknown =>
      isSerial(test.parent) ? `${worker} ${task.suite}` : task
    for (const group of groupBy(assignments, serialKey)) {
      const { task, test, worker } = group[0] as Assignment
      const serial = isSerial(test.parent)
      const locks = group.flatMap(each => locksOf(each.test).map(name => `lock ${name}`))
      const earlier = serial && this.#waiting.find(unit => unit.suite === task.suite && unit.worker === worker)
      if (earlier) {
        earlier.assignments.push(...group)
        earlier.locks.push(...locks)
        continue
      }
      if (serial) locks.push(`serial ${task.suite}`)
      const { suite, variant } = task
      const sticky = isSticky(test.parent)
      this.#waiting.push({ assignments: group, suite, variant: variant?.key, worker, locks, serial, sticky })
    }
    this.#waiting.sort((a, b) => weightOf(b) - weightOf(a))
  }

  /** The next unit for a worker, if one can start now. Its locks are held until `release`. */
  take(seat: Seat): Unit | undefined {
    const stays = this.keepsSuiteOpen(seat)
    const fits = (unit: Unit): boolean =>
      (!stays || unit.suite === seat.suite) && this.#isFor(unit, seat) && this.#isFree(unit)
    // Another variant needs another thread.
    const unit = this.#waiting.find(each => each.variant === seat.variant && fits(each)) ?? this.#waiting.find(fits)
    if (!unit) return undefined
    this.#waiting.splice(this.#waiting.indexOf(unit), 1)
    if (unit.serial) this.#homes.set(unit.suite, seat.index)
    return this.#hold(unit)
  }

  /** Every unit that can start now, for workers that take them in this order. A variant, and a sticky suite, come in one piece. */
  takeAll(): Unit[] {
    const taken: Unit[] = []
    this.#waiting = this.#waiting.filter(unit => !(this.#isFree(unit) && taken.push(this.#hold(unit))))
    const byVariant = groupBy(taken, unit => unit.variant).flat()
    return groupBy(byVariant, unit => (unit.sticky ? unit.suite : unit)).flat()
  }

  /** Whether a worker stays with its suite, because leaving and coming back would repeat `BeforeSuite`. */
  keepsSuiteOpen(seat: Seat): boolean {
    if (seat.suite === undefined) return false
    return this.#waiting.some(unit => unit.sticky && unit.suite === seat.suite && this.#isFor(unit, seat))
  }

  release(unit: Unit): void {
    for (const lock of unit.locks) this.#held.delete(lock)
  }

  /** Takes tests out that have not been handed out. */
  remove(isUnwanted: (assignment: Assignment) => boolean): void {
    for (const unit of this.#waiting) unit.assignments = unit.assignments.filter(each => !isUnwanted(each))
    this.#waiting = this.#waiting.filter(unit => unit.assignments.length > 0)
  }

  #isFor({ worker, serial, suite }: Unit, { index }: Seat): boolean {
    return (worker ?? (serial ? this.#homes.get(suite) : undefined) ?? index) === index
  }

  #isFree({ locks }: Unit): boolean {
    return !locks.some(lock => this.#held.has(lock))
  }

  #hold(unit: Unit): Unit {
    for (const lock of unit.locks) this.#held.add(lock)
    return unit
  }
}
