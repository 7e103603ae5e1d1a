import { didYouMean, type FailureData, type Kernel, outsideTest, type Step } from '../../../kernel/public.js'
import type { Hold, PauseRequest } from '../session/hold.js'
import { Session } from '../session/session.js'
import { complete } from './complete.js'
import { History } from './history.js'
import { LineReader } from './line-reader.js'

const sessions = new WeakMap<Kernel, Session>()

/** Pauses the running test at the prompt. */
export async function pauseInTerminal(kernel: Kernel, request: PauseRequest): Promise<void> {
  const session = sessions.get(kernel) ?? promptSession(kernel)
  sessions.set(kernel, session)
  await (await session.attach())?.pause(request)
}

/** A session that opens the prompt at each pause. It lasts as long as the kernel, and so does its history. */
function promptSession(kernel: Kernel): Session {
  const { events, output, recorder } = kernel
  const repl = new Repl(kernel)
  let last: Step | undefined
  events.on('step.finish', step => {
    if (!recorder.settings.typed) last = step
  })
  const serve = async (hold: Hold): Promise<void> => {
    const { reason, test, failure } = hold.pause
    const { red, green } = output.colors
    if (failure) output.print('%s', red(` ✖ ${test?.title}: ${failure.message}`))
    if (reason !== 'step') repl.begin(hold, { stepping: true })
    else if (last) output.print('%s', ` ${last.err ? red('✖') : green('✔')} ${last.toCode()}`)
    const answer = await repl.prompt(hold, { stepping: true })
    await hold.goOn({ step: answer === 'next' })
  }
  return new Session(kernel, { onPause: hold => serveInTerminal(kernel, hold, serve) }).open()
}

/** Runs a terminal's side of a pause. It ends early, with no error, when the test is interrupted. */
export function serveInTerminal(kernel: Kernel, hold: Hold, serve: (hold: Hold) => Promise<void>): void {
  outsideTest(() => serve(hold)).catch(error => {
    if (hold.signal.aborted) return
    kernel.reportError(error, 'The prompt')
    kernel.runner.cancel(error)
  })
}

interface PromptOptions {
  /** Whether there is a test to step through. In the shell there is none. */
  stepping: boolean
}

/** The `I.` prompt. */
export class Repl {
  /** How many typed commands have failed. */
  failures = 0
  #code: Hold['code'] | undefined
  readonly #history: History
  readonly #reader: LineReader

  constructor(private readonly kernel: Kernel) {
    this.#history = new History(kernel.outputDir)
    this.#reader = new LineReader(this.#history.load(), line =>
      complete(line, this.#code?.variables ?? {}, this.#steps()),
    )
  }

  /** Prints the instructions. */
  begin({ pause }: Hold, { stepping }: PromptOptions): void {
    const { output } = this.kernel
    const { bold, yellow } = output.colors
    const lines = [
      'Interactive shell started',
      `- Type a step to try it. ${bold('Tab')} completes its name`,
      `- Start with ${bold('=>')} to run JavaScript, which can use: ${pause.variables.join(', ')}`,
      ...(stepping ? [`- ${bold('Enter')} or ${bold('next')} runs the next step of the test`] : []),
      `- ${bold('exit')} ${stepping ? 'lets the test go on' : 'ends the shell'}`,
    ]
    output.print(yellow(lines.map(line => ` ${line}`).join('\n')))
  }

  /** Runs typed commands until the user asks for the next step or leaves. */
  async prompt(hold: Hold, { stepping }: PromptOptions): Promise<'next' | 'exit'> {
    const { output } = this.kernel
    const savedBefore = this.#history.recorded
    this.#code = hold.code
    try {
      for (;;) {
        const line = (await this.#reader.read(' I.', hold.signal))?.trim()
        if (line === undefined) output.print()
        if (line === undefined || line === 'exit' || line === 'resume') return 'exit'
        if (line !== '' && line !== 'next') await this.#run(hold, line)
        else if (stepping) return 'next'
      }
    } finally {
      this.#reader.close()
      if (this.#history.recorded > savedBefore)
        output.print(output.colors.gray(` Commands are saved in ${this.#history.file}`))
    }
  }

  #steps(): string[] {
    return Object.keys(this.kernel.container.actor())
  }

  async #run(hold: Hold, line: string): Promise<void> {
    const { output } = this.kernel
    const isCode = line.startsWith('=>')
    // A line that is pasted from a test has its own `I.`.
    const code = isCode ? line.slice(2).trim() : `I.${line.replace(/^(await\s+)?I\./, '')}`
    const mistake = isCode ? undefined : this.#mistakeIn(code)
    if (mistake) return this.#fail({ message: mistake })
    const { text, failure } = await hold.queue('run', () => hold.code.run(code, 0))
    if (failure) return this.#fail(failure)
    this.#history.record(isCode ? `=> ${code}` : code)
    if (text) output.print('%s', text)
    else if (!isCode) output.print('%s %s', output.styles.success('  OK  '), code)
  }

  #fail({ message, details = [], hint }: Partial<FailureData>): void {
    const { output } = this.kernel
    this.failures++
    output.print(`${output.styles.error(' FAIL ')} ${message}`)
    for (const { title, lines } of details) output.print([`  ${title}:`, ...lines].join('\n    '))
    if (hint) output.print(`  Hint: ${hint}`)
  }

  #mistakeIn(code: string): string | undefined {
    const [, name = '', rest] = /^I\.([\p{L}\d_$]*)(.*)$/su.exec(code) ?? []
    const step: unknown = Reflect.get(this.kernel.container.actor(), name)
    if (step === undefined)
      return `I.${name} is not a step.${didYouMean(name, this.#steps()) || ' For JavaScript, start with =>'}`
    return typeof step === 'function' && !rest ? `To run the step, add brackets: I.${name}()` : undefined
  }
}
