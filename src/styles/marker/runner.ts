import { existsSync, realpathSync } from 'node:fs'
import type { Kernel } from '../../kernel/public.js'
import { AssertionFailure, RunthroughError, stepContext, warnOfUnknownOptions } from '../../kernel/public.js'
import { TitledStep } from '../titled-step.js'
import { PageMarker } from './page-marker.js'
import { LIST_TITLES } from './report/text.js'
import { readLimits } from './settings.js'
import { otherSubmissionPaths, type Submission } from './submissions.js'

/** Runs marking modules as a kernel's tests. Each action is a step. */
export class MarkingRunner {
  #marker: PageMarker | undefined
  #last: Promise<unknown> = Promise.resolve()

  constructor(private readonly kernel: Kernel) {}

  async run(module: string, submission: Submission, all: Submission[]): Promise<void> {
    const { config, output, runner, store } = this.kernel
    // A module's actions depend on what it reads from the page, so a dry run has none to list.
    if (store.dryRun) return
    const context = stepContext()
    const settings = config.marking ?? {}
    warnOfUnknownOptions('config key marking', settings, ['page', 'allow', 'limit', 'memory', 'wait'])
    this.#marker ??= new PageMarker(readLimits(settings))
    // After a timeout nobody waits for a check to clean up, so the next one has to.
    await this.#last
    const checking = this.#marker.check({
      module,
      submission,
      hidden: [...this.#projectFiles(), ...otherSubmissionPaths(submission, all)],
      signal: context.signal,
      onPrint: text => output.print('%s', text.replace(/\n$/, '')),
      record: (title, perform) => runner.steps.record(new TitledStep(title), perform),
    })
    this.#last = checking.catch(() => {})
    const { status, reason, details, hint, pageErrors, blocked } = await checking
    if (status === 'passed') return
    const message = [reason?.text, details?.text].filter(Boolean).join('\n')
    const lists = [
      { title: LIST_TITLES.pageErrors.slice(0, -1), lines: pageErrors },
      { title: LIST_TITLES.blocked.slice(0, -1), lines: blocked },
    ]
    const options = { hint: hint?.text, details: lists.filter(({ lines }) => lines.length > 0) }
    throw status === 'failed'
      ? new AssertionFailure(message, options)
      : new RunthroughError(message, { ...options, code: 'MARKING_MODULE' })
  }

  async close(): Promise<void> {
    await this.#last
    await this.#marker?.close()
  }

  /** The tests, the config and the output, which may all be in the folder that is served. */
  #projectFiles(): string[] {
    const { testFiles, configFile, outputDir, modules } = this.kernel
    return [...testFiles, configFile ?? [], outputDir]
      .flat()
      .filter(path => existsSync(path))
      .map(path => realpathSync(path))
      .flatMap(path => [path, ...modules.filesOf(path)])
  }
}
