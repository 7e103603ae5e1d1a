import { inspect } from 'node:util'
import type { Kernel, Test } from '../../../kernel/public.js'
import { codeOf, createFailure, didYouMean, RunthroughError, stepContext, toError } from '../../../kernel/public.js'
import { formatFailure, indent } from '../../../reporters/format-failure.js'
import type { LineReader } from '../pause/line-reader.js'
import type { Stepper, StepRow } from './stepper.js'

const PROMPT = 'runthrough> '

export const COMMANDS = {
  continue: { short: 'c', description: 'run until a step fails' },
  next: { short: 'n', description: 'run one step' },
  runto: { short: 'rt', description: 'run, and stop before a step: runto 4.2' },
  jump: { short: 'j', description: 'stand before a step, without running anything: jump 2' },
  reload: { short: 'r', description: 'read the file and its imports again' },
  status: { short: 's', description: 'list the steps' },
  inspect: { short: 'i', description: 'show the state' },
  help: { short: 'h', description: 'list the commands' },
  exit: { short: 'q', description: 'end the test, with its clean-up' },
} as const

type CommandName = keyof typeof COMMANDS
const NAMES = Object.keys(COMMANDS) as CommandName[]

interface ShellOptions {
  reader: LineReader
  /** Whether to wait for a command before the first step, and not only at a failure. */
  waitFirst: boolean
  reload(): Promise<Test>
}

/** Reads commands for one test. The test's result is the state in which they leave it. */
export class Shell {
  #prompted = false
  #open = true
  /** An error from code that nothing awaited. It fails the test unless a reload clears it. */
  #strayError: Error | undefined
  #interrupted = false

  constructor(
    private readonly kernel: Kernel,
    private readonly test: Test,
    private readonly stepper: Stepper,
    private readonly options: ShellOptions,
  ) {}

  /** Handles an error that would otherwise end the test, and the browser with it. */
  onStrayError(error: Error): boolean {
    if (!this.#open) return false
    this.#strayError ??= error
    this.#interrupted = true
    this.#printError(error, 'Code that nothing awaited')
    return true
  }

  async run(): Promise<void> {
    const { stepper, options } = this
    let typedExit = true
    try {
      if (!options.waitFirst) await this.#runWhile(() => true)
      const isFinished = stepper.complete || codeOf(stepper.failure) === 'SKIP'
      if (options.waitFirst || !isFinished || this.#strayError) typedExit = await this.#readCommands()
      await stepper.close()
    } finally {
      this.#open = false
      this.kernel.store.onPause = false
      options.reader.close()
    }
    const failure = this.#strayError ?? stepper.failure
    if (failure) throw failure
    if (stepper.complete) return
    if (typedExit) this.test.skip('The shell was left before every step had run.')
    throw new RunthroughError("The shell's input ended before every step had run.", {
      code: 'SHELL_INPUT_ENDED',
      hint: 'Leave out -d where nobody is at the terminal.',
    })
  }

  /** Resolves to true if the user exited, and to false if piped input ended. */
  async #readCommands(): Promise<boolean> {
    const { output, store } = this.kernel
    const { reader } = this.options
    const { signal } = stepContext()
    const isTerminal = Boolean(process.stdin.isTTY)
    this.#prompted = true
    store.onPause = true
    if (this.options.waitFirst) this.#status()
    output.print(output.colors.gray(`Commands: ${NAMES.join(', ')}`))
    for (;;) {
      // A pause() in the previous step may have reset this.
      store.onPause = true
      this.#printUpcoming()
      const line = await reader.read(PROMPT, signal)
      signal.throwIfAborted()
      if (line === undefined) return isTerminal
      // Steps may read the terminal themselves, as pause() does.
      if (isTerminal) reader.close()
      else output.print('%s', line)
      const [word = '', argument = ''] = line.trim().split(/\s+/)
      const name = NAMES.find(each => each === word || COMMANDS[each].short === word)
      if (name === 'exit' || word === 'quit' || word === 'e') return true
      if (name) await this.#execute(name, argument.replace(/\.$/, ''))
      else if (word) output.print('%s', `There is no command "${word}".${didYouMean(word, NAMES)} "help" lists them.`)
    }
  }

  async #execute(name: Exclude<CommandName, 'exit'>, number: string): Promise<void> {
    const { stepper } = this
    const { output } = this.kernel
    if (!number && (name === 'jump' || name === 'runto'))
      return output.print(`"${name}" takes the number of a step, which "status" shows.`)
    switch (name) {
      case 'continue':
        return this.#runWhile(() => true)
      case 'next':
        return this.#runWhile(count => count === 0)
      case 'runto':
        if (!stepper.isAhead(number)) return output.print('%s', `There is no step ${number} ahead.`)
        return this.#runWhile(() => stepper.isAhead(number))
      case 'jump':
        if (!(await stepper.jump(number))) output.print('%s', `There is no step ${number} to jump to.`)
        return
      case 'reload':
        return this.#reload()
      case 'status':
        return this.#status()
      case 'inspect':
        return output.print('%s', inspect(stepper.state, { colors: output.colors.isSupported() }))
      case 'help':
        for (const each of NAMES)
          output.print(`  ${`${each}, ${COMMANDS[each].short}`.padEnd(14)}${COMMANDS[each].description}`)
        return
      default:
        name satisfies never
    }
  }

  async #runWhile(shouldContinue: (count: number) => boolean): Promise<void> {
    const { stepper } = this
    const { output } = this.kernel
    const { signal } = stepContext()
    this.#interrupted = false
    for (let count = 0; stepper.upcoming && !this.#interrupted && shouldContinue(count); count++) {
      const { ran, error } = await stepper.next()
      signal.throwIfAborted()
      if (ran && this.#prompted && output.level() === 0) output.print('%s', this.#line(ran))
      if (error) return codeOf(error) === 'SKIP' ? output.print('%s', error.message) : this.#printError(error)
    }
  }

  async #reload(): Promise<void> {
    const { output } = this.kernel
    try {
      await this.stepper.replace(await this.options.reload())
      this.#strayError = undefined
      output.print('Reloaded.')
    } catch (error) {
      this.#printError(toError(error))
      output.print('The steps and the state are as they were. Mend the file, and reload.')
    }
  }

  #status(): void {
    const next = this.stepper.upcoming?.number
    for (const row of this.stepper.rows()) this.kernel.output.print('%s', this.#line(row, row.number === next))
  }

  #printUpcoming(): void {
    const { output } = this.kernel
    const { upcoming } = this.stepper
    const text = upcoming ? `Next: ${upcoming.number}. ${upcoming.title}` : 'No step is left. "exit" ends the test.'
    output.print('%s', output.colors.bold(text))
  }

  #line({ number, title, outcome }: StepRow, isNext = false): string {
    const { colors } = this.kernel.output
    const mark = outcome === 'passed' ? colors.green('✔') : outcome === 'failed' ? colors.red('✖') : ' '
    return `${isNext ? '→' : ' '} ${mark} ${'  '.repeat(number.split('.').length - 1)}${number}. ${title}`
  }

  #printError(error: Error, source?: string): void {
    const { output, root } = this.kernel
    const blocks = formatFailure(createFailure(error, source), { root, colors: output.colors })
    output.print('%s', `\n${indent(blocks.join('\n\n'), 4)}\n`)
  }
}
