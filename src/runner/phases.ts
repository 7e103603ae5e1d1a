import { realClock } from '../base/clock.js'
import { onDeadline } from '../base/deadline.js'
import { formatMs, type Limit, readLimit } from '../base/duration.js'
import { RunthroughError } from '../base/errors.js'
import type { HelperHook } from '../container/helper-registry.js'
import type { Step } from '../model/step.js'
import { Hook, type HookDefinition, type Suite, type Test } from '../model/test.js'
import { Recorder } from '../recorder/recorder.js'
import type { KernelForRunner } from './context.js'
import type { Cancellation, Run } from './run.js'

export interface PhaseOptions {
  limit?: Limit | undefined
  /** Clean-up still runs after a cancel, for a short while. */
  cleanup?: boolean
  /** For a phase that most often adds no task, and can then end at once. */
  brief?: boolean
  /** Where the steps are listed. */
  steps?: Step[]
}

/** Work that a plugin adds around a test or a suite. As a hook does, it has the timeout to itself, and may issue steps. */
export interface PhaseTask {
  /** What a failure calls it, such as `The reset of the database`. */
  label: string
  run(): unknown
}

/** An error, and what it came from if that was not the test's body. */
export interface Fault {
  error: Error
  source?: string
}

/** Each clean-up phase gets at least this long, however late it starts. */
const MIN_CLEANUP_MS = 50

/** Runs the phases of one attempt, or of work between tests, on a recorder of their own and under their deadlines. */
export class Phases {
  readonly recorder: Recorder
  readonly #outer: Recorder | undefined
  #stopStall: (() => void) | undefined

  constructor(
    private readonly kernel: KernelForRunner,
    private readonly owner?: Run,
    test?: Test,
  ) {
    this.recorder = new Recorder(kernel, test)
    this.recorder.guardsExit = owner !== undefined
    this.#outer = kernel.recorder.current
    kernel.recorder.begin(this.recorder)
  }

  close(): void {
    this.#stopStall?.()
    this.recorder.closed = true
    this.kernel.recorder.current = this.#outer
    for (const error of this.recorder.strayErrors.splice(0)) this.kernel.recorder.reportStray(this.recorder, error)
  }

