import { RunthroughError, type Test, toError } from '../../../kernel/public.js'
import type { PlanRun } from '../../../styles/plan/run.js'
import { type PlanNode, PlanTest } from '../../../styles/plan/tree.js'
import { TitledStep } from '../../../styles/titled-step.js'
import type { Replay, ReplayControl, StepRow } from './replay.js'

/** The steps in the order in which they run. */
function sequenceOf({ leaves }: PlanNode): PlanNode[] {
  return [...leaves.filter(node => node.kind !== 'defer'), ...leaves.filter(node => node.kind === 'defer')]
}

/** Runs a plan, which can go on from any step, as its steps are known in advance and share one state. */
export class PlanReplay implements Replay {
  #sequence: PlanNode[]
  #position = 0
  /** The last outcome of each step that has run: its error, or `undefined` if it passed. */
  #outcomes = new Map<PlanNode, Error | undefined>()

  constructor(
    private readonly planRun: PlanRun,
    private readonly control: ReplayControl,
  ) {
    this.#sequence = sequenceOf(planRun.plan)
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
    return this.planRun.state
  }

  rows(): StepRow[] {
    return this.planRun.plan.descendants.map(node => this.#row(node))
  }

  async run(): Promise<void> {
    const { control } = this
    for (let node = this.#sequence[this.#position]; node; node = this.#sequence[++this.#position]) {
      // Before `perform`, which makes the step's clean-up due.
      await control.gate(Object.assign(new TitledStep(node.title), { trace: node.trace }))
      const error = await this.planRun.perform(node).then(() => undefined, toError)
      control.throwIfLeft()
      this.#outcomes.set(node, error)
      control.onRan(this.#row(node))
      if (error) throw error
    }
  }

  async beforeStep(): Promise<void> {}

  wrapStep(perform: () => Promise<unknown>): Promise<unknown> {
    return perform()
  }

  repeatsPause(): boolean {
    return false
  }

  isAhead(number: string): boolean {
    return this.#indexOf(number) > this.#position
  }

  jump(number: string): boolean {
    const index = this.#indexOf(number)
    if (index >= 0) this.#position = index
    return index >= 0
  }

  replace(test: Test): void {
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
    this.planRun.replace(test.plan, counterpart)
  }

  #indexOf(number: string): number {
    return this.#sequence.findIndex(node => `${node.number}.`.startsWith(`${number}.`))
  }

  #row(node: PlanNode): StepRow {
    const outcome = this.#outcomes.has(node) ? (this.#outcomes.get(node) ? 'failed' : 'passed') : undefined
    return { number: node.number, title: `${node.name}${node.kind === 'defer' ? ' (deferred)' : ''}`, outcome }
  }
}
