import { codeOf } from '../../base/errors.js'
import { portablePath } from '../../base/paths.js'
import type { Test } from '../../model/test.js'
import type { Run } from '../../runner/run.js'
import type { Report, ShareUpdate } from '../protocol.js'
import { reviveError } from '../revive.js'
import { type Assignment, Scheduler } from '../scheduling/scheduler.js'
import type { Host } from './host.js'
import { forget, Mirror, type Occurrence } from './mirror.js'
import { type Piece, Replay } from './replay.js'
import { Turn, Turns } from './turns.js'

/** Carries a scheduler's tasks to workers, and their reports back to the dispatch. */
export interface Transport {
  /** Resolves when no task is waiting or running. It calls `dispatch.close()` first, and then winds up. */
  carry(dispatch: Dispatch): Promise<void>
  /** There may be more to hand out, or the run may have stopped. */
  wake(): void
  /** Cancels those of the tasks that are running. */
  interrupt(assignments: Assignment[]): void
  share(update: ShareUpdate): void
  close(): Promise<void>
}

/** A source of reports that come in order: a worker, here or on an agent. */
export interface Lane {
  readonly index: number
  /** Whether its work may be given to another lane halfway, so that none of it counts before its `end`. */
  readonly tentative?: boolean
}

interface OpenPiece extends Piece {
  assignment: Assignment | undefined
  turn: Turn<Report>
  /** For the listeners of a pool, who hear each event as it comes. */
  live: Mirror
  settled: boolean
}

/** One run's tests on their way to workers and back. Each is settled once, whichever way its reports come. */
export class Dispatch {
  readonly scheduler = new Scheduler()
  /** The highest number of a worker that a test is bound to. */
  lastPinned = 0
  /** Whether it takes more tests. */
  isOpen = true
  readonly #assignments: Assignment[] = []
  /** Those that have no outcome yet. */
  readonly #unfinished = new Set<Assignment>()
  readonly #pieces = new Map<Lane, OpenPiece>()
  /** For each lane, the settled test whose `AfterSuite` is still to come. */
  readonly #awaitingSuite = new Map<Lane, Test>()
  readonly #files = new Set<string>()
  readonly #replay: Replay
  readonly #turns: Turns<Report>

  constructor(
    private readonly host: Host,
    readonly run: Run,
    private readonly transport: Transport,
  ) {
    this.#replay = new Replay(host.kernel, run, host.observer)
    this.#turns = new Turns(error => host.kernel.reportError(error, "A worker's report"))
  }

  get size(): number {
    return this.#assignments.length
  }

  get unfinished(): number {
    return this.#unfinished.size
  }

  assignmentOf(task: number | undefined): Assignment | undefined {
    return this.#assignments[task ?? -1]
  }

