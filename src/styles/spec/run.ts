import { basename } from 'node:path'
import type { Puppeteer } from '../../helpers/browser/puppeteer.js'
import {
  AssertionFailure,
  type Kernel,
  MetaStep,
  poll,
  Step,
  stepContext,
  type Test,
  toError,
  withDeadline,
} from '../../kernel/public.js'
import { attachTo, TitledStep } from '../titled-step.js'
import type { CheckedSpec } from './collect.js'
import { createContext } from './context.js'
import { Expectations, type Finding } from './expectations.js'
import { Journey } from './journey.js'
import { describeEntry, SpecLogs } from './logs.js'
import type { SpecContext } from './types.js'

/** Between steps, how long a quiet page gets to meet its expectations. A later step may be what meets them. */
const QUIET_PAGE_MS = 1000

/** One attempt of a spec, on the helper's current page. */
export class SpecRun {
  readonly #journey: Journey
  readonly #expectations: Expectations
  readonly #logs: SpecLogs
  readonly #context: SpecContext
  readonly #autoWait: number
  #logged = 0
  #step: Step | undefined

  constructor(
    private readonly kernel: Kernel,
    private readonly test: Test,
    private readonly spec: CheckedSpec,
    { page, browser, options }: Puppeteer,
  ) {
    this.#logs = new SpecLogs(kernel, test.file)
    this.#autoWait = options.autoWait
    this.#journey = new Journey(page)
    this.#expectations = new Expectations(spec.expectations, page, this.#journey)
    this.#context = createContext({
      browser,
      page,
      journey: this.#journey,
      autoWait: this.#autoWait,
      record: (name, args, action) => kernel.runner.steps.record(new Step(name, args), action),
      beforeInput: () => this.#expectations.look(),
      screenshot: async name => this.#attach(await this.#logs.saveExtraScreenshot(page, name)),
    })
  }

  async run(): Promise<void> {
    const { test, spec } = this
    const logs = this.#logs
    let outcome = 'passed'
    logs.note(`Description: ${test.title}`, `File: ${basename(test.file)}`)
    try {
      // The browser's pipes do not keep the process alive, and this wait does.
      await withDeadline(this.#runSteps(spec), { signals: [stepContext().signal] })
      await this.#judge(this.#expectations.findings())
    } catch (error) {
      outcome = `failed\n${toError(error).message}`
      throw error
    } finally {
      this.#journey.stop()
      this.#summarise(outcome)
      test.artifacts.log = logs.saveReport()
    }
  }

  async #runSteps({ steps }: CheckedSpec): Promise<void> {
    const { recorder, runner, output } = this.kernel
    const { page } = this.#context
    const logs = this.#logs
    const noteAddress = (word: string): void => {
      logs.note(`  ${word} ${page.url()}`)
      output.debug(`${word} ${page.url()}`)
    }
    for (const [index, { title, fn }] of steps.entries()) {
      const step = new TitledStep(title)
      this.#step = step
      await runner.steps.record(step, async () => {
        logs.startStep(index + 1)
        logs.note('', title)
        noteAddress('from')
        await logs.saveHtml(page, 'before.html')
        try {
          await recorder.scope(step, () => fn(this.#context), { metaStep: step })
          await this.#awaitExpectations(index === steps.length - 1)
        } finally {
          await logs.saveHtml(page, 'after.html')
          const picture = await logs.saveScreenshot(page)
          if (picture) this.#attach(picture, `screenshot of step ${index + 1}`)
          this.#saveEvents()
          noteAddress('to')
        }
      })
    }
  }

  async #awaitExpectations(isLast: boolean): Promise<void> {
    const expectations = this.#expectations
    const isDone = async () => (await expectations.look()) && (!isLast || expectations.allReached)
    await poll(isDone, () =>
      isLast || this.#journey.isBusy ? this.#autoWait : Math.min(QUIET_PAGE_MS, this.#autoWait),
    )
  }

  #saveEvents(): void {
    const entries = this.#journey.log.slice(this.#logged)
    this.#logged += entries.length
    this.#logs.saveEvents(entries)
    for (const entry of entries) if (entry.type !== 'response') this.kernel.output.debug(describeEntry(entry))
  }

  #attach(path: string, name = basename(path)): string {
    if (this.#step) attachTo(this.test, this.#step, { name, path, contentType: 'image/png' })
    return path
  }

  /** Reports each expectation as a step, and fails for all that are unmet. */
  async #judge(findings: Finding[]): Promise<void> {
    const pages = new Map<string, MetaStep>()
    for (const { page, title, problem } of findings) {
      if (!pages.has(page)) pages.set(page, new MetaStep('', `Expectations for ${page}`))
      const step = Object.assign(new TitledStep(title), { metaStep: pages.get(page) })
      const check = () => (problem ? Promise.reject(new AssertionFailure(problem)) : undefined)
      await this.kernel.runner.steps.record(step, check).catch(() => {})
    }
    const unmet = findings.filter(({ problem }) => problem)
    if (unmet.length === 0) return
    const lines = unmet.map(({ page, title, problem }) => `  ${title} on ${page}: ${problem}`)
    throw new AssertionFailure(
      `${unmet.length} of ${findings.length} expectations were not met:\n${lines.join('\n')}`,
      {
        details: [{ title: 'Pages reached', lines: this.#addresses() }],
      },
    )
  }

  #addresses(): string[] {
    return [...new Set(this.#journey.visits.map(({ url }) => url))]
  }

  #summarise(outcome: string): void {
    const verdicts = this.#expectations
      .findings()
      .map(({ page, title, problem }) => `  ${problem ? '✖' : '✔'} ${title} on ${page}${problem ? `: ${problem}` : ''}`)
    const pages = this.#addresses().map(url => `  ${url}`)
    this.#logs.note('', 'Pages reached', ...pages, '', 'Expectations', ...verdicts, '', `Result: ${outcome}`)
  }
}
