import { types } from 'node:util'
import { type Ambient, type KernelBase, runIn, type StepContext } from '../base/ambient.js'
import { realClock } from '../base/clock.js'
import { toError } from '../base/errors.js'
import { generatorError } from '../base/generators.js'
import type { Step } from '../model/step.js'
import { Outcome } from './outcome.js'
import type { Recorder } from './recorder.js'

/** What a scope passes on to the steps and scopes inside it. A plugin may add keys. */
export interface ScopeSettings {
  /** False turns automatic waiting and automatic step retries off. */
  autoWait?: boolean
  /** Text that goes before each step's title, such as `Within "form": `. */
  prefix?: string
  /** The parent of the steps. */
  metaStep?: Step
  /** What `recorder.getCurrentSessionId()` returns, such as `tryTo`. */
  session?: string
  /** True where a failed step does not fail the test. */
  optional?: boolean
  /** Receives an error that nothing caught or awaited. If it returns true, the error fails nothing. */
  onStrayError?: (error: Error) => boolean
}

/** What a task is called where a timeout names it. */
export type Label = string | { toString(): string }

type Ending = { value: unknown; error?: undefined } | { error: Error }

/**
 * One function, and the queue of tasks that it adds. Each task is a scope too. A scope ends when its function has
 * settled and its queue is empty, or at the first failure in the queue that nobody awaits.
 */
export class Scope implements StepContext {
  /** Runs when the scope's turn comes, unless the function was already started with `enter`. */
  body: ((previous: unknown) => unknown) | undefined
  /** Makes this task the place where an earlier failure is caught. It runs only then, and is given the error. */
  catches = false
  /**
   * Whether to wait one turn of the event loop before ending. That lets code that awaited the last task add more,
   * and lets Node report a rejection that the function dropped.
   */
  yieldsBeforeEnd = false
  state: 'open' | 'passed' | 'failed' = 'open'
  error: Error | undefined
  /** How many scopes this one is inside. */
  readonly depth: number

  #outcome: Outcome<unknown> | undefined
  readonly #queue: Scope[] = []
  #running: Scope | undefined
  #ending: Ending | undefined
  #wake: (() => void) | undefined
  #controller: AbortController | undefined
  /** Failures that were handed to whoever awaited them. */
  #delivered: Set<Error> | undefined

  constructor(
    readonly recorder: Recorder,
    readonly parent: Scope | undefined,
    readonly label: Label,
    public settings: ScopeSettings,
  ) {
    this.depth = parent ? parent.depth + 1 : 0
  }

  /** How the task ended, for whoever added it. */
  get outcome(): Outcome<unknown> {
    this.#outcome ??= new Outcome()
    return this.#outcome
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController()
    if (this.error) this.#controller.abort(this.error)
    return this.#controller.signal
  }

  get autoWait(): boolean {
    return this.settings.autoWait !== false
  }

  expectWait(ms: number): void {
    this.recorder.touch(ms)
  }

  /** The scope of the phase that this one is in. */
  get root(): Scope {
    return this.parent?.root ?? this
  }

  /** The running task, the task running inside that, and so on. */
  get runningChain(): Scope[] {
    return this.#running ? [this.#running, ...this.#running.runningChain] : []
  }

  get waiting(): readonly Scope[] {
    return this.#queue
  }

  enqueue(task: Scope): void {
    this.#queue.push(task)
    this.#wakeUp()
  }

