import type { Dispatcher, Transport } from '../host/dispatcher.js'
import type { Host } from '../host/host.js'
import type { ShareUpdate } from '../protocol.js'
import type { Assignment } from '../scheduling/scheduler.js'
import type { QueueConfig } from './config.js'
import { Coordinator } from './coordinator.js'
import { RedisConnection } from './redis-connection.js'

/** The transport for several machines. It holds a connection only during a run. */
export class QueueTransport implements Transport {
  #coordinator: Coordinator | undefined

  constructor(
    private readonly host: Host,
    private readonly queueConfig: QueueConfig,
  ) {}

  async execute(dispatcher: Dispatcher): Promise<void> {
    if (dispatcher.unfinished === 0) return dispatcher.close()
    let connection: RedisConnection | undefined
    try {
      connection = await RedisConnection.open(this.queueConfig, this.host.kernel.root, dispatcher.run.signal)
      this.#coordinator = new Coordinator(this.host, dispatcher, connection)
      await this.#coordinator.execute()
    } catch (error) {
      if (!dispatcher.run.signal.aborted) dispatcher.failRun(error)
    } finally {
      this.#coordinator = undefined
      connection?.close()
    }
  }

  wake(): void {
    this.#coordinator?.wake()
  }

  interrupt(assignments: Assignment[]): void {
    this.#coordinator?.interrupt(assignments)
  }

  share(update: ShareUpdate): void {
    this.#coordinator?.send({ type: 'share', update })
  }

  async close(): Promise<void> {}
}
