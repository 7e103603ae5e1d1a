import { isMainThread } from 'node:worker_threads'
import { currentKernel, type Kernel, type Step, Test } from '../../../kernel/public.js'
import type { Repl } from './repl.js'

const controllers = new WeakMap<Kernel, PauseController>()

/**
 * Holds the test at this point and opens a prompt, where steps can be tried. The fields of `passed` become variables
 * there. With no terminal, it says so and the test goes on.
 */
export function pause(passed: object = {}): Promise<void> {
  const kernel = currentKernel()
  const controller = controllers.get(kernel) ?? new PauseController(kernel)
  controllers.set(kernel, controller)
  // A step file's `After(pause)` passes the test.
  return kernel.recorder.add('pause', () => controller.open(passed instanceof Test ? {} : (passed ?? {})))
}

export function hasTerminal(): boolean {
  return isMainThread && Boolean(process.stdout.isTTY && process.stdin.isTTY)
}

/** Opens a kernel's prompt, and opens it again after each step while the user is stepping. */
class PauseController {
  #repl: Repl | undefined
  #state: 'running' | 'prompting' | 'stepping' = 'running'

  constructor(private readonly kernel: Kernel) {
    const { events } = kernel
    const stopStepping = (): void => {
      if (this.#state === 'stepping') this.#state = 'running'
    }
    events.on('step.finish', step => this.#afterStep(step))
    for (const name of ['test.finish', 'test.settled', 'suite.after'] as const) events.on(name, stopStepping)
  }

  async open(passed: object): Promise<void> {
    const { store, output, runner } = this.kernel
    if (store.dryRun || this.#state === 'prompting' || runner.current?.signal.aborted) return
    if (!hasTerminal())
      return output.print(output.colors.yellow(' pause() needs a terminal, and there is none. Going on.'))
    this.#repl ??= new (await import('./repl.js')).Repl(this.kernel)
    this.#repl.begin(passed, { stepping: true })
    await this.#prompt()
  }

  async #prompt(): Promise<void> {
    this.#state = 'prompting'
    let answer: string | undefined
    try {
      answer = await this.#repl?.prompt({ stepping: true })
    } finally {
      this.#state = answer === 'next' ? 'stepping' : 'running'
    }
  }

  /** A task that is added here belongs to the step, so the steps that are already queued wait for it. */
  #afterStep(step: Step): void {
    const { output, recorder } = this.kernel
    if (this.#state !== 'stepping' || (step.err && !step.optional)) return
    recorder.add('pause', () => {
      output.print('%s', ` ${step.err ? output.colors.red('✖') : output.colors.green('✔')} ${step.toCode()}`)
      return this.#prompt()
    })
  }
}
