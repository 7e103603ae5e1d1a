import { randomUUID } from 'node:crypto'
import type { PlainObject } from '../../base/objects.js'
import type { Kernel } from '../../kernel/kernel.js'
import type { ShareUpdate } from '../protocol.js'
import { pack, unpack } from '../shared-data.js'
import { sendToHost } from './ports.js'

/** A thread's copy of the shared data. The host orders all writes, so every copy converges on the last one. */
export class SharedCopy {
  readonly #origin = randomUUID()
  /** For each name, this thread's writes that the host has not echoed. Whatever arrives before the echo is older. */
  readonly #unconfirmed = new Map<string, number>()
  /** What the host holds, while the thread is starting. */
  #atStart: PlainObject | undefined = {}

  constructor(private readonly kernel: Kernel) {
    kernel.hooks.share.tap('worker', given => {
      const initial = this.#atStart !== undefined
      const data = pack(given, initial)
      if (!initial) for (const name of Object.keys(data)) this.#count(name, 1)
      sendToHost({ type: 'share', update: initial ? { data, initial } : { data, origin: this.#origin } })
    })
  }

  /** Runs the thread's start-up, which can read the host's values but cannot overwrite them. */
  async during(held: PlainObject, start: () => Promise<void>): Promise<void> {
    this.#atStart = { ...held, ...this.#atStart }
    this.#apply(this.#atStart)
    await start()
    this.#apply(this.#atStart)
    this.#atStart = undefined
  }

  receive({ data, origin }: ShareUpdate): void {
    if (this.#atStart) Object.assign(this.#atStart, data)
    else if (origin === this.#origin) for (const name of Object.keys(data)) this.#count(name, -1)
    else this.#apply(Object.fromEntries(Object.entries(data).filter(([name]) => !this.#unconfirmed.get(name))))
  }

  #count(name: string, change: number): void {
    this.#unconfirmed.set(name, (this.#unconfirmed.get(name) ?? 0) + change)
  }

  #apply(data: PlainObject): void {
    this.kernel.container.share(unpack(data), { local: true })
  }
}
