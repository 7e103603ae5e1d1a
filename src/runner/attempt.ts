import { AsyncResource } from 'node:async_hooks'
import { realClock } from '../base/clock.js'
import { RunthroughError, toError } from '../base/errors.js'
import { createFailure, type Failure } from '../model/failure.js'
import type { HookName, Test, TestState } from '../model/test.js'
import { Scope } from '../recorder/scope.js'
import type { KernelForRunner } from './context.js'
import { type Fault, isSkip, Phases } from './phases.js'
import type { Run } from './run.js'

/** Runs a test until it passes or its retries are used up. Resolves to whether a hook was the cause of its failure. */
export async function runWithRetries(kernel: KernelForRunner, run: Run, test: Test): Promise<boolean> {
  for (;;) {
    const attempt = new Attempt(kernel, run, test)
    await attempt.runWrapped()
    const { failure, startedAt, duration, steps, hooks, artifacts, records } = test
    if (!failure || run.cancellation) return attempt.hookFailed
    if (!(kernel.hooks.shouldRetry.call(test, failure) ?? test.attempts.length < test.retries()))
      return attempt.hookFailed
    test.attempts.push({ failure, startedAt, duration, steps, hooks, artifacts, records })
    attempt.reportForeignFailures()
    test.resetAttempt()
  }
}

const STRAY = 'Code that nothing awaited'

/** One try of one test: its hooks, its body and its events, on a recorder that closes with it. */
class Attempt {
  hookFailed = false
  readonly #phases: Phases

  constructor(
    private readonly kernel: KernelForRunner,
    run: Run,
    private readonly test: Test,
  ) {
    this.#phases = new Phases(kernel, run, test)
  }

  async runWrapped(): Promise<void> {
    const { kernel, test } = this
    test.startedAt = realClock.dateNow()
    kernel.store.currentTest = test
    try {
      await this.#runInWrappers()
      if (test.state === 'pending') {
        throw new RunthroughError('A plugin that wraps attempts did not run this test.', { code: 'NOT_RUN' })
      }
    } catch (thrown) {
      const undecided = test.state === 'pending'
      await this.#applyFaults([{ error: toError(thrown) }])
      if (undecided && test.state === 'failed') kernel.events.emit('test.finish', test)
    } finally {
      test.duration = realClock.dateNow() - test.startedAt
      kernel.store.currentTest = null
      this.#phases.close()
    }
  }

  /** A retry must not hide what went wrong in code from outside the test, as it does not run that code again. */
  reportForeignFailures(): void {
    for (const each of new Set(this.#phases.recorder.foreign)) {
      if (!(each instanceof Scope)) this.kernel.reportError(each, 'Code outside any test')
      else if (each.error && !each.outcome.observed)
        this.kernel.reportError(each.error, `"${each.label}", which code outside any test issued,`)
    }
  }

  /** What plugins do before and after the attempt are phases too, so that they have a deadline and can be cancelled. */
  async #runInWrappers(): Promise<void> {
    const label = 'A plugin that wraps attempts'
    const phases = this.#phases
    let begin: (() => Promise<void>) | undefined
    let onCall = (): void => {}
    const called = new Promise<void>(resolve => {
      onCall = resolve
    })
    const next = (): Promise<void> =>
      new Promise((resolve, reject) => {
        // The attempt keeps the async context that the wrappers gave it.
        begin = AsyncResource.bind(() => this.#run().then(resolve, reject))
        onCall()
      })
    const outermost = this.kernel.hooks.wrapAttempt.call(next, this.test)
    if (outermost === next) return this.#run()
    const wrapped = Promise.resolve(outermost())
    // A wrapper may give up on an attempt that is still running.
    wrapped.catch(thrown => phases.recorder.phase?.abort(toError(thrown)))
    let error = await phases.run(label, () => Promise.race([called, wrapped]), { brief: true })
    if (!error) await begin?.()
    error ??= await phases.run(label, () => wrapped, { brief: true, cleanup: true })
    if (error) throw error
  }

  async #run(): Promise<void> {
    const { test } = this
    const { events } = this.kernel
    const phases = this.#phases

    // Helpers come first and go last, so that listeners' tasks find the browser open.
    const setUp = [...(await phases.helpers('_init')), ...(await phases.helpers('_before', test))]
    setUp.push(...(await phases.emit(() => events.emit('test.before', test), 'test.before', setUp.length > 0)))
    await this.#applyFaults(setUp)
    if (test.state === 'pending') await this.#applyFaults(await phases.tasks('setUp', test.parent, test))
    await this.#runHooks('Before')
    if (test.state === 'pending') await this.#emit('test.start')
    if (test.state === 'pending') await this.#applyFaults(await phases.helpers('_test', test))
    if (test.state === 'pending') await this.#runBody()
    await this.#emit('test.finish', true)

    await this.#runHooks('After')
    await this.#emit('test.after', true)
    await this.#applyFaults(await phases.tasks('tearDown', test.parent, test))
    await this.#applyFaults(await phases.helpers('_after', test, true))
  }

