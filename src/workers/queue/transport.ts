import type { Dispatch, Transport } from '../host/dispatch.js'
import type { Host } from '../host/host.js'
import type { ShareUpdate } from '../protocol.js'
import type { Assignment } from '../scheduling/scheduler.js'
import type { Address } from './address.js'
import { Coordinator } from './coordinator.js'
import { Link } from './link.js'

/** The transport past one machine. It holds a connection only while a run is going on. */
export class QueueTransport implements Transport {
  #coordinator: Coordinator | undefined

  constructor(
    private readonly host: Host,
    private readonly address: Address,
  ) {}

  async carry(dispatch: Dispatch): Promise<void> {
    if (dispatch.unfinished === 0) return dispatch.close()
    let link: Link | undefined
    try {
      link = await Link.open(this.address, this.host.kernel.root, dispatch.run.signal)
      this.#coordinator = new Coordinator(this.host, dispatch, link)
      await this.#coordinator.carry()
    } catch (error) {
      if (!dispatch.run.signal.aborted) dispatch.breakOff(error)
    } finally {
      this.#coordinator = undefined
      link?.close()
    }
  }

  wake(): void {
    this.#coordinator?.wake()
  }

  interrupt(assignments: Assignment[]): void {
    this.#coordinator?.interrupt(assignments)
  }

  share(update: ShareUpdate): void {
    this.#coordinator?.order({ type: 'share', update })
  }

  async close(): Promise<void> {}
}