  /** Only once for each wait: V8 reports each further call of a promise's `resolve` to Node, which is slow. */
  #wakeUp(): void {
    const wake = this.#wake
    this.#wake = undefined
    wake?.()
  }

  /** Calls `fn` now, with this scope as the one that takes its steps. */
  call<T>(fn: () => T, modules?: Ambient['modules']): T {
    return runIn(new ScopeAmbient(this.recorder.kernel, this, modules), fn)
  }

  /** Takes what the scope's function returned; the scope waits for it if it is a promise. */
  endWith(returned: unknown): void {
    if (typeof (returned as PromiseLike<unknown> | undefined)?.then !== 'function') this.#end({ value: returned })
    else {
      Promise.resolve(returned).then(
        value => this.#end({ value }),
        thrown => this.#end({ error: toError(thrown) }),
      )
    }
  }

  #end(given: Ending): void {
    // A task may resolve to a generator for its caller to iterate. Nothing iterates what a phase returns.
    const isUnrun = !this.parent && !given.error && types.isGeneratorObject(given.value)
    const ending = isUnrun ? { error: generatorError(String(this.label)) } : given
    this.#ending = ending
    // The function's own error waits behind the steps written before it. A step's error that it let through does not.
    if (ending.error && this.#delivered?.has(ending.error)) this.abort(ending.error)
    this.#wakeUp()
  }

  /** Fails the scope now: the running task is told to stop and is not waited for, and queued tasks never start. */
  abort(error: Error): void {
    if (this.state !== 'open') return
    this.state = 'failed'
    this.error = error
    this.recorder.known.add(error)
    this.#running?.abort(error)
    for (const task of this.#queue.splice(0)) task.drop(error)
    this.#controller?.abort(error)
    this.#wakeUp()
  }

  drop(error: Error): void {
    this.abort(error)
    this.outcome.reject(error)
  }

  /** The nearest scope, from this one outwards, in which `error` was a task's failure; or else the phase in which it was. */
  originOf(error: Error): Scope | undefined {
    return this.#delivered?.has(error)
      ? this
      : this.parent
        ? this.parent.originOf(error)
        : this.recorder.deliveredIn.get(error)
  }

  /** Runs the scope to its end. It never rejects: a failure is left in `error`. */
  async run(previous?: unknown): Promise<unknown> {
    const { body } = this
    this.body = undefined
    try {
      if (body && this.state === 'open') this.endWith(this.call(() => body(previous)))
    } catch (thrown) {
      this.#end({ error: toError(thrown) })
    }

    let last: unknown

    while (this.state === 'open') {
      const task = this.#queue.shift()
      if (task?.catches && !(last instanceof Caught)) {
        task.state = 'passed'
        task.outcome.resolve(last)
      } else if (task) {
        this.#running = task
        this.recorder.touch()
        last = await task.run(last instanceof Caught ? last.error : last)
        this.#running = undefined
        if (this.recorder.touchAndShouldYield()) {
          await realClock.nextTurn()
          this.recorder.touch()
        }
        if (task.error) last = await this.#handleFailure(task, task.error)
        else task.outcome.resolve(last)
        this.yieldsBeforeEnd ||= this.parent === undefined || (task.outcome.observed && this.#ending !== undefined)
      } else if (!this.#ending) {
        await new Promise<void>(resolve => {
          this.#wake = resolve
        })
      } else if (this.#ending.error) {
        this.abort(this.#ending.error)
      } else if (this.yieldsBeforeEnd) {
        this.yieldsBeforeEnd = false
        await realClock.nextTurn()
      } else {
        this.state = 'passed'
        return this.#ending.value
      }
    }
    return undefined
  }

  async #handleFailure(task: Scope, error: Error): Promise<Caught | undefined> {
    // `await` attaches itself a few microtasks after the call, and the task may have failed sooner than that.
    if (!task.outcome.observed && this.state === 'open') await realClock.nextTurn()
    const awaited = task.outcome.observed
    task.outcome.reject(error)
    if (this.state !== 'open') return undefined
    const catcher = this.#queue.findIndex(queued => queued.catches)
    if (awaited) {
      this.#delivered ??= new Set()
      this.#delivered.add(error)
      if (!this.parent) this.recorder.deliveredIn.set(error, this)
      // The next task waits until it is clear that the error was caught.
      await realClock.nextTurn()
    } else if (catcher >= 0) {
      for (const skipped of this.#queue.splice(0, catcher)) skipped.drop(error)
      return new Caught(error)
    } else this.abort(error)
    return undefined
  }
}

/** A class, to avoid V8's allocation-site pretenuring of literals, which would keep every scope until a full collection. */
class ScopeAmbient implements Ambient {
  constructor(
    readonly kernel: KernelBase,
    readonly scope: Scope,
    readonly modules: Ambient['modules'],
  ) {}
}

/** A failure on its way to the task that catches it. */
class Caught {
  constructor(readonly error: Error) {}
}
