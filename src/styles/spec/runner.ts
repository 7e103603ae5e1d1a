import { Puppeteer } from '../../helpers/browser/puppeteer.js'
import { type Kernel, outsideTest, type Test } from '../../kernel/public.js'
import { TitledStep } from '../titled-step.js'
import type { CheckedSpec } from './collect.js'
import { SpecRun } from './run.js'

/** Runs a kernel's specs, in the browser of the project's Puppeteer helper or else in one of its own. */
export class SpecRunner {
  #ownHelper: Puppeteer | undefined
  #closing: Promise<void> | undefined

  constructor(private readonly kernel: Kernel) {}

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
    await this.#closing
    try {
      await own._before(test)
      await new SpecRun(kernel, test, spec, own).run()
    } finally {
      // After a timeout nobody waits for this function, so the next spec has to.
      this.#closing = outsideTest(() => own._after(test)).catch(() => {})
      await this.#closing
    }
  }

  async close(): Promise<void> {
    await this.#closing
    await this.#ownHelper?._cleanup()
  }
}
