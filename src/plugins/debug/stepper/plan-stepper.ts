import { RunthroughError, type Test, toError } from '../../../kernel/public.js'
import type { PlanRun } from '../../../styles/plan/run.js'
import { type PlanNode, PlanTest } from '../../../styles/plan/tree.js'
import type { Stepper, StepRow } from './stepper.js'

/** The steps in the order in which they run. */
function sequenceOf({ leaves }: PlanNode): PlanNode[] {
  return [...leaves.filter(node => node.kind !== 'defer'), ...leaves.filter(node => node.kind === 'defer')]
}

export class PlanStepper implements Stepper {
  #sequence: PlanNode[]
  #position = 0
  /** The last outcome of each step that has run: its error, or `undefined` if it passed. */
  #outcomes = new Map<PlanNode, Error | undefined>()

  constructor(private readonly run: PlanRun) {
    this.#sequence = sequenceOf(run.plan)
  }

  get upcoming(): StepRow | undefined {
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

  rows(): StepRow[] {
    return this.run.plan.descendants.map(node => this.#row(node))
  }

  async next(): Promise<{ ran: StepRow; error: Error | undefined }> {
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
    // Steps are matched by name, and a renamed step by its number.
    const added = sequence.filter(node => !oldKeys.has(node.key))
    const counterpart = (node: PlanNode): PlanNode | undefined =>
      sequence.find(each => each.key === node.key) ??
      added.find(each => each.number === node.number && (each.kind === 'defer') === (node.kind === 'defer'))

    const upcoming = old[this.#position]
    const same = upcoming && counterpart(upcoming)
    // If that step was removed, or there was none, continue after the last earlier step that still exists.
    const earlier = old.slice(0, this.#position).filter(node => node.kind !== 'defer')
    const before = earlier.map(counterpart).findLast(Boolean)
    const after = before ? sequence.indexOf(before) + 1 : 0
    const isFinished = !upcoming && (sequence[after]?.kind ?? 'defer') === 'defer'
    this.#position = same ? sequence.indexOf(same) : isFinished ? sequence.length : after

    this.#outcomes = new Map(
      [...this.#outcomes].flatMap(([node, error]) => {
        const found = counterpart(node)
        // A renamed step inherits a failure but not a pass. The failure of `pending()` is not inherited either.
        const isValid = found && (found.key === node.key || (error && node.kind !== 'pending'))
        return isValid ? [[found, error]] : []
      }),
    )
    this.#sequence = sequence
    this.run.replace(test.plan, counterpart)
  }

  async close(): Promise<void> {}

  #indexOf(number: string): number {
    return this.#sequence.findIndex(node => `${node.number}.`.startsWith(`${number}.`))
  }

  #row(node: PlanNode): StepRow {
    const outcome = this.#outcomes.has(node) ? (this.#outcomes.get(node) ? 'failed' : 'passed') : undefined
    return { number: node.number, title: `${node.name}${node.kind === 'defer' ? ' (deferred)' : ''}`, outcome }
  }
}
