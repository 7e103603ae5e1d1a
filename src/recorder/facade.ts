import { ambient, runIn } from '../base/ambient.js'
import { realClock } from '../base/clock.js'
import { onDeadline } from '../base/deadline.js'
import { formatMs } from '../base/duration.js'
import { codeOf, jobOfError, pluginOfError, RunthroughError, toError } from '../base/errors.js'
import type { RetryOptions } from '../base/retry.js'
import { addUserFrames, captureStack } from '../base/stack.js'
import type { Test } from '../model/test.js'
import type { KernelForRecorder } from './context.js'
import { currentScope } from './context.js'
import { enter, lateStep, Recorder } from './recorder.js'
import { type Label, Scope, type ScopeSettings } from './scope.js'

/** A function on the recorder's queue. */
export type Task<T> = (previous: never) => T | PromiseLike<T>

/** For one async function that spans several scopes, such as a fixture: says which scope takes its steps. */
export interface MovableScope {
  /** Calls `fn`. Its steps, and those of all that it starts, follow each later move. */
  run<T>(fn: () => T): T
  /** From now on the steps go to the scope of the code that calls this. */
  moveHere(): void
  /** From now on the code belongs to no test, as with `outsideTest`. */
  leave(): void
}

/** A kernel's `recorder`: it sends each task to the scope that the calling code belongs to. */
export class RecorderFacade {
  /** @internal The recorder of the running attempt, or of the work between tests. */
  current: Recorder | undefined
  /** Retry rules for the steps that follow, newest last. Each attempt starts with none. */
  retries: RetryOptions[] = []
  readonly #kernel: KernelForRecorder
  /** Takes tasks while no run is going on, so that `I` also works as an automation library. */
  readonly #standalone: Recorder
  #standaloneDone: Promise<unknown> | undefined
  #sessions: { name: string; reached: boolean }[] = []
  #lastSession: { reached: boolean } | undefined
  #asyncError: unknown = null
  #queueId = 0

  /** @internal */
  constructor(kernel: KernelForRecorder) {
    this.#kernel = kernel
    this.#standalone = new Recorder(kernel)
  }

  /** @internal Makes a new recorder the current one. */
  begin(recorder: Recorder): void {
    this.current = recorder
    this.retries = []
    this.#sessions = []
    this.#asyncError = null
    this.#queueId++
  }

  /** @internal Whether tasks that were added outside any phase are waiting or running. */
  get hasStandaloneTasks(): boolean {
    return this.#standalone.phase !== undefined
  }

