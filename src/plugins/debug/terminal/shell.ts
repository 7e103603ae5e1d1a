import { inspect } from 'node:util'
import { isMainThread } from 'node:worker_threads'
import type { FailureData, Kernel, Test } from '../../../kernel/public.js'
import { createFailure, didYouMean, RunthroughError, toError } from '../../../kernel/public.js'
import { formatFailure, indent } from '../../../reporters/format-failure.js'
import type { StepRow } from '../replay/replay.js'
import type { ReplayedBody } from '../replay/replayed-body.js'
import type { Hold } from '../session/hold.js'
import { Session } from '../session/session.js'
import { LineReader } from './line-reader.js'
import { serveInTerminal } from './repl.js'

const PROMPT = 'runthrough> '

const COMMANDS = {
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

/** Opens the session of the `-d` shell for a run. */
export function shellSession(kernel: Kernel, tests: Test[]): Session | undefined {
  const { output, events } = kernel
  if (!isMainThread) return void output.warn('-d has no effect in workers, which have no terminal.')
  for (const test of tests) {
    if (test.opts.shell === false) output.warn('-d has no effect on specs and marking modules.')
    // A timeout would end the test, and close the page that the shell is there to keep.
    else if (test.fn) test.opts.timeout = 0
  }
  const { session } = new Shell(kernel)
  const forgetPrompt = (): void => {
    session.options.pauseAtEnd = kernel.store.onPause = false
  }
  events.prependListener('test.finish', forgetPrompt).once('global.after', () => {
    events.off('test.finish', forgetPrompt)
    session.close()
  })
  return session.open()
}

/** Reads commands whenever a test pauses. The test's result is the state in which they leave it. */
class Shell {
  readonly session: Session
  readonly #reader = new LineReader([], line => [NAMES.filter(name => name.startsWith(line)), line])

  constructor(private readonly kernel: Kernel) {
    const { output, opts } = kernel
    this.session = new Session(kernel, {
      replays: 'tests',
      pauseOnFail: 'replayable',
      pauseAtStart: opts.dev === 'wait',
      onPause: hold => serveInTerminal(kernel, hold, () => this.#serve(hold, hold.body as ReplayedBody)),
      // Between two prompts, too, no timeout expires and no progress line is drawn.
      onResume: () => {
        kernel.store.onPause = true
      },
      onRan: row => this.#hasPrompted && output.level() === 0 && output.print('%s', this.#line(row)),
    })
  }

  /** Once the shell has prompted in a test, that test ends only with `exit`. */
  get #hasPrompted(): boolean {
    return Boolean(this.session.options.pauseAtEnd)
  }

  async #serve(hold: Hold, body: ReplayedBody): Promise<void> {
    const { output } = this.kernel
    const { failure, reason } = hold.pause
    const reader = this.#reader
    const isTerminal = Boolean(process.stdin.isTTY)
    if (failure?.code === 'SKIP') output.print('%s', failure.message)
    else if (failure) this.#printFailure(failure)
    if (reason === 'request') this.#status(hold)
    if (!this.#hasPrompted) output.print(output.colors.gray(`Commands: ${NAMES.join(', ')}`))
    this.session.options.pauseAtEnd = true
    this.session.setBreakpoints([])
    while (this.session.hold === hold) {
      this.#printUpcoming(body)
      const line = await reader.read(PROMPT, hold.signal)
      // Steps may read the terminal themselves, as pause() does.
      if (isTerminal || line === undefined) reader.close()
      else output.print('%s', line)
      const [word = '', argument = ''] = line?.trim().split(/\s+/) ?? ['exit']
      const name = NAMES.find(each => each === word || COMMANDS[each].short === word)
      if (name === 'exit' || word === 'quit' || word === 'e') {
        reader.close()
        body.end(line === undefined && !isTerminal ? inputEnded() : undefined)
        await hold.goOn({})
      } else if (name) await this.#execute(hold, body, name, argument.replace(/\.$/, ''))
      else if (word) output.print('%s', `There is no command "${word}".${didYouMean(word, NAMES)} "help" lists them.`)
    }
  }

  async #execute(
    hold: Hold,
    { replay }: ReplayedBody,
    name: Exclude<CommandName, 'exit'>,
    number: string,
  ): Promise<void> {
    const { output } = this.kernel
    if (!number && (name === 'jump' || name === 'runto'))
      return output.print(`"${name}" takes the number of a step, which "status" shows.`)
    switch (name) {
      case 'continue':
      case 'next':
        if (replay.upcoming) await hold.goOn({ retry: true, step: name === 'next' })
        return
      case 'runto':
        if (!replay.isAhead(number)) return output.print('%s', `There is no step ${number} ahead.`)
        this.session.setBreakpoints([{ step: number }])
        return hold.goOn({ retry: true })
      case 'jump':
        if (!(await hold.jump(number))) output.print('%s', `There is no step ${number} to jump to.`)
        return
      case 'reload':
        return this.#reload(hold)
      case 'status':
        return this.#status(hold)
      case 'inspect':
        return output.print('%s', inspect(replay.state, { colors: output.colors.isSupported() }))
      case 'help':
        for (const each of NAMES)
          output.print(`  ${`${each}, ${COMMANDS[each].short}`.padEnd(14)}${COMMANDS[each].description}`)
        return
      default:
        name satisfies never
    }
  }

  async #reload(hold: Hold): Promise<void> {
    const { output } = this.kernel
    try {
      await hold.reload({ always: true })
      output.print('Reloaded.')
    } catch (error) {
      this.#printFailure(createFailure(toError(error)))
      output.print('The steps and the state are as they were. Mend the file, and reload.')
    }
  }

  #status(hold: Hold): void {
    for (const step of hold.steps()) this.kernel.output.print('%s', this.#line(step, step.isNext))
  }

  #printUpcoming({ replay: { upcoming } }: ReplayedBody): void {
    const { output } = this.kernel
    const text = upcoming ? `Next: ${upcoming.number}. ${upcoming.title}` : 'No step is left. "exit" ends the test.'
    output.print('%s', output.colors.bold(text))
  }

  #line({ number, title, outcome }: StepRow, isNext = false): string {
    const { colors } = this.kernel.output
    const mark = outcome === 'passed' ? colors.green('✔') : outcome === 'failed' ? colors.red('✖') : ' '
    return `${isNext ? '→' : ' '} ${mark} ${'  '.repeat(number.split('.').length - 1)}${number}. ${title}`
  }

  #printFailure(failure: FailureData): void {
    const { output, root } = this.kernel
    const blocks = formatFailure(failure, { root, colors: output.colors })
    output.print('%s', `\n${indent(blocks.join('\n\n'), 4)}\n`)
  }
}

function inputEnded(): Error {
  return new RunthroughError("The shell's input ended before every step had run.", {
    code: 'SHELL_INPUT_ENDED',
    hint: 'Leave out -d where nobody is at the terminal.',
  })
}
