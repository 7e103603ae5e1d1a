import { RunthroughError, toError } from '../../base/errors.js'
import type { Dispatcher, Sender } from '../host/dispatcher.js'
import type { Host } from '../host/host.js'
import type { WorkerMessage } from '../protocol.js'
import type { Assignment } from '../scheduling/scheduler.js'
import { serializeError } from '../serialize.js'
import { placeArtifacts, saveArtifact } from './artifacts.js'
import { relocate } from './failures.js'
import type { Artifact, Batch } from './wire.js'

interface AgentSender extends Sender {
  /** The test that it is running. */
  assignment?: Assignment | undefined
}

/** Unpacks agents' batches into worker messages. If two agents run one test, the first to finish counts. */
export class Inbox {
  readonly #senders = new Map<string, AgentSender>()
  readonly #lastBatch = new Map<string, number>()

  constructor(
    private readonly host: Host,
    private readonly dispatcher: Dispatcher,
    private readonly onFinished: (assignment: Assignment) => void,
  ) {}

  take({ agent, root, number, items }: Batch): void {
    const expected = (this.#lastBatch.get(agent) ?? 0) + 1
    if (number < expected) return
    if (number > expected) {
      throw new RunthroughError("Redis has lost some of an agent's results, as it can in a failover.", {
        code: 'QUEUE_UNREACHABLE',
        hint: 'Run the tests again.',
      })
    }
    this.#lastBatch.set(agent, number)
    for (const [worker, item] of items) {
      const key = `${agent} ${worker}`
      if (!this.#senders.has(key)) this.#senders.set(key, { index: this.#senders.size + 1, tentative: true })
      if (item.type !== 'artifact') relocate(item, root, this.host.kernel.root)
      this.#takeItem(this.#senders.get(key) as AgentSender, item)
    }
  }

  /** Fails a test that no agent will report. */
  lose(assignment: Assignment, error: Error): void {
    const sender = { index: assignment.test.workerIndex ?? 0, tentative: true }
    this.#takeItem(sender, { type: 'begin', about: 'test', task: assignment.task.id })
    this.#takeItem(sender, { type: 'lost', error: serializeError(error) })
    this.#takeItem(sender, { type: 'end' })
  }

  #takeItem(sender: AgentSender, item: WorkerMessage | Artifact): void {
    const { host, dispatcher } = this
    const { outputDir, output } = host.kernel
    if (item.type === 'begin')
      sender.assignment = item.about === 'test' ? dispatcher.assignmentOf(item.task) : undefined
    const { assignment } = sender
    if (item.type === 'end') sender.assignment = undefined
    // Data that a test has shared is kept, even if its result is discarded.
    if (assignment && dispatcher.isFinished(assignment) && item.type !== 'share') return
    if (item.type === 'artifact') {
      try {
        saveArtifact(item, outputDir)
      } catch (error) {
        output.warn(`The artifact ${item.name} was not saved: ${toError(error).message}.`)
      }
      return
    }
    placeArtifacts(item, outputDir)
    host.receive(sender, item)
    if (assignment && item.type === 'end') this.onFinished(assignment)
  }
}
