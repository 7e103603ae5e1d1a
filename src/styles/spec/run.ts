import { basename } from 'node:path'
import type { Puppeteer } from '../../helpers/browser/puppeteer.js'
import type { Kernel, Test } from '../../kernel/public.js'
import { AssertionFailure, MetaStep, poll, Step, stepContext, toError, withDeadline } from '../../kernel/public.js'
import { attachTo } from '../../reporters/attach.js'
import { TitledStep } from '../titled-step.js'
import type { CheckedSpec } from './collect.js'
import { createContext } from './context.js'
import { type ExpectationResult, Expectations } from './expectations.js'
import { describeEntry, SpecLogs } from './logs.js'
import { PageMonitor } from './page-monitor.js'
import type { SpecContext } from './types.js'

/** Between steps, how long an idle page gets to meet its expectations. A later step may be what meets them. */
const QUIET_PAGE_MS = 1000

/** One attempt of a spec, on the helper's current page. */
export class SpecRun {
  readonly #monitor: PageMonitor
  readonly #expectations: Expectations
  readonly #logs: SpecLogs
  readonly #context: SpecContext
  readonly #autoWait: number
  #savedEvents = 0
  #step: Step | undefined

  constructor(
    private readonly kernel: Kernel,
    private readonly test: Test,
    private readonly spec: CheckedSpec,
    { page, browser, options }: Puppeteer,
  ) {
    this.#logs = new SpecLogs(kernel, test.file)
    this.#autoWait = options.autoWait
    this.#monitor = new PageMonitor(page)
    this.#expectations = new Expectations(spec.expectations, page, this.#monitor)
    this.#context = createContext({
      browser,
      page,
      monitor: this.#monitor,
      autoWait: this.#autoWait,
      record: (name, args, action) => kernel.runner.steps.record(new Step(name, args), action),
      beforeInput: () => this.#expectations.check(),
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
      await this.#assertExpectations(this.#expectations.results())
    } catch (error) {
      outcome = `failed\n${toError(error).message}`
      throw error
    } finally {
      this.#monitor.stop()
      this.#summarise(outcome)
      test.artifacts.log = logs.saveReport()
    }
  }

  async #runSteps({ steps }: CheckedSpec): Promise<void> {
    const { recorder, runner, output } = this.kernel
    const { page } = this.#context
    const logs = this.#logs
    const logUrl = (label: string): void => {
      logs.note(`  ${label} ${page.url()}`)
      output.debug(`${label} ${page.url()}`)
    }
    for (const [index, { title, fn }] of steps.entries()) {
      const step = new TitledStep(title)
      this.#step = step
      await runner.steps.record(step, async () => {
        logs.startStep(index + 1)
        logs.note('', title)
        logUrl('from')
        await logs.saveHtml(page, 'before.html')
        try {
          await recorder.scope(step, () => fn(this.#context), { metaStep: step })
          await this.#awaitExpectations(index === steps.length - 1)
        } finally {
          await logs.saveHtml(page, 'after.html')
          const screenshot = await logs.saveScreenshot(page)
          if (screenshot) this.#attach(screenshot, `screenshot of step ${index + 1}`)
          this.#saveEvents()
          logUrl('to')
        }
      })
    }
  }

  async #awaitExpectations(isLast: boolean): Promise<void> {
    const expectations = this.#expectations
    const isDone = async () => (await expectations.check()) && (!isLast || expectations.allReached)
    await poll(isDone, () =>
      isLast || this.#monitor.isBusy ? this.#autoWait : Math.min(QUIET_PAGE_MS, this.#autoWait),
    )
  }

  #saveEvents(): void {
    const entries = this.#monitor.log.slice(this.#savedEvents)
    this.#savedEvents += entries.length
    this.#logs.saveEvents(entries)
    for (const entry of entries) if (entry.type !== 'response') this.kernel.output.debug(describeEntry(entry))
  }

  #attach(path: string, name = basename(path)): string {
    if (this.#step) attachTo(this.test, this.#step, { name, path, contentType: 'image/png' })
    return path
  }

  /** Records each expectation as a step, and fails for all that are unmet. */
  async #assertExpectations(results: ExpectationResult[]): Promise<void> {
    const pages = new Map<string, MetaStep>()
    for (const { page, title, problem } of results) {
      if (!pages.has(page)) pages.set(page, new MetaStep('', `Expectations for ${page}`))
      const step = Object.assign(new TitledStep(title), { metaStep: pages.get(page) })
      const check = () => (problem ? Promise.reject(new AssertionFailure(problem)) : undefined)
      await this.kernel.runner.steps.record(step, check).catch(() => {})
    }
    const unmet = results.filter(({ problem }) => problem)
    if (unmet.length === 0) return
    const lines = unmet.map(({ page, title, problem }) => `  ${title} on ${page}: ${problem}`)
    throw new AssertionFailure(`${unmet.length} of ${results.length} expectations were not met:\n${lines.join('\n')}`, {
      details: [{ title: 'Pages reached', lines: this.#visitedUrls() }],
    })
  }

  #visitedUrls(): string[] {
    return [...new Set(this.#monitor.visits.map(({ url }) => url))]
  }

  #summarise(outcome: string): void {
    const verdicts = this.#expectations
      .results()
      .map(({ page, title, problem }) => `  ${problem ? '✖' : '✔'} ${title} on ${page}${problem ? `: ${problem}` : ''}`)
    const pages = this.#visitedUrls().map(url => `  ${url}`)
    this.#logs.note('', 'Pages reached', ...pages, '', 'Expectations', ...verdicts, '', `Result: ${outcome}`)
  }
}
