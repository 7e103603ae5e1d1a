import { currentKernel, invalidArgument, RunthroughError, scopedKernel } from '../../kernel/public.js'
import { PlanBuilder } from './builder.js'
import { builders, finishing } from './files.js'
import type { StepKind } from './tree.js'
import type { Action, ActionContext, DeclareAction, DeclareGroup, PlanState } from './types.js'

function builder(what: string): PlanBuilder {
  const kernel = scopedKernel()
  const file = kernel && (finishing.get(kernel) ?? kernel.runner.currentFile())
  if (!file) {
    throw new RunthroughError(`${what}() was called while no plan was loading.`, {
      code: 'OUTSIDE_TEST_FILE',
      hint: 'Run the file with "runthrough plan". Steps are declared as it loads, and never inside an action.',
    })
  }
  if (!builders.has(file)) builders.set(file, new PlanBuilder(file))
  return builders.get(file) as PlanBuilder
}

function checkFunction(what: string, fn: unknown): void {
  if (typeof fn !== 'function') throw invalidArgument(`${what} needs a function.`)
}

/** Makes a function that takes a name and a function, or is a template tag that then takes the function. */
function declarer<Fn>(what: string, declare: (builder: PlanBuilder, name: string, fn: Fn) => unknown) {
  return (first: unknown, ...rest: unknown[]): unknown => {
    const call = (name: string, fn: unknown): unknown => {
      checkFunction(`${what}("${name}")`, fn)
      return declare(builder(what), name, fn as Fn)
    }
    if (typeof first === 'string') return call(first, rest[0])
    if (Array.isArray(first)) return (fn: unknown) => call(String.raw({ raw: first }, ...rest), fn)
    throw invalidArgument(`${what}() takes a name first, but got ${typeof first}.`)
  }
}

const group = (what: string, kind: StepKind) =>
  declarer<() => unknown>(what, (plan, name, body) => plan.step(name, kind, body)) as DeclareGroup
const leaf = (what: string, kind: StepKind) =>
  declarer<Action>(what, (plan, name, fn) => plan.step(name, kind, () => plan.action(fn)))

/** Declares a test. A file with one plan can leave it out. */
export const test = declarer<() => unknown>('test', (plan, name, body) => plan.test(name, body)) as DeclareGroup
/** Declares a step that is made of other steps. */
export const to = group('to', 'step')
/** As `to`. It may also hold one action with no name. */
export const step = group('step', 'step')
/** Declares a step that runs in its place, also when an earlier step has failed. */
export const cleanup = group('cleanup', 'cleanup')
/** Declares an action for the end of the test. It runs if the plan got as far as this, whether or not it then failed. */
export const defer = leaf('defer', 'defer') as DeclareAction

const namedAction = leaf('action', 'step')

/** Declares a step that does something. With no name, it is the action of the step around it. */
export const action = ((first: unknown, ...rest: unknown[]) =>
  typeof first === 'function' && typeof rest[0] !== 'function'
    ? builder('action').action(first as Action)
    : namedAction(first, ...rest)) as DeclareAction & ((fn: Action) => void)

/** Calls `fn` once the rest of the test is declared. The steps that it adds are clean-up. */
export function onFinish(fn: () => unknown): void {
  checkFunction('onFinish()', fn)
  builder('onFinish').onFinish(fn)
}

/** Declares a step at which the plan stops, as it is not finished. */
export function pending(): void {
  const plan = builder('pending')
  plan.step('Pending', 'pending', () => plan.action(() => {}))
}

function running(what: string): { state: PlanState; context: ActionContext } {
  const { planAction } = currentKernel().recorder.settings
  if (planAction) return planAction
  throw new RunthroughError(`${what}() was called outside an action.`, { code: 'OUTSIDE_ACTION' })
}

/** The `state` of the running action, for code that it calls. */
export const getCurrentState = (): PlanState => running('getCurrentState').state
/** The `context` of the running action, for code that it calls. */
export const getCurrentContext = (): ActionContext => running('getCurrentContext').context
