import { Test } from '../../kernel/public.js'
import type { Action } from './types.js'

export type StepKind = 'step' | 'cleanup' | 'defer' | 'pending'

/** A step of a plan, which has an action or other steps. The plan itself is the root, and has no number. */
export class PlanNode {
  readonly children: PlanNode[] = []
  /** Such as `4.2`. */
  readonly number: string
  /** Names the step by its own and its parents' names, so it survives steps being added before it. */
  readonly key: string
  action: Action | undefined
  /** How many of the children have each name. */
  #names: Map<string, number> | undefined

  constructor(
    readonly name: string,
    readonly kind: StepKind,
    readonly parent: PlanNode | undefined,
    readonly trace: { stack?: string },
  ) {
    const siblings = parent?.children ?? []
    this.number = parent ? `${parent.number && `${parent.number}.`}${siblings.length + 1}` : ''
    this.key = parent ? `${parent.key}\0${name}\0${parent.#countName(name)}` : ''
    siblings.push(this)
  }

  #countName(name: string): number {
    this.#names ??= new Map()
    const earlier = this.#names.get(name) ?? 0
    this.#names.set(name, earlier + 1)
    return earlier
  }

  get title(): string {
    return `${this.number}. ${this.name}`
  }

  /** All steps below this one, as they are written. */
  get descendants(): PlanNode[] {
    return this.children.flatMap(child => [child, ...child.descendants])
  }

  /** The steps that do something: this one, or those below it. */
  get leaves(): PlanNode[] {
    return [this, ...this.descendants].filter(node => node.action)
  }

  get isCleanup(): boolean {
    return this.kind === 'cleanup' || (this.parent?.isCleanup ?? false)
  }

  /** The clean-up steps that are still due when the plan stops after this step: those of the groups that it is in. */
  cleanupsAfter(failed: boolean): PlanNode[] {
    if (!this.parent) return []
    const later = this.parent.children.slice(this.parent.children.indexOf(this) + 1)
    const due = later.filter(node => (failed ? node.kind === 'cleanup' : node.isCleanup))
    return [...due, ...this.parent.cleanupsAfter(failed)]
  }
}

export class PlanTest extends Test {
  constructor(
    title: string,
    readonly plan: PlanNode,
    fn: Test['fn'],
  ) {
    super(title, fn)
    this.body = plan.descendants.map(node => node.title).join('\n')
  }
}
