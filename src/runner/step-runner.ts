import { realClock } from '../base/clock.js'
import { toError } from '../base/errors.js'
import { withRetries } from '../base/retry.js'
import { maskSecrets } from '../base/secret.js'
import { captureStack } from '../base/stack.js'
import { noteStepFailure } from '../model/failure.js'
import { MetaStep, Step } from '../model/step.js'
import { currentScope } from '../recorder/context.js'
import { Scope, type ScopeSettings } from '../recorder/scope.js'
import type { KernelForRunner } from './context.js'

/** Marks a last argument that configures its step and is not passed to the helper. */
export const CONFIGURE_STEP: unique symbol = Symbol.for('runthrough.configureStep')

export interface StepConfigurer {
  [CONFIGURE_STEP](step: Step): void
}

/** Puts steps on the recorder and runs them, with their events, helper hooks, timeouts and retries. */
export class StepRunner {
  /** @internal */
  constructor(private readonly kernel: KernelForRunner) {}

  /** Queues a call of a helper's method. `trace` tells where it comes from, if that is not the caller. */
  call(helper: object, name: string, args: unknown[], trace?: { stack?: string }): Promise<unknown> {
    const step = new Step(name, args)
    step.helper = helper
    step.trace = trace ?? captureStack(StepRunner.prototype.call, 5)
    const last = args.at(-1) as Partial<StepConfigurer> | undefined
    if (typeof last === 'object' && last?.[CONFIGURE_STEP]) (args.pop() as StepConfigurer)[CONFIGURE_STEP](step)
    return this.record(step, () => Reflect.apply(Reflect.get(helper, step.helperMethod), helper, step.args))
  }

  /** Queues a step that runs `action`. In a dry run, the step is reported and `action` is not called. */
  record<T>(step: Step, action: () => T | PromiseLike<T>): Promise<T> {
    const { recorder, events } = this.kernel
    const target = recorder.target()
    const from = currentScope()
    const open = (): Scope =>
      step.name === 'say' ? recorder.open(step, undefined, false) : recorder.noteOrigin(recorder.open(step), from)
    if (!(target instanceof Scope)) return open().outcome as Promise<T>
    step.trace ??= captureStack(StepRunner.prototype.record, 6)
    adopt(step, target.settings)
    const queue = (): Promise<T> => {
      events.emit('step.before', step)
      const task = open()
      task.body = () => this.#run(step, action)
      events.emit('step.after', step)
      return task.outcome as Promise<T>
    }
    // Listeners add their tasks around the step's, also when the caller is outside the kernel's scope.
    return from === target ? queue() : target.call(queue)
  }

  /** Calls `fn` at once, as the parent of the steps that it adds. */
  parent<T>(actor: string, name: string, args: unknown[], fn: () => T): T {
    const step = new MetaStep(actor, name, args)
    step.trace = captureStack(StepRunner.prototype.parent, 4)
    adopt(step, this.kernel.recorder.settings)
    return this.kernel.recorder.enter(step, fn, { metaStep: step })
  }

  /** Queues `fn` as a scope, with `step` as the parent of the steps that it adds. */
  group<T>(step: Step, fn: () => T | PromiseLike<T>, settings?: ScopeSettings): Promise<T> {
    adopt(step, this.kernel.recorder.settings)
    return this.kernel.recorder.scope(step, fn, { ...settings, metaStep: step })
  }

  say(message: unknown, color?: string): Promise<void> {
    const { events, output } = this.kernel
    return this.record(new Step('say', [message]), () => {
      events.emit('step.comment', maskSecrets(String(message)))
      output.say(message, color)
    })
  }

  /** Queues `fn` as a scope that fails if it has not ended `ms` after its start. */
  limit<T>(label: string | Step, ms: number, fn: () => T | PromiseLike<T>): Promise<T> {
    return this.kernel.recorder.limit(label, ms, fn)
  }

  async #run(step: Step, action: () => unknown): Promise<unknown> {
    const { recorder, events, hooks, store, container } = this.kernel
    const scope = currentScope() as Scope
    if (hooks.beforeStep.taps.length > 0) await hooks.beforeStep.promise(step)
    const outer = store.currentStep
    for (const hook of container.helperRegistry.hooks('_beforeStep'))
      await recorder.scope(hook.label, () => hook.call(step))

    scope.recorder.steps?.push(step)
    step.startTime = realClock.dateNow()
    for (let parent = step.metaStep; parent; parent = parent.metaStep) parent.startTime ||= step.startTime
    store.currentStep = step
    store.stepOptions = step.opts
    events.emit('step.start', step)
    let value: unknown
    try {
      if (!store.dryRun || step.name === 'say')
        value = await hooks.wrapStep.call(() => this.#perform(step, action, scope), step)()
    } catch (thrown) {
      step.err = toError(thrown)
      noteStepFailure(step, step.err)
    }
    step.endTime = realClock.dateNow()
    for (let parent = step.metaStep; parent; parent = parent.metaStep) parent.endTime = step.endTime
    step.setStatus(step.err ? 'failed' : 'success')
    if (step.err) events.emit('step.failed', step, step.err)
    else events.emit('step.passed', step, value)
    events.emit('step.finish', step)
    store.currentStep = outer
    store.stepOptions = outer?.opts ?? null
    if (step.err) throw step.err

    for (const hook of container.helperRegistry.hooks('_afterStep'))
      await recorder.scope(hook.label, () => hook.call(step))
    return value
  }

  #perform(step: Step, action: () => unknown, scope: Scope): Promise<unknown> {
    const { recorder } = this.kernel
    const once = (): Promise<unknown> =>
      step.timeout ? this.limit(step, step.timeout, action) : recorder.scope(step, action)
    const retry = step.retry ?? (scope.autoWait ? recorder.retries.at(-1) : undefined)
    return retry ? withRetries(once, retry, scope.signal) : once()
  }
}

function adopt(step: Step, { prefix = '', metaStep, optional = false }: ScopeSettings): void {
  step.prefix ||= prefix
  step.metaStep ??= metaStep
  step.optional = optional
}
