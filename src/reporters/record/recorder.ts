// Starts and ends a recording with each attempt and each suite hook, and feeds it from the kernel and the page API.
import {
  createFailure,
  type FailureCause,
  type Hook,
  type Kernel,
  realClock,
  type Step,
  stepContext,
  type Test,
  toError,
} from '../../kernel/public.js'
import { pagesOf } from '../../web/api/pages.js'
import type { Page } from '../../web/api/types.js'
import { findHelpers } from '../../web/browser-helper.js'
import type { RecordSettings } from './options.js'
import { isCheck, type RecordContext, Recording } from './recording.js'
import { BodyCache } from './resources.js'
import { type StoredRecord, stepsOf } from './stored.js'

interface FailedHook {
  hook: Hook
  values: string[]
  causes: FailureCause[]
  record: StoredRecord | undefined
}

export class StepRecorder {
  /** The running attempt's or suite hook's. */
  current: Recording | undefined
  readonly #context: RecordContext

  /** `keepsAll` tells whether anything will read the record of a test that passes. */
  constructor(
    private readonly kernel: Kernel,
    settings: RecordSettings,
    private readonly keepsAll: () => boolean,
  ) {
    const pages = pagesOf(kernel)
    const [helper] = findHelpers<{ activeSessionName: string; _session(): unknown }>(kernel, '_session')
    const currentPage = (): Page | undefined =>
      pages.sessions.find(({ name }) => name === (helper?.activeSessionName ?? ''))?.page
    this.#context = { kernel, pages, settings, bodies: new BodyCache(), currentPage }
    this.#followAttempts()
    this.#followSuiteHooks()
    kernel.events.prependListener('step.start', step => this.current?.stepStarted(step))
    kernel.events.prependListener('step.finish', step => this.current?.stepEnded(step))
    this.#followPages()
    if (settings.mode !== 'off') this.#traceSteps()
  }

  #isTraced(retry: number): boolean {
    const { mode } = this.#context.settings
    return mode === 'on-first-retry' ? retry === 1 : mode !== 'off'
  }

  #followAttempts(): void {
    const { hooks, events, recorder, store } = this.kernel
    const isKept = (test: Test): boolean => test.failure !== undefined || test.retryNum > 0 || this.keepsAll()
    hooks.wrapAttempt.tap('record', (next, test) => () => {
      const values = test.privateValues ?? []
      test.privateValues = values
      const recording = new Recording(this.#context, this.#isTraced(test.retryNum), values)
      this.current = recording
      return next().finally(() => {
        if (this.current === recording) this.current = undefined
        if (isKept(test)) test.records.page = this.#finish(recording, stepsOf(test), test.failure !== undefined)
        else values.length = 0
      })
    })
    hooks.failure.tapPromise('record', async failure => {
      const causes = await this.current?.failed(failure)
      if (causes?.length) failure.causes = causes
    })
    // Ahead of the listener that closes the sessions.
    events.prependListener('test.after', test => {
      const { current } = this
      if (current && test === store.currentTest && isKept(test) && this.#context.pages.sessions.length > 0)
        recorder.add('the step record', () => current.collect())
    })
  }

  /** A record that cannot be written must not change the test's result. */
  #finish(recording: Recording, steps: Step[], hasFailed: boolean): StoredRecord | undefined {
    try {
      return recording.build(steps, { isFinal: true, hasFailed })
    } catch (error) {
      this.kernel.output.warn(`The step record could not be written: ${toError(error).message}`)
      return undefined
    }
  }

  /** The tests that a failed `BeforeSuite` keeps from running each get its steps and its record. */
  #followSuiteHooks(): void {
    const { hooks, events, recorder } = this.kernel
    const failedHooks = new WeakMap<Error, FailedHook>()
    let running: { hook: Hook; recording: Recording; values: string[] } | undefined
    // In a parallel run the main thread receives these events too, and has no page.
    const ownSuites = new WeakSet<object>()
    hooks.setUp.tap('record', (tasks, subject) => ownSuites.add(subject) && tasks)
    events.on('hook.start', hook => {
      if (hook.test || !ownSuites.has(hook.suite)) return
      const values: string[] = []
      this.current = new Recording(this.#context, this.#isTraced(0), values)
      running = { hook, recording: this.current, values }
    })
    events.on('hook.failed', (hook, error) => {
      if (running?.hook !== hook) return
      const { recording, values } = running
      recorder.add('the step record', async () => {
        const causes = await recording.failed({ error })
        failedHooks.set(error, { hook, values, causes, record: this.#finish(recording, hook.steps, true) })
      })
    })
    events.on('hook.finished', hook => {
      if (running?.hook === hook) this.current = running = undefined
    })
    events.prependListener('test.failed', (test, error) => {
      const failed = failedHooks.get(error)
      if (!failed || !test.failure || test.startedAt) return
      const { hook, values, causes, record } = failed
      test.hooks.push(hook)
      test.privateValues = values
      test.records.page = record
      test.failure.steps = createFailure(error, undefined, hook.steps).steps
      if (causes.length > 0) test.failure.causes = causes
    })
    events.prependListener('global.error', failure => {
      const causes = failedHooks.get(failure.error)?.causes
      if (causes?.length) failure.causes = causes
    })
  }

  #followPages(): void {
    const { pages } = this.#context
    const ifSupported = { ifSupported: true }
    pages.on('request', request => this.current?.log.request(request), ifSupported)
    pages.on('console', message => this.current?.log.message(message), ifSupported)
    pages.on('pageError', error => this.current?.log.message(error), ifSupported)
    pages.on(
      'requestEnd',
      request => {
        const { current } = this
        current?.log.requestEnd(request)
        if (request.response && !request.failure) current?.resources.note(request.response)
        // A page that the test leaves drops its bodies.
        if (current?.isTraced) void current.resources.read()
      },
      ifSupported,
    )
    pages.on('target', async ({ step, element }) => {
      const { current } = this
      current?.targetFound(step, element)
      if (current?.isTraced && !isCheck(step)) await (await current.tracer()).beforeInput(step, element)
    })
  }

  #traceSteps(): void {
    const { hooks, events } = this.kernel
    const { pages, settings, currentPage } = this.#context
    const tracingMs = new WeakMap<Step, number>()
    // A step's duration leaves out the time that tracing it took.
    const timed = async (step: Step, work: () => Promise<void>): Promise<void> => {
      const started = realClock.dateNow()
      await work()
      tracingMs.set(step, (tracingMs.get(step) ?? 0) + realClock.dateNow() - started)
    }
    const capture = async (recording: Recording, step: Step): Promise<void> => {
      const tracer = await recording.tracer()
      const page = currentPage()
      if (page) await tracer.afterStep(step, page, pages.targetOf(step))
      if (settings.screenshots) {
        const data = await (await import('./pictures.js')).pictureAfter(this.kernel, step, page, settings)
        if (data) tracer.traceOf(step).picture = recording.contents.add({ data, contentType: 'image/png' })
      }
    }
    hooks.wrapStep.tap('record', (next, step) => {
      const { current } = this
      if (!current?.isTraced || step.name === 'say') return next
      return async () => {
        const { signal } = stepContext()
        if (!isCheck(step)) await timed(step, () => current.beforeAction(step))
        // A step that a timeout cuts off must fail at once. The page at the failure stands for it.
        return next().finally(() => (signal.aborted ? undefined : timed(step, () => capture(current, step))))
      }
    })
    events.prependListener('step.finish', step => {
      step.endTime -= tracingMs.get(step) ?? 0
    })
  }
}
