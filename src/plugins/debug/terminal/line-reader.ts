import { createInterface, type Interface } from 'node:readline'
import { HISTORY_SIZE } from './history.js'

/** Reads lines from the terminal, with completion and history. Between `close` and the next `read` it leaves stdin alone. */
export class LineReader {
  /** Lines that arrived while a command ran, as in a paste. `undefined` is the end of input. */
  readonly #lines: (string | undefined)[] = []
  #readline: Interface | undefined
  #wake: (() => void) | undefined

  constructor(
    private history: string[],
    private readonly complete: (line: string) => [string[], string],
  ) {}

  /** Resolves to `undefined` at Ctrl+D, or once `signal` aborts. */
  async read(prompt: string, signal: AbortSignal): Promise<string | undefined> {
    if (this.#lines.length === 0 && !signal.aborted) {
      if (process.stdin.readableEnded) return undefined
      this.#readline ??= this.#open()
      this.#readline.setPrompt(prompt)
      if (process.stdin.isTTY) this.#readline.prompt(true)
      const wake = () => this.#wake?.()
      signal.addEventListener('abort', wake)
      await new Promise<void>(resolve => {
        this.#wake = resolve
      })
      signal.removeEventListener('abort', wake)
    }
    return signal.aborted ? undefined : this.#lines.shift()
  }

  close(): void {
    const readline = this.#readline
    this.#readline = undefined
    readline?.close()
  }

  #open(): Interface {
    const enqueue = (line?: string) => {
      this.#lines.push(line)
      this.#wake?.()
    }
    const readline = createInterface({
      input: process.stdin,
      output: process.stdout,
      completer: this.complete,
      history: this.history,
      historySize: HISTORY_SIZE,
      removeHistoryDuplicates: true,
    })
    return readline
      .on('line', enqueue)
      .on('history', history => {
        this.history = history
      })
      .on('close', () => {
        if (this.#readline !== readline) return
        this.#readline = undefined
        enqueue()
      })
      .on('SIGINT', () => {
        // In raw mode, the terminal does not send the signal itself.
        process.stdout.write('^C\n')
        // On Windows, sending it would end the process with no clean-up.
        if (!process.emit('SIGINT', 'SIGINT')) process.kill(process.pid, 'SIGINT')
      })
  }
}
