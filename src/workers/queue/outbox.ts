import type { Report } from '../protocol.js'
import type { Link } from './link.js'
import { type Artifact, type Batch, Stream } from './wire.js'

const GATHER_MS = 100

/** Sends an agent's reports in batches, in order. After one has failed, none follows. */
export class Outbox {
  readonly #stream: Stream<Batch>
  #items: Batch['items'] = []
  #number = 0
  #sent: Promise<unknown> = Promise.resolve()
  #timer: NodeJS.Timeout | undefined

  constructor(
    private readonly link: Link,
    key: string,
    private readonly sender: Pick<Batch, 'agent' | 'root'>,
  ) {
    this.#stream = new Stream(link.redis, key)
  }

  add(worker: number, item: Report | Artifact): void {
    this.#items.push([worker, item])
    if (item.type === 'share' || item.type === 'artifact') void this.flush()
    else this.#timer ??= setTimeout(() => void this.flush(), GATHER_MS)
  }

  /** Resolves when Redis has all that was added. */
  flush(): Promise<unknown> {
    clearTimeout(this.#timer)
    this.#timer = undefined
    if (this.#items.length === 0) return this.#sent
    const batch = { ...this.sender, number: ++this.#number, items: this.#items.splice(0) }
    this.#sent = this.#sent.then(() => this.link.ask(this.#stream.add(batch)))
    this.#sent.catch(() => {})
    return this.#sent
  }
}
