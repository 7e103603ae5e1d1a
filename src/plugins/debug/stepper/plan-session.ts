import { RunthroughError, type Test, toError } from '../../../kernel/public.js'
import type { PlanRun } from '../../../styles/plan/run.js'
import { type PlanNode, PlanTest } from '../../../styles/plan/tree.js'
import type { Row, Session } from './session.js'

/** The steps in the order in which they run. */
function sequenceOf({ leaves }: PlanNode): PlanNode[] {
  return [...leaves.filter(node => node.kind !== 'defer'), ...leaves.filter(node => node.kind === 'defer')]
}

export class PlanSession implements Session {
  #sequence: PlanNode[]
  #position = 0
  /** The last outcome of each step that has run: its error, or nothing if it passed. */
  #outcomes = new Map<PlanNode, Error | undefined>()

  constructor(private readonly run: PlanRun) {
    this.#sequence = sequenceOf(run.plan)
  }

  get upcoming(): Row | undefined {
    const node = this.#sequence[this.#position]
    return node && this.#row(node)
  }

  get failure(): Error | undefined {
    return this.#sequence.map(node => this.#outcomes.get(node)).find(Boolean)
  }

  get complete(): boolean {
    return !this.failure && this.#sequence.every(node => node.kind === 'defer' || this.#outcomes.has(node))
  }

  get state(): unknown {
    return this.run.state
  }

  rows(): Row[] {
    return this.run.plan.descendants.map(node => this.#row(node))
  }

  async next(): Promise<{ ran: Row; error: Error | undefined }> {
    const node = this.#sequence[this.#position] as PlanNode
    const error = await this.run.perform(node).then(() => undefined, toError)
    this.#outcomes.set(node, error)
    if (!error) this.#position++
    return { ran: this.#row(node), error }
  }

  isAhead(number: string): boolean {
    return this.#indexOf(number) > this.#position
  }

  async jump(number: string): Promise<boolean> {
    const index = this.#indexOf(number)
    if (index >= 0) this.#position = index
    return index >= 0
  }

  async replace(test: Test): Promise<void> {
    if (!(test instanceof PlanTest))
      throw new RunthroughError(`"${test.title}" is no longer a plan.`, { code: 'RELOAD_FAILED' })
    const old = this.#sequence
    const sequence = sequenceOf(test.plan)
    const oldKeys = new Set(old.map(node => node.key))
    // A step is known by its name. One that was renamed is known by its number.
    const added = sequence.filter(node => !oldKeys.has(node.key))
    const counterpart = (node: PlanNode): PlanNode | undefined =>
      sequence.find(each => each.key === node.key) ??
      added.find(each => each.number === node.number && (each.kind === 'defer') === (node.kind === 'defer'))

    const standing = old[this.#position]
    const same = standing && counterpart(standing)
    // With the step gone, or at the end, it goes on after the last of the earlier steps that is left.
    const earlier = old.slice(0, this.#position).filter(node => node.kind !== 'defer')
    const before = earlier.map(counterpart).findLast(Boolean)
    const after = before ? sequence.indexOf(before) + 1 : 0
    const isOver = !standing && (sequence[after]?.kind ?? 'defer') === 'defer'
    this.#position = same ? sequence.indexOf(same) : isOver ? sequence.length : after

    this.#outcomes = new Map(
      [...this.#outcomes].flatMap(([node, error]) => {
        const found = counterpart(node)
        // A pass vouches for that step alone, and `pending()` says nothing about what took its place.
        const holds = found && (found.key === node.key || (error && node.kind !== 'pending'))
        return holds ? [[found, error]] : []
      }),
    )
    this.#sequence = sequence
    this.run.replace(test.plan, counterpart)
  }

  async close(): Promise<void> {}

  #indexOf(number: string): number {
    return this.#sequence.findIndex(node => `${node.number}.`.startsWith(`${number}.`))
  }

  #row(node: PlanNode): Row {
    const outcome = this.#outcomes.has(node) ? (this.#outcomes.get(node) ? 'failed' : 'passed') : undefined
    return { number: node.number, title: `${node.name}${node.kind === 'defer' ? ' (deferred)' : ''}`, outcome }
  }
}
