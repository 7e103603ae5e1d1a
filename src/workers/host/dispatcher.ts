import { codeOf } from '../../base/errors.js'
import { portablePath } from '../../base/paths.js'
import type { Test } from '../../model/test.js'
import type { Run } from '../../runner/run.js'
import { deserializeError } from '../deserialize.js'
import type { ShareUpdate, WorkerMessage } from '../protocol.js'
import { type Assignment, Scheduler } from '../scheduling/scheduler.js'
import type { Host, Origin } from './host.js'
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
  /** For a transport whose workers outlive a run. */
  refresh?(all: boolean): void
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
  /** For the host's followers, which receive each event as it arrives. */
  live: SpanTracker
  settled: boolean
}

function originOf(span: Span | undefined, message?: WorkerMessage): Origin {
  const { test, about } = span ?? {}
  const job = (message?.type === 'event' && message.job) || test?.job
  return { test: about === 'test' && job === test?.job ? test : undefined, job }
}

/** Sends one run's tests to workers and collects the results. Each test is settled exactly once. */
export class Dispatcher {
  readonly scheduler = new Scheduler()
  /** The highest number of a worker that a test is bound to. */
  lastPinned = 0
  /** Whether it takes more tests. */
  isOpen = true
  /** How many tests it has been given. */
  size = 0
  readonly #assignments = new Map<number, Assignment>()
  /** The assignments that have no outcome yet. */
  readonly #unfinished = new Set<Assignment>()
  readonly #spans = new Map<Sender, OpenSpan>()
  /** For each sender, the settled test whose `AfterSuite` is still to come. */
  readonly #awaitingSuite = new Map<Sender, Test>()
  /** For each sender, its latest test, which `forget` may have dropped before its suite is closed. */
  readonly #lastOf = new Map<Sender, Assignment>()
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

  get unfinished(): number {
    return this.#unfinished.size
  }

  assignmentOf(task: number | undefined): Assignment | undefined {
    return this.#assignments.get(task ?? -1)
  }