  /** The test files that the host has loaded, relative to the project. */
  files(): string[] {
    const { testFiles, runner, root } = this.host.kernel
    const loaded = testFiles.filter(file => runner.collector.has(file))
    return [...new Set([...loaded, ...this.#files])].map(file => portablePath(root, file))
  }

  add(tests: Test[]): void {
    const { kernel, placements, timings } = this.host
    const working = new Set(tests.filter(test => !test.isPending()).map(test => test.parent))
    const paths = new Map(
      [...new Set(tests.map(({ file }) => file))].map(file => [file, portablePath(kernel.root, file)]),
    )
    const added = tests.map(test => {
      const { uid, variant, worker } = placements.of(test)
      const hasWork = working.has(test.parent)
      const suite = `${test.parent.uid} ${variant?.key ?? ''} ${hasWork}`
      const task = { id: this.size, uid, file: paths.get(test.file) as string, suite, hasWork, variant }
      // A division that was made beforehand, and a shuffled order, are kept as they are.
      const weight = worker || kernel.opts.seed !== undefined ? 0 : timings.of(test.uid)
      const assignment = { task, test, worker, weight }
      this.#assignments.push(assignment)
      this.#unfinished.add(assignment)
      this.#files.add(test.file)
      this.lastPinned = Math.max(this.lastPinned, worker ?? 0)
      return assignment
    })
    this.scheduler.add(added)
    this.transport.wake()
  }

  /** Whether a test has neither an outcome nor a worker that is running it. */
  isWaiting(assignment: Assignment): boolean {
    return (
      this.#unfinished.has(assignment) && ![...this.#pieces.values()].some(piece => piece.assignment === assignment)
    )
  }

  isFinished(assignment: Assignment): boolean {
    return !this.#unfinished.has(assignment)
  }

  /** Cancels some of the tests. Those that have not started are settled as not run. */
  withdraw(tests: Test[]): void {
    const unwanted = new Set(tests)
    const own = [...this.#unfinished].filter(({ test }) => unwanted.has(test))
    const { kernel, observer } = this.host
    if (own.length > 0) for (const result of [this.run.result, kernel.runner.result]) result.cancelled = true
    this.scheduler.remove(({ test }) => unwanted.has(test))
    this.transport.interrupt(own)
    for (const assignment of own.filter(each => this.isWaiting(each))) {
      const { test } = assignment
      this.#unfinished.delete(assignment)
      this.#later(() => {
        test.setNotRun('the run was cancelled')
        kernel.events.emit('test.skipped', test)
        observer?.event('test.skipped', test)
        this.run.settle(test)
        observer?.done?.(test)
      })
    }
    this.transport.wake()
  }

  receive(lane: Lane, report: Report): void {
    if (report.type === 'listeners') for (const mark of report.marks) this.#replay.heard.add(mark)
    else if (report.type === 'message') this.host.observer?.event('message', report.data)
    else if (report.type === 'stop') this.run.stop(report.reason)
    else if (report.type === 'broken') this.breakOff(reviveError(report.error), `Worker ${lane.index}`)
    else if (report.type === 'begin' || this.#pieces.has(lane)) this.#take(lane, report)
    else {
      // From a timer that a test left behind, or a death between tests.
      const framed: Report[] = [{ type: 'begin', about: 'worker' }, report, { type: 'end' }]
      for (const each of framed) this.#take(lane, each)
    }
  }

  /** Fails the run and starts no more tests. Workers that fail for the same reason make one error. */
  breakOff(error: unknown, source?: string): void {
    const said = this.run.result.errors.some(({ message }) => message === (error as Error).message)
    if (!said && codeOf(error) !== 'CANCELLED') this.host.kernel.reportError(error, source)
    this.run.stop(source ? 'a worker did not start' : 'the run broke off')
  }

  close(): void {
    this.isOpen = false
  }

  /** Resolves when the listeners have heard everything. */
  async finish(): Promise<void> {
    // What an agent had begun and never ended did not run.
    for (const assignment of this.#unfinished) forget(assignment.test)
    await this.#turns.played()
    await this.#replay.enter(undefined)
    await this.host.kernel.recorder.idle()
  }

  #take(lane: Lane, report: Report): void {
    if (report.type === 'begin') this.#open(lane, report)
    const piece = this.#pieces.get(lane) as OpenPiece
    const { kernel, observer } = this.host
    if (observer) for (const occurrence of this.#liveEvents(piece, report)) observer.event(...occurrence)
    if (piece.assignment && !piece.settled && (report.type === 'settled' || report.type === 'lost')) {
      piece.settled = true
      const failed = report.type === 'lost' || report.test.state === 'failed'
      if (failed && kernel.opts.bail) this.run.stop('an earlier test failed and --bail is set')
    }
    // A test that prints takes the floor, so that a long one can be watched. A pool's calls must not wait for that.
    const prints = report.type === 'print' || (report.type === 'event' && kernel.output.level() >= 1)
    this.#turns.add(piece.turn, report, prints && piece.about === 'test' && !lane.tentative && !this.host.takesCalls)
    if (report.type === 'end') this.#end(lane, piece)
  }

  #open(lane: Lane, { about, task }: Extract<Report, { type: 'begin' }>): void {
    const known = this.assignmentOf(task)
    const assignment = about === 'test' ? known : undefined
    const piece: Piece = { about, worker: lane.index, test: known?.test }
    const play = this.#replay.playerOf(piece)
    const turn = new Turn<Report>(report => this.host.kernel.inScope(() => play(report)))
    if (assignment) {
      forget(assignment.test)
      assignment.test.workerIndex = lane.index
      this.host.kernel.events.emit('workers.started', assignment.test)
    }
    const live = new Mirror(piece.test, about === 'test')
    this.#pieces.set(lane, { ...piece, assignment, turn, live, settled: false })
    if (about === 'test') this.#releaseSuite(lane)
  }

  #end(lane: Lane, { assignment, turn, about }: OpenPiece): void {
    this.#pieces.delete(lane)
    this.#turns.end(turn)
    if (about !== 'test') this.#releaseSuite(lane)
    if (!assignment) return
    this.#unfinished.delete(assignment)
    // Two agents can run one test, when the first was only thought dead. The first to end counts.
    for (const [other, piece] of this.#pieces) if (piece.assignment === assignment) this.#pieces.delete(other)
    this.#awaitingSuite.set(lane, assignment.test)
    if (!assignment.test.parent.hooks.some(({ name }) => name === 'AfterSuite')) this.#releaseSuite(lane)
  }

  /** A pool's call lasts until its suite's `AfterSuite`, which can still fail it, has run or been left to another. */
  #releaseSuite(lane: Lane): void {
    const test = this.#awaitingSuite.get(lane)
    this.#awaitingSuite.delete(lane)
    const { observer } = this.host
    if (test && observer) this.#later(() => observer.done?.(test))
  }

  #liveEvents({ live, assignment, settled }: OpenPiece, report: Report): Iterable<Occurrence> {
    if (report.type === 'lost' && assignment && !settled) return live.lose(reviveError(report.error))
    const occurrence = report.type === 'event' && live.follow(report)
    return occurrence ? [occurrence] : []
  }

  /** Calls `fn` when all that has ended so far has been played. */
  #later(fn: () => void): void {
    const turn = new Turn<Report>(() => this.host.kernel.inScope(fn))
    this.#turns.add(turn, { type: 'end' }, false)
    this.#turns.end(turn)
  }
}
