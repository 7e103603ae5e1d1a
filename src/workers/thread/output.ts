import { StringDecoder } from 'node:string_decoder'
import { realClock } from '../../base/clock.js'
import type { Kernel } from '../../kernel/kernel.js'
import type { WorkerMessage } from '../protocol.js'
import { sendToHost } from './ports.js'

type Target = Extract<WorkerMessage, { type: 'print' }>['to']

/** The host may have to hold a test's output until another test is done, so it is limited. */
const MAX_CHARACTERS = 16_000_000
const MIN_WRITE_COST = 100

/** Sends all that a thread prints to the host, in order with its events. */
export class ForwardedOutput {
  #left = MAX_CHARACTERS
  /** `console` events have their own limit, because they are sent even when nothing is printed. */
  #leftForEvents = MAX_CHARACTERS

  constructor({ output, secrets, opts, events }: Kernel, hostPrints: boolean) {
    output.write = line => this.#send('output', line)
    if (hostPrints) opts.print = output.write
    events.on('console', ({ stream, text }, test) => {
      if (this.#leftForEvents <= 0) return
      const value = { stream, text: text.slice(0, this.#leftForEvents) }
      sendToHost({ type: 'event', name: 'console', subject: { value }, job: test?.job })
      this.#leftForEvents -= Math.max(text.length, MIN_WRITE_COST)
    })
    // The host prints each warning once, however many workers have it.
    output.warn = message => this.#send('warn', secrets.mask(message))
    const sent = new Set<string>()
    const add = secrets.add.bind(secrets)
    secrets.add = value => {
      add(value)
      if (!sent.has(value)) sendToHost({ type: 'secret', value })
      sent.add(value)
    }
    for (const name of ['stdout', 'stderr'] as const) {
      const decoder = new StringDecoder()
      process[name].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
        this.#send(name, secrets.mask(typeof chunk === 'string' ? chunk : decoder.write(Buffer.from(chunk))))
        const done = rest.at(-1)
        if (typeof done === 'function') realClock.nextTick(done)
        return true
      }
    }
  }

  /** Resets the limits for the next test. */
  resetLimits(): void {
    this.#left = MAX_CHARACTERS
    this.#leftForEvents = MAX_CHARACTERS
  }

  #send(to: Target, text: string): void {
    if (this.#left <= 0) return
    sendToHost({ type: 'print', to, text: text.slice(0, this.#left) })
    this.#left -= Math.max(text.length, MIN_WRITE_COST)
    if (this.#left <= 0) sendToHost({ type: 'print', to: 'stdout', text: '\n… (the rest of this output is cut)\n' })
  }
}
