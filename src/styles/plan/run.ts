import { type Kernel, MetaStep, RunthroughError, refuseGenerator, type Test, toError } from '../../kernel/public.js'
import { TitledStep } from '../titled-step.js'
import { createContext } from './context.js'
import type { PlanNode } from './tree.js'
import type { ActionContext, PlanState } from './types.js'

declare module '../../recorder/scope.js' {
  interface ScopeSettings {
    /** @internal */
    planAction?: { state: PlanState; context: ActionContext }
  }
}

/** The attempt of each running test, from its body to its `After` hook. */
const attempts = new WeakMap<Test, PlanRun>()

/** One attempt of a plan: its state, and the clean-up that is due so far. */
export class PlanRun {
  readonly state: PlanState = {}
  /** The last step that was started, deferred ones aside. */
  #last: { node: PlanNode; passed: boolean } | undefined
  /** The keys of the deferred steps that have been reached and have not run since. */
  readonly #dueDeferred = new Set<string>()
  readonly #groups = new Map<PlanNode, MetaStep>()
  #leaves: PlanNode[]
  /** The place of the leaf before which every deferred step is marked as due, or -1. */
  #marked = -1

  private constructor(
    private readonly kernel: Kernel,
    private readonly test: Test,
    public plan: PlanNode,
  ) {
    this.#leaves = plan.leaves
  }

  static start(kernel: Kernel, test: Test, plan: PlanNode): PlanRun {
    const run = new PlanRun(kernel, test, plan)
    attempts.set(test, run)
    return run
  }

  /** Runs the clean-up and deferred steps that are due for the test's attempt. */
  static async end(test: Test): Promise<void> {
    const run = attempts.get(test)
    attempts.delete(test)
    if (run) await run.#cleanUp()
  }

  /** Runs the steps in order, up to the first that fails. */
  async run(): Promise<void> {
    const leaves = this.#leaves
    if (leaves.every(node => node.kind === 'defer')) this.#markDue(leaves)
    for (const node of leaves) if (node.kind !== 'defer') await this.perform(node)
  }

  /** Runs one step that has an action. */
  async perform(node: PlanNode): Promise<void> {
    if (node.kind === 'defer') {
      this.#marked = -1
      return this.#record(node)
    }
    const last = { node, passed: false }
    const place = this.#leaves[this.#marked] === node ? this.#marked : this.#leaves.indexOf(node)
    this.#last = last
    // In a plain run, the steps before this one have marked all that is due.
    if (place !== this.#marked) this.#markDue(this.#leaves.slice(0, place))
    this.#marked = -1
    await this.#record(node)
    if (node.kind === 'pending') {
      this.test.meta.pendingStep = node.number
      this.test.skip(`Pending at step ${node.number}.`)
    }
    last.passed = true
    let next = place + 1
    while (this.#leaves[next]?.kind === 'defer') next++
    this.#markDue(this.#leaves.slice(place + 1, next))
    this.#marked = next
  }

  /** Continues with an edited plan. `counterpart` finds a step of the old one in it. */
  replace(plan: PlanNode, counterpart: (node: PlanNode) => PlanNode | undefined): void {
    const due = this.plan.leaves.filter(node => this.#dueDeferred.delete(node.key))
    this.#markDue(due.flatMap(node => counterpart(node) ?? []))
    if (this.#last) this.#last.node = counterpart(this.#last.node) ?? this.#last.node
    this.plan = plan
    this.#leaves = plan.leaves
    this.#marked = -1
    delete this.test.meta.pendingStep
  }

  #markDue(nodes: PlanNode[]): void {
    for (const node of nodes) if (node.kind === 'defer') this.#dueDeferred.add(node.key)
  }

  async #record(node: PlanNode): Promise<void> {
    const { kernel, state } = this
    const step = Object.assign(new TitledStep(node.title), { metaStep: this.#group(node.parent), trace: node.trace })
    const context = createContext(kernel, this.test, step)
    const act = (): unknown => {
      refuseGenerator(node.action, 'An action')
      return node.action?.(state, context)
    }
    this.#dueDeferred.delete(node.key)
    await kernel.runner.steps.record(step, () =>
      kernel.recorder.scope(step, act, { metaStep: step, planAction: { state, context } }),
    )
  }

  #group(node: PlanNode | undefined): MetaStep | undefined {
    if (!node?.parent) return undefined
    const group = this.#groups.get(node) ?? new MetaStep('', node.title)
    group.metaStep = this.#group(node.parent)
    this.#groups.set(node, group)
    return group
  }

  async #cleanUp(): Promise<void> {
    const failures: { node: PlanNode; error: Error }[] = []
    const attempt = (node: PlanNode): Promise<boolean> =>
      this.#record(node).then(
        () => node.kind !== 'pending',
        thrown => !failures.push({ node, error: toError(thrown) }),
      )
    const walk = async (node: PlanNode): Promise<boolean> => {
      if (node.kind === 'defer') this.#markDue([node])
      else if (node.action) return attempt(node)
      let passed = true
      for (const child of node.children) if (passed || child.kind === 'cleanup') passed = (await walk(child)) && passed
      return passed
    }
    for (const node of this.#last?.node.cleanupsAfter(!this.#last.passed) ?? []) await walk(node)
    for (const node of this.plan.leaves) if (this.#dueDeferred.has(node.key)) await attempt(node)

    if (failures.length > 1) {
      const lines = failures.map(({ node, error }) => `${node.title}: ${error.message}`)
      const message = `${failures.length} clean-up steps failed:\n${lines.join('\n')}`
      throw new RunthroughError(message, { code: 'CLEANUP_FAILED', cause: failures[0]?.error })
    }
    if (failures[0]) throw failures[0].error
  }
}
