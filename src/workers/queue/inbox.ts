import { toError } from '../../base/errors.js'
import type { Dispatch, Lane } from '../host/dispatch.js'
import type { Host } from '../host/host.js'
import type { Report } from '../protocol.js'
import type { Assignment } from '../scheduling/scheduler.js'
import { errorState } from '../snapshot.js'
import { placeArtifacts, saveArtifact } from './artifacts.js'
import { relocate } from './failures.js'
import type { Artifact, Batch } from './wire.js'

interface AgentLane extends Lane {
  /** The test that it is running. */
  assignment?: Assignment | undefined
}

/** Turns agents' batches into the reports of workers. A test that two agents report counts for the first to end it. */
export class Inbox {
  readonly #lanes = new Map<string, AgentLane>()
  readonly #lastBatch = new Map<string, number>()

  constructor(
    private readonly host: Host,
    private readonly dispatch: Dispatch,
    private readonly onFinished: (assignment: Assignment) => void,
  ) {}

  take({ agent, root, number, items }: Batch): void {
    if (number !== (this.#lastBatch.get(agent) ?? 0) + 1) return
    this.#lastBatch.set(agent, number)
    for (const [worker, item] of items) {
      const key = `${agent} ${worker}`
      if (!this.#lanes.has(key)) this.#lanes.set(key, { index: this.#lanes.size + 1, tentative: true })
      if (item.type !== 'artifact') relocate(item, root, this.host.kernel.root)
      this.#takeItem(this.#lanes.get(key) as AgentLane, item)
    }
  }

  /** Fails a test that no agent will report. */
  lose(assignment: Assignment, error: Error): void {
    const lane = { index: assignment.test.workerIndex ?? 0, tentative: true }
    this.#takeItem(lane, { type: 'begin', about: 'test', task: assignment.task.id })
    this.#takeItem(lane, { type: 'lost', error: errorState(error) })
    this.#takeItem(lane, { type: 'end' })
  }

  #takeItem(lane: AgentLane, item: Report | Artifact): void {
    const { host, dispatch } = this
    const { outputDir, output } = host.kernel
    if (item.type === 'begin') lane.assignment = item.about === 'test' ? dispatch.assignmentOf(item.task) : undefined
    const { assignment } = lane
    if (item.type === 'end') lane.assignment = undefined
    // What a test has shared is out, also if its result is not the one that counts.
    if (assignment && dispatch.isFinished(assignment) && item.type !== 'share') return
    if (item.type === 'artifact') {
      try {
        saveArtifact(item, outputDir)
      } catch (error) {
        output.warn(`The artifact ${item.name} was not saved: ${toError(error).message}.`)
      }
      return
    }
    placeArtifacts(item, outputDir)
    host.receive(lane, item)
    if (assignment && item.type === 'end') this.onFinished(assignment)
  }
}
