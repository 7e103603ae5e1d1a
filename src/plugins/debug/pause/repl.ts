import { inspect } from 'node:util'
import { createFailure, didYouMean, type Kernel, stepContext, toError } from '../../../kernel/public.js'
import { complete, evaluate, type Variables } from './evaluate.js'
import { History } from './history.js'
import { LineReader } from './line-reader.js'

interface PromptOptions {
  /** Whether there is a test to step through. In the shell there is none. */
  stepping: boolean
  /** Closes the prompt. */
  signal?: AbortSignal
}

/** A kernel's prompt. Its history lasts from one pause to the next. */
export class Repl {
  /** How many typed commands have failed. */
  failures = 0
  #variables: Variables = {}
  readonly #history: History
  readonly #reader: LineReader

  constructor(private readonly kernel: Kernel) {
    this.#history = new History(kernel.outputDir)
    this.#reader = new LineReader(this.#history.load(), line => complete(line, this.#variables, this.#steps()))
  }

  /** Sets the variables that typed code can use, and prints the instructions. */
  begin(passed: object, { stepping }: PromptOptions): void {
    const { container, output, store } = this.kernel
    const variables: Variables = { test: store.currentTest, $res: undefined }
    const defineLazy = (name: string, get: () => unknown): void => {
      const set = (value: unknown) => Object.defineProperty(variables, name, { value, writable: true })
      Object.defineProperty(variables, name, { get, set, enumerable: true, configurable: true })
    }
    for (const name of container.supportNames()) defineLazy(name, () => container.support()[name])
    for (const name of Object.keys(passed)) defineLazy(name, () => Reflect.get(passed, name))
    this.#variables = variables

    const { bold, yellow } = output.colors
    const names = Object.keys(variables).filter(name => name !== '$res' && (stepping || name !== 'test'))
    const lines = [
      'Interactive shell started',
      `- Type a step to try it. ${bold('Tab')} completes its name`,
      `- Start with ${bold('=>')} to run JavaScript, which can use: ${names.join(', ')}`,
      ...(stepping ? [`- ${bold('Enter')} or ${bold('next')} runs the next step of the test`] : []),
      `- ${bold('exit')} ${stepping ? 'lets the test go on' : 'ends the shell'}`,
    ]
    output.print(yellow(lines.map(line => ` ${line}`).join('\n')))
  }

  /** Runs typed commands, with timeouts off, until the user asks for the next step or leaves. */
  async prompt({ stepping, signal: outer }: PromptOptions): Promise<'next' | 'exit'> {
    const { store, output } = this.kernel
    const signal = AbortSignal.any([stepContext().signal, ...(outer ? [outer] : [])])
    const wasPaused = store.onPause
    const savedBefore = this.#history.recorded
    store.onPause = true
    try {
      for (;;) {
        const line = (await this.#reader.read(' I.', signal))?.trim()
        if (line === undefined) output.print()
        if (line === undefined || line === 'exit' || line === 'resume') return 'exit'
        if (line !== '' && line !== 'next') await this.#run(line)
        else if (stepping) return 'next'
      }
    } finally {
      store.onPause = wasPaused
      this.#reader.close()
      if (this.#history.recorded > savedBefore)
        output.print(output.colors.gray(` Commands are saved in ${this.#history.file}`))
    }
  }

  #steps(): string[] {
    return Object.keys(this.kernel.container.actor())
  }

  async #run(line: string): Promise<void> {
    const { recorder, output } = this.kernel
    const isCode = line.startsWith('=>')
    // A line that is pasted from a test has its own `I.`.
    const code = isCode ? line.slice(2).trim() : `I.${line.replace(/^(await\s+)?I\./, '')}`
    try {
      if (!isCode) this.#checkStep(code)
      const run = () => evaluate(code, this.#variables)
      const value = await recorder.scope(code, run, { optional: true, autoWait: true })
      this.#history.record(isCode ? `=> ${code}` : code)
      if (value !== undefined) {
        this.#variables.$res = value
        // Strings are not truncated, as half a secret would not be masked.
        output.print('%s', inspect(value, { depth: 3, maxStringLength: null }))
      } else if (!isCode) output.print('%s %s', output.styles.success('  OK  '), code)
    } catch (thrown) {
      this.failures++
      const { message, details, hint } = createFailure(toError(thrown))
      output.print(`${output.styles.error(' FAIL ')} ${message}`)
      for (const { title, lines } of details) output.print([`  ${title}:`, ...lines].join('\n    '))
      if (hint) output.print(`  Hint: ${hint}`)
    }
  }

  #checkStep(code: string): void {
    const [, name = '', rest] = /^I\.([\p{L}\d_$]*)(.*)$/su.exec(code) ?? []
    const step: unknown = Reflect.get(this.kernel.container.actor(), name)
    if (step === undefined) {
      throw new Error(`I.${name} is not a step.${didYouMean(name, this.#steps()) || ' For JavaScript, start with =>'}`)
    }
    if (typeof step === 'function' && !rest) throw new Error(`To run the step, add brackets: I.${name}()`)
  }
}
