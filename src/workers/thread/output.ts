import { StringDecoder } from 'node:string_decoder'
import type { Kernel } from '../../kernel/kernel.js'
import type { Report } from '../protocol.js'
import { notify } from './notify.js'

type Target = Extract<Report, { type: 'print' }>['to']

/** The host may have to hold a test's output until another test is done, so it is limited. */
const MOST_CHARACTERS = 16_000_000
const COST_OF_A_WRITE = 100

/** Sends all that a thread prints to the host, in order with its events. */
export class ForwardedOutput {
  #left = MOST_CHARACTERS
  /** `console` events are counted apart, as they are sent also when nothing is printed. */
  #leftForEvents = MOST_CHARACTERS

  constructor({ output, secrets, opts, events }: Kernel, hostPrints: boolean) {
    output.write = line => this.#send('output', line)
    if (hostPrints) opts.print = output.write
    events.on('console', ({ stream, text }) => {
      if (this.#leftForEvents <= 0) return
      notify({
        type: 'event',
        name: 'console',
        subject: { value: { stream, text: text.slice(0, this.#leftForEvents) } },
      })
      this.#leftForEvents -= Math.max(text.length, COST_OF_A_WRITE)
    })
    // The host prints each warning once, however many workers have it.
    output.warn = message => this.#send('warn', secrets.mask(message))
    const told = new Set<string>()
    const add = secrets.add.bind(secrets)
    secrets.add = value => {
      add(value)
      if (!told.has(value)) notify({ type: 'secret', value })
      told.add(value)
    }
    for (const name of ['stdout', 'stderr'] as const) {
      const decoder = new StringDecoder()
      process[name].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
        this.#send(name, secrets.mask(typeof chunk === 'string' ? chunk : decoder.write(Buffer.from(chunk))))
        const done = rest.at(-1)
        if (typeof done === 'function') process.nextTick(done)
        return true
      }
    }
  }

  /** Starts the count for the next test. */
  renew(): void {
    this.#left = MOST_CHARACTERS
    this.#leftForEvents = MOST_CHARACTERS
  }

  #send(to: Target, text: string): void {
    if (this.#left <= 0) return
    notify({ type: 'print', to, text: text.slice(0, this.#left) })
    this.#left -= Math.max(text.length, COST_OF_A_WRITE)
    if (this.#left <= 0) notify({ type: 'print', to: 'stdout', text: '\n… (the rest of this output is cut)\n' })
  }
}
