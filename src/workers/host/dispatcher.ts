import { codeOf } from '../../base/errors.js'
import { portablePath } from '../../base/paths.js'
import type { Test } from '../../model/test.js'
import type { Run } from '../../runner/run.js'
import { deserializeError } from '../deserialize.js'
import type { ShareUpdate, WorkerMessage } from '../protocol.js'
import { type Assignment, Scheduler } from '../scheduling/scheduler.js'
import type { Host } from './host.js'
import { Replay, type Span } from './replay.js'
import { ReplayBuffer, ReplayQueue } from './replay-queue.js'
import { discardProgress, type EventCall, SpanTracker } from './span-tracker.js'

/** Delivers a scheduler's tasks to workers, and their messages back to the dispatcher. */
export interface Transport {
  /** Resolves when no task is waiting or running. It calls `dispatcher.close()` first, and then cleans up. */
  execute(dispatcher: Dispatcher): Promise<void>
  /** There may be more to hand out, or the run may have stopped. */
  wake(): void
  /** Cancels those of the tasks that are running. */
  interrupt(assignments: Assignment[]): void
  share(update: ShareUpdate): void
  close(): Promise<void>
}

/** A source of ordered messages: a worker, here or on an agent. */
export interface Sender {
  readonly index: number
  /** Whether another sender may take over its work halfway, so that none of it counts before its `end`. */
  readonly tentative?: boolean
}

interface OpenSpan extends Span {
  assignment: Assignment | undefined
  buffer: ReplayBuffer<WorkerMessage>
  /** For the listeners of a pool, which receive each event as it arrives. */
  live: SpanTracker
  settled: boolean
}

/** Sends one run's tests to workers and collects the results. Each test is settled exactly once. */
export class Dispatcher {
  readonly scheduler = new Scheduler()
  /** The highest number of a worker that a test is bound to. */
  lastPinned = 0
  /** Whether it takes more tests. */
  isOpen = true
  readonly #assignments: Assignment[] = []
  /** The assignments that have no outcome yet. */
  readonly #unfinished = new Set<Assignment>()
  readonly #spans = new Map<Sender, OpenSpan>()
  /** For each sender, the settled test whose `AfterSuite` is still to come. */
  readonly #awaitingSuite = new Map<Sender, Test>()
  readonly #files = new Set<string>()
  readonly #replay: Replay
  readonly #replayQueue: ReplayQueue<WorkerMessage>

