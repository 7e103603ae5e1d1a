import { realClock } from '../../base/clock.js'
import { createFailure } from '../../model/failure.js'
import type { Step } from '../../model/step.js'
import type { Hook, Test } from '../../model/test.js'
import { Deserializer } from '../deserialize.js'
import type { WorkerMessage } from '../protocol.js'
import type { SerializedTest, Subject } from '../serialize.js'

/** An event's name and arguments. */
export type EventCall = [name: string, ...args: unknown[]]

/** Discards what a worker reported about a test that it did not finish. */
export function discardProgress(test: Test): void {
  if (!test.startedAt) return
  test.resetAttempt()
  Object.assign(test, { startedAt: 0, duration: 0, output: [], attempts: [] })
}

/** Tracks one span of a worker's work, and updates the host's own tests, hooks and steps to match. */
export class SpanTracker {
  readonly #deserializer = new Deserializer()
  readonly #running = new Set<Step>()
  #hook: Hook | undefined
  /** The events of the attempt so far. */
  #seen = new Set<string>()

  constructor(
    /** The test that is running. While a suite closes, it is the last one that ran, and is left alone. */
    private readonly test: Test | undefined,
    private readonly isTest: boolean,
  ) {}

  apply({ name, subject, value, args }: Extract<WorkerMessage, { type: 'event' }>): EventCall | undefined {
    if (args) return [name, ...args.map(arg => this.#objectOf(arg))]
    if (name === 'test.before') this.#seen = new Set()
    this.#seen.add(name)
    const { test } = this
    const withSubject = (object: { err: Error | undefined }): EventCall => {
      if (name.endsWith('.failed')) return [name, object, object.err]
      return name === 'step.passed' ? [name, object, value] : [name, object]
    }
    if ('value' in subject)
      return name === 'console' ? [name, subject.value, this.isTest ? test : undefined] : [name, subject.value]
    if ('step' in subject) return withSubject(this.#trackStep(name, this.#deserializer.step(subject.step)))
    if (!test) return undefined
    if ('suite' in subject) return [name, test.parent]
    if ('test' in subject) return this.isTest ? withSubject(this.settle(subject.test)) : undefined
    const owner = subject.hook.hookName.endsWith('Suite') ? undefined : test
    const hook = this.#deserializer.hook(subject.hook, test.parent, owner)
    if (owner && !owner.hooks.includes(hook)) owner.hooks.push(hook)
    this.#hook = name === 'hook.finished' ? undefined : hook
    return withSubject(hook)
  }

  settle(data: SerializedTest): Test {
    return this.#deserializer.test(data, this.test as Test)
  }

  /** Fails what was running when the worker was lost, and yields the events that the worker could not send. */
  *lose(error: Error): Generator<EventCall> {
    const now = realClock.dateNow()
    for (const step of [...this.#running].reverse()) {
      Object.assign(step, { err: error, endTime: now }).setStatus('failed')
      yield ['step.failed', step, error]
      yield ['step.finish', step]
    }
    const hook = this.#hook
    if (hook) {
      Object.assign(hook, { err: error, duration: now - hook.startedAt })
      yield ['hook.failed', hook, error]
      yield ['hook.finished', hook]
    }
    const { test } = this
    if (!test || !this.isTest) return
    if (test.failure) test.failure.details.push({ title: 'Then the worker was lost', lines: [error.message] })
    else {
      test.setState('failed', createFailure(error, hook && `${hook} hook`, test.steps))
      test.duration = test.startedAt && now - test.startedAt
      yield ['test.failed', test, error]
    }
    if (!this.#seen.has('test.finish')) yield ['test.finish', test]
    if (this.#seen.has('test.before') && !this.#seen.has('test.after')) yield ['test.after', test]
  }

  #objectOf(subject: Subject): unknown {
    const { test } = this
    if ('value' in subject) return subject.value
    if ('step' in subject) return this.#deserializer.step(subject.step)
    if ('hook' in subject) return test && this.#deserializer.hook(subject.hook, test.parent, test)
    return 'suite' in subject ? test?.parent : test
  }

  #trackStep(name: string, step: Step): Step {
    if (name === 'step.finish') this.#running.delete(step)
    if (name !== 'step.start') return step
    this.#running.add(step)
    const inBody = this.isTest && this.#seen.has('test.start') && !this.#seen.has('test.finish')
    const list = this.#hook?.steps ?? (inBody ? this.test?.steps : undefined)
    list?.push(step)
    return step
  }
}
