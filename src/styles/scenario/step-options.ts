import type { Duration, PlainObject, RetryOptions, Step } from '../../kernel/public.js'
import { CONFIGURE_STEP, currentKernel, MetaStep, readLimit } from '../../kernel/public.js'

/** Passed as a step's last argument, it configures that step. */
export class StepConfig {
  readonly #config: { opts: PlainObject; timeout?: Duration; retry?: number | RetryOptions } = { opts: {} }

  /** Options for the helper, such as `ignoreCase`. */
  opts(opts: PlainObject): this {
    this.#config.opts = opts
    return this
  }

  /** Seconds for each try of the step. 0 means no limit. */
  timeout(timeout: Duration): this {
    this.#config.timeout = timeout
    return this
  }

  /** Retries the step if it fails. */
  retry(retry: number | RetryOptions = 1): this {
    this.#config.retry = retry
    return this
  }

  getConfig(): { opts: PlainObject; timeout?: Duration; retry?: number | RetryOptions } {
    return this.#config
  }

  /** @internal */
  [CONFIGURE_STEP](step: Step): void {
    const { opts, timeout, retry } = this.#config
    Object.assign(step.opts, opts)
    if (timeout !== undefined) step.timeout = readLimit(timeout, "The step's timeout").ms
    if (retry !== undefined) step.retry = typeof retry === 'number' ? { retries: retry } : retry
  }
}

/** A heading for the steps that follow it, up to the next one or the end of the function. */
export class Section extends MetaStep {
  constructor(name: string) {
    super('', name)
  }

  /** Leaves the section's steps out of the output. */
  hidden(): this {
    this.collapsed = true
    return this
  }
}

export function startSection(name: string): Section {
  endSection()
  const section = new Section(name)
  const { recorder } = currentKernel()
  section.metaStep = recorder.settings.metaStep
  recorder.settings = { ...recorder.settings, metaStep: section }
  return section
}

/** Ends the current section. */
export function endSection(): void {
  const { recorder } = currentKernel()
  const open = recorder.settings.metaStep
  if (open instanceof Section) recorder.settings = { ...recorder.settings, metaStep: open.metaStep }
}
