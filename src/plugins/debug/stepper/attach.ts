import { isMainThread } from 'node:worker_threads'
import { type Kernel, stages, type Test } from '../../../kernel/public.js'
import { PlanRun } from '../../../styles/plan/run.js'
import { PlanTest } from '../../../styles/plan/tree.js'
import { LineReader } from '../pause/line-reader.js'
import { PlanSession } from './plan-session.js'
import { findAgain, rereadFile } from './reload.js'
import { ScenarioSession } from './scenario-session.js'
import { COMMANDS, Shell } from './shell.js'

/** Runs a kernel's tests under the shell. */
export class Shells {
  readonly #reader = new LineReader([], line => [Object.keys(COMMANDS).filter(name => name.startsWith(line)), line])
  /** The tests of each file that has been reloaded, so that those still to run get the edit too. */
  readonly #reloaded = new Map<string, Test[]>()
  #scenario: ScenarioSession | undefined

  constructor(private readonly kernel: Kernel) {
    kernel.events.prependListener('step.start', step => this.#scenario?.onStepStart(step))
    // Outermost, so that no other plugin sees a step that is not performed.
    kernel.hooks.wrapStep.tap({ name: 'shell', stage: stages.wrapStep.debug }, (perform, step) => {
      const session = this.#scenario
      return session ? () => session.wrap(perform, step) : perform
    })
  }

  adopt(tests: Test[]): void {
    const { output } = this.kernel
    if (!isMainThread) return output.warn('-d has no effect in workers, which have no terminal.')
    this.#reloaded.clear()
    for (const test of tests) {
      const { fn } = test
      if (test.opts.shell === false) output.warn('-d has no effect on specs and marking modules.')
      else if (fn) {
        // A timeout would end the test, and close the page that the shell is there to keep.
        test.opts.timeout = 0
        test.fn = running => this.#run(running, fn)
      }
    }
  }

  async #run(test: Test, fn: Test['fn']): Promise<void> {
    const { kernel } = this
    const { file } = test
    const edited = this.#reloaded.get(file)?.find(each => each.uid === test.uid && each.fn)
    let current = edited ?? test
    let siblings = this.#reloaded.get(file) ?? kernel.runner.testsOf(file)
    const session =
      current instanceof PlanTest
        ? new PlanSession(PlanRun.start(kernel, test, current.plan))
        : new ScenarioSession(kernel, test, edited?.fn ?? fn)
    const reload = async (): Promise<Test> => {
      const now = await rereadFile(kernel, file)
      current = findAgain(current, siblings, now)
      siblings = now
      this.#reloaded.set(file, now)
      return current
    }
    const shell = new Shell(kernel, test, session, {
      reader: this.#reader,
      waitFirst: kernel.opts.dev === 'wait',
      reload,
    })
    if (session instanceof ScenarioSession) this.#scenario = session
    try {
      await kernel.recorder.scope('the shell', () => shell.run(), { onStrayError: error => shell.onStrayError(error) })
    } finally {
      this.#scenario = undefined
    }
  }
}