  /** Runs `fn` and all that it puts on the recorder, and resolves to the failure, if any. */
  async run(
    label: string,
    fn: () => unknown,
    { limit, cleanup = false, steps, brief = false }: PhaseOptions = {},
  ): Promise<Error | undefined> {
    const { recorder, owner } = this
    if (owner?.cancellation && !cleanup) return owner.cancellation.error
    recorder.steps = steps
    recorder.isCleaningUp = cleanup
    const stops = [this.#watchLimit(label, limit)]
    this.#stopStall ??= this.#watchStall()
    const onCancel = ({ error, deadline }: Cancellation): void => {
      const end = Math.max(deadline, realClock.now() + MIN_CLEANUP_MS)
      const abort = (): void => recorder.phase?.abort(error)
      if (cleanup) stops.push(onDeadline(() => end - realClock.now(), abort))
      else abort()
    }
    if (owner?.cancellation) onCancel(owner.cancellation)
    else if (owner) owner.onCancel = onCancel
    let error = await recorder.run(label, fn, brief)
    // Synchronous code can outlast the timeout and end before the timer has had its turn.
    if (recorder.limit && recorder.limit.remaining() < 0) error ??= recorder.limit.error()
    recorder.limit = undefined
    if (owner) owner.onCancel = undefined
    for (const stop of stops) stop?.()
    return error
  }

  /** Calls a hook of every helper and page object, and returns the faults. Clean-up goes on past one; anything else stops at it. */
  async helpers(name: HelperHook, subject?: unknown, cleanup = false): Promise<Fault[]> {
    const faults: Fault[] = []
    for (const { label, call } of this.kernel.container.hooks(name, this.recorder)) {
      const error = await this.run(label, () => call(subject), { cleanup })
      if (error) faults.push({ error, source: label })
      if (error && !cleanup) break
    }
    return faults
  }

  /** Runs the tasks that plugins add in a hook. The tear-down goes on past a fault; the set-up stops at it. */
  async tasks(hook: 'setUp' | 'tearDown', suite: Suite, test?: Test): Promise<Fault[]> {
    const faults: Fault[] = []
    const cleanup = hook === 'tearDown'
    for (const { label, run } of listTasks(() => this.kernel.hooks[hook].call([], test ?? suite))) {
      const error = await this.run(label, run, { limit: this.limitOf(suite, test), cleanup, steps: test?.steps })
      if (error) faults.push({ error, source: label })
      if (error && !cleanup) break
    }
    return faults
  }

  /** Fires an event, and runs the tasks that its listeners add. */
  async emit(emit: () => unknown, name: string, cleanup = false): Promise<Fault[]> {
    const source = `A task of a ${name} listener`
    const error = await this.run(source, emit, { cleanup, brief: true })
    return error ? [{ error, source }] : []
  }

  /** Runs one of a suite's hooks, with its retries and its events. */
  async hook(definition: HookDefinition, suite: Suite, test?: Test): Promise<Hook> {
    const { events } = this.kernel
    const hook = new Hook(definition.name, suite, test)
    const cleanup = definition.name.startsWith('After')
    const limit = this.limitOf(suite, test)
    test?.hooks.push(hook)
    const faults = await this.emit(() => events.emit('hook.start', hook), 'hook.start', true)
    let retries = definition.retries ?? suite.opts[`retry${definition.name}`] ?? 0
    do hook.err = await this.run(`The ${hook} hook`, () => definition.fn(hook), { limit, cleanup, steps: hook.steps })
    while (hook.err && !isSkip(hook.err) && !this.owner?.cancellation && retries-- > 0)
    hook.duration = realClock.dateNow() - hook.startedAt
    const announce = (): void => {
      if (hook.err && !isSkip(hook.err)) events.emit('hook.failed', hook, hook.err)
      else events.emit('hook.passed', hook)
      events.emit('hook.finished', hook)
    }
    faults.push(...(await this.emit(announce, 'hook.finished', true)))
    hook.err ??= faults[0]?.error
    return hook
  }

  /** The time limit that a test's body and each of its hooks get. */
  limitOf(suite?: Suite, test?: Test): Limit | undefined {
    const { timeout } = this.kernel.config
    if (test?.opts.timeout !== undefined) return readLimit(test.opts.timeout, "The test's timeout", 'mixed')
    if (suite?.opts.timeout !== undefined) return readLimit(suite.opts.timeout, "The suite's timeout", 'mixed')
    return timeout && typeof timeout !== 'object' ? readLimit(timeout, "The config's timeout") : undefined
  }

  #watchLimit(label: string, limit: Limit | undefined): (() => void) | undefined {
    const { store } = this.kernel
    if (!limit?.ms || !store.timeouts) return undefined
    const end = realClock.now() + limit.ms - store.pausedMs
    const remaining = (): number => end + store.pausedMs - realClock.now()
    const error = (): Error =>
      this.#overdue(`${label} exceeded its timeout of ${formatMs(limit.ms)}`, 'TIMEOUT', `${limit.reading}.`)
    this.recorder.limit = { remaining, error }
    return onDeadline(remaining, () => this.recorder.phase?.abort(error()))
  }

  #watchStall(): (() => void) | undefined {
    const { store, runner } = this.kernel
    const { ms, reading } = runner.stallLimit
    if (!ms || !store.timeouts) return undefined
    this.recorder.touch()
    const remaining = (): number => {
      if (store.onPause || !this.recorder.phase) this.recorder.touch()
      return this.recorder.quietFrom + ms - realClock.now()
    }
    const hint = `${reading}. Raise it in the config if this much quiet is expected.`
    const expire = (): void => {
      this.#stopStall = undefined
      const { phase } = this.recorder
      phase?.abort(
        this.#overdue(`${phase.label} stalled: no step started or ended for ${formatMs(ms)}`, 'STALLED', hint),
      )
    }
    return onDeadline(remaining, expire, false)
  }

  #overdue(what: string, code: string, hint: string): Error {
    return new RunthroughError(`${what}${whereStuck(this.recorder)}.`, { code, hint })
  }
}

/** A tap that throws becomes a task that fails, so that the clean-up after it still runs. */
export function listTasks(callHook: () => PhaseTask[]): PhaseTask[] {
  try {
    return callHook()
  } catch (error) {
    return [{ label: 'A plugin that adds tasks', run: () => Promise.reject(error) }]
  }
}

export function isSkip(error: Error): boolean {
  return error instanceof RunthroughError && error.code === 'SKIP'
}

/** Names what a phase is waiting for, and the step that this holds back. */
export function whereStuck({ phase }: Recorder): string {
  const running = phase?.runningChain ?? []
  if (running.length === 0) return ''
  const [next] = [phase, ...running].reverse().flatMap(scope => scope?.waiting ?? [])
  const names = [...new Set(running.map(scope => String(scope.label)))].join(' > ')
  return `, in: ${names}${next ? ` (which holds back: ${next.label})` : ''}`
}