  async #runBody(): Promise<void> {
    const { test } = this
    const phases = this.#phases
    const options = { limit: phases.limitOf(test.parent, test), steps: test.steps }
    const error = await phases.run('The test', () => test.fn?.(test), options)
    if (error) return this.#applyFaults([{ error }])
    this.#decide('passed')
    await this.#emit('test.passed', true)
    if (test.state === 'passed') await this.#applyFaults(await phases.helpers('_passed', test, true))
  }

  /** Fires an event, and takes the faults of the tasks that its listeners add. */
  async #emit(name: `test.${'start' | 'passed' | 'finish' | 'after'}`, cleanup = false): Promise<void> {
    const { events } = this.kernel
    await this.#applyFaults(await this.#phases.emit(() => events.emit(name, this.test), name, cleanup))
  }

  /** `Before` hooks stop at the first failure. Every `After` hook runs. */
  async #runHooks(name: HookName): Promise<void> {
    const { test } = this
    for (const definition of test.parent.hooks) {
      if (definition.name !== name || (name === 'Before' && test.state !== 'pending')) continue
      const { err: error } = await this.#phases.hook(definition, test.parent, test)
      if (!error) continue
      this.hookFailed ||= !isSkip(error)
      await this.#applyFaults([{ error, source: `${name} hook` }])
    }
  }

  #decide(state: TestState, failure?: Failure): void {
    this.test.setState(state, failure)
    this.test.duration = realClock.dateNow() - this.test.startedAt
  }

  /** The first fault fails the test, even one that had passed. Later ones are added to its report. */
  async #applyFaults(faults: Fault[]): Promise<void> {
    const { test } = this
    const { strayErrors } = this.#phases.recorder
    if (strayErrors.length > 0) faults = [...faults, ...strayErrors.splice(0).map(error => ({ error, source: STRAY }))]
    for (const { error, source } of faults) {
      if (test.failure) {
        if (error === test.err) continue
        const { message } = createFailure(error)
        test.failure.details.push({ title: `${source ?? 'Something else'} failed too`, lines: message.split('\n') })
      } else if (!isSkip(error)) await this.#fail(error, source)
      else if (test.state === 'pending') {
        test.skipInfo = { message: error.message }
        this.#decide('skipped')
        this.kernel.events.emit('test.skipped', test)
      }
    }
  }

  async #fail(error: Error, source: string | undefined): Promise<void> {
    const { test, kernel } = this
    const phases = this.#phases
    const stepsOf = (name: HookName) => test.hooks.flatMap(hook => (hook.hookName === name ? hook.steps : []))
    const failure = createFailure(error, source, [...stepsOf('Before'), ...test.steps, ...stepsOf('After')])
    this.#decide('failed', failure)
    const explaining = await phases.run('A failure hook', () => kernel.hooks.failure.promise(failure, test), {
      cleanup: true,
    })
    if (explaining) await this.#applyFaults([{ error: explaining, source: 'A failure hook' }])
    await this.#applyFaults(
      await phases.emit(() => kernel.events.emit('test.failed', test, error), 'test.failed', true),
    )
    await this.#applyFaults(await phases.helpers('_failed', test, true))
  }
}
