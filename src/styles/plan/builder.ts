import { basename, parse } from 'node:path'
import { types } from 'node:util'
import {
  captureStack,
  type Kernel,
  RunthroughError,
  refuseGenerator,
  Suite,
  type TestFile,
  userFrames,
} from '../../kernel/public.js'
import { PlanRun } from './run.js'
import { PlanNode, PlanTest, type StepKind } from './tree.js'
import type { Action } from './types.js'

function invalidPlan(message: string, hint?: string): RunthroughError {
  return new RunthroughError(message, { code: 'INVALID_PLAN', hint })
}

const callSite = () => captureStack(callSite, 16)

/** Builds the plans of one file from the calls that it makes. */
export class PlanBuilder {
  readonly #plans: PlanNode[] = []
  /** The plan of a file that has steps and no `test()`. */
  #implicit: PlanNode | undefined
  #open: PlanNode | undefined
  #finishCallbacks: (() => unknown)[] = []

  constructor(private readonly file: TestFile) {}

  test<T>(name: string, body: () => T): T {
    if (this.#implicit) throw mixedFormsError()
    if (this.#open) throw invalidPlan(`test("${name}") is inside another test.`, 'Use to() to group steps.')
    refuseGenerator(body, `Test "${name}"`)
    const plan = new PlanNode(name, 'step', undefined, callSite())
    this.#plans.push(plan)
    return this.#inside(plan, () => {
      const value = body()
      this.#addFinishSteps()
      return value
    })
  }

  step<T>(name: string, kind: StepKind, body: () => T): T {
    const parent = this.#current()
    if (parent.action) throw actionAndStepsError(parent)
    return this.#inside(new PlanNode(name, kind, parent, callSite()), body)
  }

  /** Sets the open step's action. */
  action(fn: Action): void {
    const node = this.#current()
    if (!node.parent) throw invalidPlan('An action with no name is outside any step.', "Use action('Name', fn).")
    if (node.action) throw invalidPlan(`Step "${node.name}" has two actions.`, "Name each: action('Name', fn).")
    if (node.children.length > 0) throw actionAndStepsError(node)
    node.action = fn
  }

  onFinish(fn: () => unknown): void {
    this.#current()
    this.#finishCallbacks.push(fn)
  }

  /** Adds the plans to the file as one suite, once the file has been evaluated. */
  finish(kernel: Kernel): void {
    if (this.#implicit) this.#inside(this.#implicit, () => this.#addFinishSteps())
    const { file } = this
    const suite = file.addSuite(new Suite(basename(file.path)))
    for (const plan of this.#plans) {
      const test = suite.addTest(new PlanTest(plan.name, plan, running => PlanRun.start(kernel, running, plan).run()))
      test.line = userFrames(plan.trace.stack).findLast(frame => frame.file === file.realPath)?.line
    }
    // A hook, because it runs whatever ends the test: a failure, a timeout or Ctrl-C.
    const isTeardown = (node: PlanNode): boolean => node.kind === 'defer' || node.kind === 'cleanup'
    if (this.#plans.some(plan => plan.descendants.some(isTeardown)))
      suite.hooks.push({ name: 'After', fn: ({ test }) => test && PlanRun.end(test) })
  }

  #current(): PlanNode {
    if (this.#open) return this.#open
    if (!this.#implicit) {
      if (this.#plans.length > 0) throw mixedFormsError()
      this.#implicit = new PlanNode(parse(this.file.path).name, 'step', undefined, callSite())
      this.#plans.push(this.#implicit)
    }
    return this.#implicit
  }

  #inside<T>(node: PlanNode, body: () => T): T {
    const outer = this.#open
    const what = `${node.parent ? 'Step' : 'Test'} "${node.name}"`
    this.#open = node
    try {
      refuseGenerator(body, what)
      const value = body()
      if (types.isPromise(value)) {
        value.catch(() => {})
        throw invalidPlan(`${what} is declared by an async function.`, 'Only an action can be async.')
      }
      if (!node.action && node.children.length === 0)
        throw invalidPlan(`${what} is empty.`, 'Give it an action or other steps, or call pending() in it.')
      return value
    } finally {
      this.#open = outer
    }
  }

  #addFinishSteps(): void {
    for (let fn = this.#finishCallbacks.shift(); fn; fn = this.#finishCallbacks.shift())
      this.step('At the end', 'cleanup', fn)
  }
}

function mixedFormsError(): Error {
  return invalidPlan('The file has test(), and also steps outside any test.', 'Move those steps into a test.')
}

function actionAndStepsError(node: PlanNode): Error {
  return invalidPlan(`Step "${node.name}" has both an action and steps.`, "Name the action: action('Name', fn).")
}
