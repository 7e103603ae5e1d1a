import { realClock } from '../../base/clock.js'
import type { WorkerMessage } from '../protocol.js'
import type { RedisConnection } from './redis-connection.js'
import { type Artifact, type Batch, Stream } from './wire.js'

const BATCH_MS = 100

/** Sends an agent's messages in batches, in order. After one batch has failed, no more are sent. */
export class Outbox {
  readonly #stream: Stream<Batch>
  #items: Batch['items'] = []
  #number = 0
  #sent: Promise<unknown> = Promise.resolve()
  #timer: NodeJS.Timeout | undefined

  constructor(
    private readonly connection: RedisConnection,
    key: string,
    private readonly sender: Pick<Batch, 'agent' | 'root'>,
  ) {
    this.#stream = new Stream(connection.redis, key)
  }

  add(worker: number, item: WorkerMessage | Artifact): void {
    this.#items.push([worker, item])
    if (item.type === 'share' || item.type === 'artifact') void this.flush()
    else this.#timer ??= realClock.setTimeout(() => void this.flush(), BATCH_MS)
  }

  /** Resolves when Redis has all that was added. */
  flush(): Promise<unknown> {
    realClock.clearTimeout(this.#timer)
    this.#timer = undefined
    if (this.#items.length === 0) return this.#sent
    const batch = { ...this.sender, number: ++this.#number, items: this.#items.splice(0) }
    this.#sent = this.#sent.then(() => this.connection.waitFor(this.#stream.add(batch)))
    this.#sent.catch(() => {})
    return this.#sent
  }
}