  constructor(
    private readonly host: Host,
    readonly run: Run,
    private readonly transport: Transport,
  ) {
    this.#replay = new Replay(host.kernel, run, host.observer)
    this.#replayQueue = new ReplayQueue(error => host.kernel.reportError(error, "A worker's report"))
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
    const loaded = testFiles.filter(file => runner.collector.hasLoaded(file))
    return [...new Set([...loaded, ...this.#files])].map(file => portablePath(root, file))
  }

  add(tests: Test[]): void {
    const { kernel, routes, timings } = this.host
    const working = new Set(tests.filter(test => !test.isPending()).map(test => test.parent))
    const paths = new Map(
      [...new Set(tests.map(({ file }) => file))].map(file => [file, portablePath(kernel.root, file)]),
    )
    const added = tests.map(test => {
      const { uid, variant, worker } = routes.of(test)
      const hasWork = working.has(test.parent)
      const suite = `${test.parent.uid} ${variant?.key ?? ''} ${hasWork}`
      const { row, attemptsBefore } = test
      const file = paths.get(test.file) as string
      const task = { id: this.size, uid, file, suite, hasWork, variant, row, attemptsBefore }
      // Tests that were divided beforehand, or shuffled, keep their order.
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
    return this.#unfinished.has(assignment) && ![...this.#spans.values()].some(span => span.assignment === assignment)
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

  receive(sender: Sender, message: WorkerMessage): void {
    if (message.type === 'listeners') for (const id of message.marks) this.#replay.workerListeners.add(id)
    else if (message.type === 'message') this.host.observer?.event('message', message.data)
    else if (message.type === 'stop') this.run.stop(message.reason)
    else if (message.type === 'broken') this.failRun(deserializeError(message.error), `Worker ${sender.index}`)
    else if (message.type === 'begin' || this.#spans.has(sender)) this.#append(sender, message)
    else {
      // From a timer that a test left behind, or from a thread that died between tests.
      const framed: WorkerMessage[] = [{ type: 'begin', about: 'worker' }, message, { type: 'end' }]
      for (const each of framed) this.#append(sender, each)
    }
  }

  /** Fails the run and starts no more tests. Workers that fail for the same reason make one error. */
  failRun(error: unknown, source?: string): void {
    const isDuplicate = this.run.result.errors.some(({ message }) => message === (error as Error).message)
    if (!isDuplicate && codeOf(error) !== 'CANCELLED') this.host.kernel.reportError(error, source)
    this.run.stop(source ? 'a worker did not start' : 'the run broke off')
  }

  close(): void {
    this.isOpen = false
  }

  /** Resolves when the listeners have received every event. */
  async finish(): Promise<void> {
    // A test that an agent began and never ended counts as not run.
    for (const assignment of this.#unfinished) discardProgress(assignment.test)
    await this.#replayQueue.drained()
    await this.#replay.enter(undefined)
    await this.host.kernel.recorder.idle()
  }

  #append(sender: Sender, message: WorkerMessage): void {
    if (message.type === 'begin') this.#open(sender, message)
    const span = this.#spans.get(sender) as OpenSpan
    const { kernel, observer } = this.host
    if (observer) for (const eventCall of this.#liveEvents(span, message)) observer.event(...eventCall)
    if (span.assignment && !span.settled && (message.type === 'settled' || message.type === 'lost')) {
      span.settled = true
      const failed = message.type === 'lost' || message.test.state === 'failed'
      if (failed) this.run.countFailure(span.assignment.test)
    }
    // A test that prints is replayed live, so that a long one can be watched. A pool's calls must not wait for that.
    const prints = message.type === 'print' || (message.type === 'event' && kernel.output.level() >= 1)
    const urgent = prints && span.about === 'test' && !sender.tentative && !this.host.isPool
    this.#replayQueue.add(span.buffer, message, urgent)
    if (message.type === 'end') this.#end(sender, span)
  }

  #open(sender: Sender, { about, task }: Extract<WorkerMessage, { type: 'begin' }>): void {
    const known = this.assignmentOf(task)
    const assignment = about === 'test' ? known : undefined
    const span: Span = { about, worker: sender.index, test: known?.test }
    const replay = this.#replay.replayerFor(span)
    const buffer = new ReplayBuffer<WorkerMessage>(message => this.host.kernel.inScope(() => replay(message)))
    if (assignment) {
      discardProgress(assignment.test)
      assignment.test.workerIndex = sender.index
      this.host.kernel.events.emit('workers.started', assignment.test)
    }
    const live = new SpanTracker(span.test, about === 'test')
    this.#spans.set(sender, { ...span, assignment, buffer, live, settled: false })
    if (about === 'test') this.#releaseSuite(sender)
  }

  #end(sender: Sender, { assignment, buffer, about }: OpenSpan): void {
    this.#spans.delete(sender)
    this.#replayQueue.end(buffer)
    if (about !== 'test') this.#releaseSuite(sender)
    if (!assignment) return
    this.#unfinished.delete(assignment)
    // Two agents can run one test if the first was wrongly presumed dead. The first to finish counts.
    for (const [other, span] of this.#spans) if (span.assignment === assignment) this.#spans.delete(other)
    this.#awaitingSuite.set(sender, assignment.test)
    if (!assignment.test.parent.hooks.some(({ name }) => name === 'AfterSuite')) this.#releaseSuite(sender)
  }

  /** A pool's call lasts until `AfterSuite`, which can still fail it, has run or has passed to a later test. */
  #releaseSuite(sender: Sender): void {
    const test = this.#awaitingSuite.get(sender)
    this.#awaitingSuite.delete(sender)
    const { observer } = this.host
    if (test && observer) this.#later(() => observer.done?.(test))
  }

  #liveEvents({ live, assignment, settled }: OpenSpan, message: WorkerMessage): Iterable<EventCall> {
    if (message.type === 'lost' && assignment && !settled) return live.lose(deserializeError(message.error))
    const eventCall = message.type === 'event' && live.apply(message)
    return eventCall ? [eventCall] : []
  }

  /** Calls `fn` once every span that has ended so far has been replayed. */
  #later(fn: () => void): void {
    const buffer = new ReplayBuffer<WorkerMessage>(() => this.host.kernel.inScope(fn))
    this.#replayQueue.add(buffer, { type: 'end' }, false)
    this.#replayQueue.end(buffer)
  }
}
