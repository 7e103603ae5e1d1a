import { Puppeteer } from '../../helpers/browser/puppeteer.js'
import { type Kernel, outsideTest, type PhaseTask, type Test } from '../../kernel/public.js'
import { TitledStep } from '../titled-step.js'
import type { CheckedSpec } from './collect.js'
import { SpecRun } from './run.js'

/** Runs a kernel's specs, in the browser of the project's Puppeteer helper or else in one of its own. */
export class SpecRunner {
  #ownHelper: Puppeteer | undefined
  #isOpen = false

  constructor(private readonly kernel: Kernel) {
    kernel.hooks.tearDown.tap('spec', tasks => [...tasks, ...this.#tearDown()])
  }

  async run(spec: CheckedSpec, test: Test): Promise<void> {
    const { kernel } = this
    if (kernel.store.dryRun) {
      for (const { title } of spec.steps) await kernel.runner.steps.record(new TitledStep(title), () => {})
      return
    }
    const configured = Object.values(kernel.container.helpers()).find(helper => helper instanceof Puppeteer)
    if (configured) {
      if (!configured.page) await configured._startBrowser()
      return new SpecRun(kernel, test, spec, configured).run()
    }
    this.#ownHelper ??= outsideTest(() => new Puppeteer({ show: Boolean(kernel.opts.headed) }))
    const own = this.#ownHelper
    this.#isOpen = true
    await own._before(test)
    await new SpecRun(kernel, test, spec, own).run()
  }

  /** The page of a spec stays open until its failure has been recorded. */
  #tearDown(): PhaseTask[] {
    const own = this.#ownHelper
    if (!own || !this.#isOpen) return []
    this.#isOpen = false
    return [{ label: "Closing the spec's page", run: () => outsideTest(() => own._after()).catch(() => {}) }]
  }

  async close(): Promise<void> {
    await this.#ownHelper?._cleanup()
  }
}
