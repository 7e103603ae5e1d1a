import { isMainThread } from 'node:worker_threads'
import { type Kernel, outsideTest, RunthroughError, stages, type Test } from '../../../kernel/public.js'
import { PlanRun } from '../../../styles/plan/run.js'
import { PlanTest } from '../../../styles/plan/tree.js'
import { LineReader } from '../pause/line-reader.js'
import { PlanStepper } from './plan-stepper.js'
import { ScenarioStepper } from './scenario-stepper.js'
import { COMMANDS, Shell } from './shell.js'

/** Runs a kernel's tests under the shell. */
export class ShellRunner {
  readonly #reader = new LineReader([], line => [Object.keys(COMMANDS).filter(name => name.startsWith(line)), line])
  /** The tests of each file that has been reloaded, so that those still to run get the edit too. */
  readonly #reloaded = new Map<string, Test[]>()
  #scenario: ScenarioStepper | undefined

  constructor(private readonly kernel: Kernel) {
    kernel.events.prependListener('step.start', step => this.#scenario?.onStepStart(step))
    // Outermost, so that no other plugin sees a step that is not performed.
    kernel.hooks.wrapStep.tap({ name: 'shell', stage: stages.wrapStep.debug }, (perform, step) => {
      const stepper = this.#scenario
      return stepper ? () => stepper.wrap(perform, step) : perform
    })
  }

  attach(tests: Test[]): void {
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
    const stepper =
      current instanceof PlanTest
        ? new PlanStepper(PlanRun.start(kernel, test, current.plan))
        : new ScenarioStepper(kernel, test, edited?.fn ?? fn)
    const reload = async (): Promise<Test> => {
      // This also reloads the file's changed imports and the changed page objects.
      const now = await outsideTest(() => kernel.runner.reload(file))
      current = findReloaded(current, siblings, now)
      siblings = now
      this.#reloaded.set(file, now)
      return current
    }
    const shell = new Shell(kernel, test, stepper, {
      reader: this.#reader,
      waitFirst: kernel.opts.dev === 'wait',
      reload,
    })
    if (stepper instanceof ScenarioStepper) this.#scenario = stepper
    try {
      await kernel.recorder.scope('the shell', () => shell.run(), { onStrayError: error => shell.onStrayError(error) })
    } finally {
      this.#scenario = undefined
    }
  }
}

/** The reloaded version of a test. A renamed test is found if it is the only new one. */
function findReloaded(test: Test, before: Test[], now: Test[]): Test {
  const added = now.filter(each => !before.some(old => old.uid === each.uid))
  const found = now.find(each => each.uid === test.uid) ?? (added.length === 1 ? added[0] : undefined)
  if (found?.fn) return found
  throw new RunthroughError(`The file no longer has a test "${test.title}" to run.`, {
    code: 'RELOAD_FAILED',
    hint: 'Give it that title again, and reload.',
  })
}