  /** @internal Resolves when the tasks that were added outside any run are done. */
  async idle(): Promise<void> {
    while (this.#standalone.phase) await this.#standaloneDone
  }

  /** @internal Interrupts the tasks that were added outside any run. */
  abortStandalone(error: Error): void {
    this.#standalone.phase?.abort(error)
  }

  /** @internal The scope that takes a task added now, or the error that refuses it. */
  target(): Scope | Error {
    const from = currentScope()
    if (from?.recorder.kernel === this.#kernel) {
      const target = from.recorder.target(from)
      // What a suite hook or a plugin left running, such as a server, belongs to the kernel.
      if (target instanceof Scope || from.recorder.test || codeOf(target) !== 'LATE_STEP') return target
    }
    const phase = this.current?.phase ?? this.#standalone.phase
    return phase?.state === 'open' ? phase : (phase?.error ?? this.#openStandalone())
  }

  #openStandalone(): Scope {
    let start!: () => void
    const started = new Promise<void>(resolve => {
      start = resolve
    })
    this.#standaloneDone = this.#standalone
      .run('outside a test', () => started)
      .then(error => error && this.#kernel.reportError(error))
    start()
    return this.#standalone.phase as Scope
  }

  /** @internal Queues a task with no body yet. One that is not `isNeeded` can be dropped with no harm. */
  open(label: Label, settings?: ScopeSettings, isNeeded = true): Scope {
    const target = this.target()
    const recorder = target instanceof Scope ? target.recorder : (currentScope()?.recorder ?? this.#standalone)
    if (codeOf(target) === 'LATE_STEP' && isNeeded) this.#reportLate(recorder, label)
    return recorder.open(target, label, settings)
  }

  /** @internal Remembers a task that code from outside any test has added to the running one. */
  noteOrigin(task: Scope, from = currentScope()): Scope {
    if (from && !from.recorder.test && from.recorder.closed && this.current?.test) this.current.foreign.push(task)
    return task
  }

  /** A dropped step may be a check, so it fails the run. A plugin's dropped task is only a warning. */
  #reportLate(recorder: Recorder, label: Label): void {
    if (recorder.hasFailed) return
    const error = addUserFrames(lateStep(`"${label}"`, recorder.test), captureStack(this.open, 20).stack)
    if (ambient()?.plugin) return this.#kernel.output.warn(error.message)
    // Only the first is reported, as an interval may issue them for ever.
    recorder.hasFailed = true
    this.reportStray(recorder, error)
  }

  /** @internal Reports an error from the code of `recorder` that no phase can take: on its test while that runs. */
  reportStray(recorder: Recorder | undefined, error: Error): void {
    const test = recorder?.test
    if (test?.job) jobOfError.set(error, test.job)
    if (test && !recorder.closed) recorder.strayErrors.push(error)
    else
      this.#kernel.reportError(error, test ? `Code that "${test.fullTitle()}" left running` : 'Code outside any test')
  }

  /** The settings that a step added now would get. New ones hold for the rest of the calling code's scope. */
  get settings(): ScopeSettings {
    return currentScope()?.settings ?? {}
  }

  set settings(settings: ScopeSettings) {
    const scope = currentScope()
    if (scope) scope.settings = settings
  }

  /** The test whose attempt is running here. A host that has handed its tests to workers has none. */
  get test(): Test | undefined {
    return this.current?.test
  }

  /** Identifies the attempt, or the stretch between tests, that the calling code belongs to. It is a key for a `WeakMap`. */
  get attempt(): object {
    return currentScope()?.recorder ?? this.current ?? this.#standalone
  }

  /** Queues a task. It runs after those before it, and those after it wait for it and for all that it adds. */
  add<T>(task: Task<T>): Promise<T>
  add<T>(name: string, task: Task<T>, force?: boolean, retry?: boolean, timeoutMs?: number): Promise<T>
  add<T>(name: string | Task<T>, task?: Task<T>, _force?: boolean, _retry?: boolean, timeoutMs?: number): Promise<T> {
    if (typeof name === 'function') return this.add(name.name || 'task', name)
    if (!task) return this.promise() as Promise<T>
    this.#kernel.output.log(`[${this.#queueId}] Queued | ${name}`)
    const scope = this.open(name)
    const body: Task<T> = timeoutMs ? last => this.limit(name, timeoutMs, () => task(last)) : task
    const plugin = ambient()?.plugin
    scope.body = previous => {
      // Only a task that has started can be the cause. One that is dropped aborts with another's error.
      if (plugin) scope.signal.addEventListener('abort', () => attributeToPlugin(scope, plugin))
      return body(previous as never)
    }
    return scope.outcome as Promise<T>
  }

  /** Queues `fn` as a scope whose steps get `settings`. Blocks such as `within` and `tryTo` are built on this. `signal` interrupts it. */
  scope<T>(label: Label, fn: Task<T>, settings?: ScopeSettings, signal?: AbortSignal): Promise<T> {
    const task = this.noteOrigin(this.open(label, settings))
    task.body = fn as Scope['body']
    if (signal?.aborted) task.abort(toError(signal.reason))
    signal?.addEventListener('abort', () => task.abort(toError(signal.reason)), { once: true })
    return task.outcome as Promise<T>
  }

  /** @internal Queues `fn` as a scope that fails if it has not ended `ms` after its start. */
  limit<T>(label: Label, ms: number, fn: () => T | PromiseLike<T>): Promise<T> {
    const { store } = this.#kernel
    const task = this.open(label)
    task.body = () => {
      const end = realClock.now() + ms - store.pausedMs
      const message = `${label} was interrupted at its timeout of ${formatMs(ms)}.`
      const expire = (): void => task.abort(new RunthroughError(message, { code: 'STEP_TIMEOUT' }))
      const stop = store.timeouts ? onDeadline(() => end + store.pausedMs - realClock.now(), expire) : () => {}
      task.expectWait(ms)
      return this.scope(label, fn).finally(stop)
    }
    return task.outcome as Promise<T>
  }

  /** As `scope`, but `fn` is called at once and a synchronous result stays synchronous. Its steps wait their turn. */
  enter<T>(label: Label, fn: () => T, settings?: ScopeSettings): T {
    return enter(this.noteOrigin(this.open(label, settings)), fn)
  }

  movableScope(): MovableScope {
    const context = { kernel: this.#kernel, scope: currentScope() }
    return {
      run: fn => runIn(context, fn),
      moveHere: () => void Object.assign(context, { scope: currentScope() }),
      leave: () => void Object.assign(context, { scope: undefined }),
    }
  }

  /** Settles when the tasks queued so far in this scope have run, with the value of the last. */
  promise(): Promise<unknown> {
    const task = this.open('wait for earlier tasks', undefined, false)
    task.body = previous => previous
    return task.outcome
  }

  /** Queues a failure. */
  throw(error: unknown): Promise<never> {
    return this.scope('throw', () => Promise.reject(toError(error)))
  }

  /** Shows `handler` a failure of the tasks queued before it. The failure stands. */
  catch(handler?: (error: Error) => unknown): Promise<unknown> {
    return this.catchWithoutStop(async error => {
      await handler?.(error)
      throw error
    })
  }

  /** Gives `handler` a failure of the tasks queued before it. Unless it throws, the tasks after it run. */
  catchWithoutStop(handler: (error: Error) => unknown = () => {}): Promise<unknown> {
    const task = this.open('catch', undefined, false)
    task.catches = true
    task.body = handler as Scope['body']
    return task.outcome
  }

  /** Retries the steps that follow, to the end of the attempt. */
  retry(options: number | RetryOptions | null = {}): Promise<unknown> {
    return this.scope('retry', () =>
      this.retries.push(typeof options === 'number' ? { retries: options } : { ...options }),
    )
  }

  /** A named stretch of the queue, whose failures `catch` takes. */
  readonly session = {
    start: (name: string): void => {
      const session = { name, reached: false }
      this.#sessions.push(session)
      this.#lastSession = session
      this.scope(name, () => {
        session.reached = true
      })
    },
    restore: (_name?: string): void => {
      this.#sessions.pop()
    },
    catch: (handler: (error: Error) => unknown): Promise<unknown> => {
      const session = this.#sessions.at(-1) ?? this.#lastSession
      return this.catchWithoutStop(error => (session?.reached === false ? Promise.reject(error) : handler(error)))
    },
  }

  getCurrentSessionId(): string | null {
    return this.#sessions.at(-1)?.name ?? this.settings.session ?? null
  }

  getQueueId(): number {
    return this.#queueId
  }

  /** The names of the running and the queued tasks, one to a line. */
  scheduled(): string {
    const phase = this.current?.phase ?? this.#standalone.phase
    const scopes = phase ? [phase, ...phase.runningChain] : []
    return [...scopes.slice(1), ...scopes.reverse().flatMap(scope => scope.waiting)].map(task => task.label).join('\n')
  }

  toString(): string {
    return `Queue: [${this.#queueId}]\n\nTasks: ${this.scheduled()}`
  }

  /** Calls `handler` if the running scope fails. */
  errHandler(handler: (error: Error) => unknown): void {
    const target = this.target()
    if (target instanceof Scope) target.signal.addEventListener('abort', () => handler(target.signal.reason))
  }

  saveFirstAsyncError(error: unknown): void {
    this.#asyncError ??= error
  }

  getAsyncErr(): unknown {
    return this.#asyncError
  }

  cleanAsyncErr(): void {
    this.#asyncError = null
  }

  // The recorder is always ready and each attempt gets a new one, so what these ask for already holds.
  // Stopping it or ignoring an error would let a test pass without its steps.
  isRunning(): boolean {
    return true
  }
  start(): void {}
  startUnlessRunning(): void {}
  reset(): void {}
  stop(): void {}
  ignoreErr(_error: unknown): void {}
}

/** Attributes a task's error to the plugin that added it, unless an outer scope interrupted the task. */
function attributeToPlugin({ error, parent }: Scope, plugin: string): void {
  if (error && !parent?.error && !pluginOfError.has(error)) pluginOfError.set(error, plugin)
}