  /** The test files that the host has loaded, relative to the project. */
  files(): string[] {
    const { testFiles, runner, root } = this.host.kernel
    const loaded = testFiles.filter(file => runner.collector.hasLoaded(file))
    return [...new Set([...loaded, ...this.#files])].map(file => portablePath(root, file))
  }

  add(given: Test[]): void {
    const { kernel, routes, timings } = this.host
    for (const test of given) if (routes.of(test).isOver) this.#later(() => this.#settle(test))
    const tests = given.filter(test => !routes.of(test).isOver)
    const working = new Set(tests.filter(test => !test.isPending()).map(test => test.parent))
    const paths = new Map(
      [...new Set(tests.map(({ file }) => file))].map(file => [file, portablePath(kernel.root, file)]),
    )
    const added = tests.map(test => {
      const { uid, variant, worker, job, definition } = routes.of(test)
      const hasWork = working.has(test.parent)
      // A job with data or a folder of its own gets a `BeforeSuite` of its own too.
      const ownJob = job?.share || job?.outputDir ? job.id : undefined
      const suite = [test.parent.uid, variant?.key, hasWork, ownJob, definition?.id].join(' ')
      const file = paths.get(test.file) as string
      const { row, attemptsBefore } = test
      const task = { id: this.size++, uid, file, suite, hasWork, variant, row, attemptsBefore, job, definition }
      // Tests that were divided beforehand, or shuffled, keep their order.
      const weight = worker || kernel.opts.seed !== undefined ? 0 : timings.of(test.uid)
      const assignment = { task, test, worker, weight }
      this.#assignments.set(task.id, assignment)
      this.#unfinished.add(assignment)
      if (!definition) this.#files.add(test.file)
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
    const own = this.#unfinishedOf(tests)
    if (own.length > 0) for (const result of [this.run.result, this.host.kernel.runner.result]) result.cancelled = true
    this.transport.interrupt(own)
    this.skip(tests, 'the run was cancelled')
  }

  /** Settles those of the tests that have not started as not run. Returns whether there were any. */
  skip(tests: Test[], reason: string): boolean {
    const waiting = new Set(this.#unfinishedOf(tests).filter(each => this.isWaiting(each)))
    this.scheduler.remove(assignment => waiting.has(assignment))
    for (const assignment of waiting) {
      const { test } = assignment
      this.#unfinished.delete(assignment)
      this.#later(() => {
        test.setNotRun(reason)
        this.host.kernel.events.emit('test.skipped', test)
        this.host.announce(['test.skipped', test], { test, job: test.job })
        this.#settle(test)
      })
    }
    this.transport.wake()
    return waiting.size > 0
  }

  /** Lets go of finished tests. A pool's run lasts for as long as its jobs overlap. */
  forget(tests: ReadonlySet<Test>): void {
    for (const [id, { test }] of this.#assignments) if (tests.has(test)) this.#assignments.delete(id)
  }

  receive(sender: Sender, message: WorkerMessage): void {
    const { observer } = this.host
    const span = this.#spans.get(sender)
    if (message.type === 'listeners') for (const id of message.marks) this.#replay.workerListeners.add(id)
    else if (message.type === 'message') this.host.announce(['message', message.data], originOf(span))
    else if (message.type === 'stop' && span?.test && observer) observer.stop(span.test, message.reason)
    else if (message.type === 'stop') this.run.stop(message.reason)
    else if (message.type === 'broken') this.failRun(deserializeError(message.error), `Worker ${sender.index}`)
    // What an earlier job left running does not wait for the end of another's test.
    else if (message.type === 'error' && message.failure.error.job) this.#appendAlone({ index: sender.index }, message)
    else if (message.type === 'begin' || span) this.#append(sender, message)
    // From a timer that a test left behind, or from a thread that died between tests.
    else this.#appendAlone(sender, message)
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

  #unfinishedOf(tests: Test[]): Assignment[] {
    const wanted = new Set(tests)
    return [...this.#unfinished].filter(({ test }) => wanted.has(test))
  }

  #appendAlone(sender: Sender, message: WorkerMessage): void {
    const framed: WorkerMessage[] = [{ type: 'begin', about: 'worker' }, message, { type: 'end' }]
    for (const each of framed) this.#append(sender, each)
  }

  #append(sender: Sender, message: WorkerMessage): void {
    if (message.type === 'begin') this.#open(sender, message)
    const span = this.#spans.get(sender) as OpenSpan
    const { kernel, observer, followers } = this.host
    if (followers.size > 0)
      for (const eventCall of this.#liveEvents(span, message)) this.host.announce(eventCall, originOf(span, message))
    if (span.assignment && !span.settled && (message.type === 'settled' || message.type === 'lost')) {
      span.settled = true
      const failed = message.type === 'lost' || message.test.state === 'failed'
      if (failed) observer?.failed(span.assignment.test)
      if (failed) this.run.countFailure(span.assignment.test)
    }
    // A test that prints is replayed live, so that a long one can be watched. A pool's calls must not wait for that.
    const prints = message.type === 'print' || (message.type === 'event' && kernel.output.level() >= 1)
    const urgent = prints && span.about === 'test' && !sender.tentative && !this.host.isPool
    this.#replayQueue.add(span.buffer, message, urgent)
    if (message.type === 'end') this.#end(sender, span)
  }

  #open(sender: Sender, { about, task }: Extract<WorkerMessage, { type: 'begin' }>): void {
    const known = this.assignmentOf(task) ?? (about === 'suite' ? this.#lastOf.get(sender) : undefined)
    const assignment = about === 'test' ? known : undefined
    const span: Span = { about, worker: sender.index, test: known?.test }
    const replay = this.#replay.replayerFor(span)
    const buffer = new ReplayBuffer<WorkerMessage>(message => this.host.kernel.inScope(() => replay(message)))
    if (assignment) {
      this.#lastOf.set(sender, assignment)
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
    if (test && observer) this.#later(() => observer.done(test))
  }

  #liveEvents({ live, assignment, settled }: OpenSpan, message: WorkerMessage): Iterable<EventCall> {
    if (message.type === 'lost' && assignment && !settled) return live.lose(deserializeError(message.error))
    const eventCall = message.type === 'event' && live.apply(message)
    return eventCall ? [eventCall] : []
  }

  #settle(test: Test): void {
    this.run.settle(test)
    this.host.observer?.done(test)
  }

  /** Calls `fn` once every span that has ended so far has been replayed. */
  #later(fn: () => void): void {
    const buffer = new ReplayBuffer<WorkerMessage>(() => this.host.kernel.inScope(fn))
    this.#replayQueue.add(buffer, { type: 'end' }, false)
    this.#replayQueue.end(buffer)
  }
}
