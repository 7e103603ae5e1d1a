import { captureStack } from '../base/stack.js'
import type { KernelForContainer } from './context.js'
import { publicMethods } from './helper-registry.js'

/** The steps of `I`. Types for a project's own steps are added by merging into this interface. */
export interface Actor {
  /** Prints a comment among the steps, in a colour such as `red`. */
  say(message: unknown, color?: string): Promise<void>
}

/** Builds a kernel's `I`: its helpers' methods as steps, and custom steps made of those. */
export class ActorBuilder {
  readonly actor = {} as Actor & Record<string, unknown>
  #fromHelpers = new Map<string, unknown>()

  constructor(private readonly kernel: KernelForContainer) {
    this.actor.say = (message, color) => kernel.runner.steps.say(message, color)
  }

  /** Gives `I` a step for each helper method, unless it has something else of that name. */
  addHelperSteps(helpers: Record<string, object>): void {
    const { actor, kernel } = this
    for (const [name, step] of this.#fromHelpers) if (actor[name] === step) delete actor[name]
    this.#fromHelpers = new Map()
    for (const helper of Object.values(helpers)) {
      for (const name of publicMethods(helper)) {
        if (Object.hasOwn(actor, name)) continue
        // Each frame on the way to the caller costs time, so the trace is taken here.
        const step = (...args: unknown[]): Promise<unknown> =>
          kernel.runner.steps.call(helper, name, args, captureStack(step, 6))
        actor[name] = step
        this.#fromHelpers.set(name, step)
      }
    }
  }

  /** Adds steps that are made of other steps, and show as their parent. `this` in them is `I`. */
  addCustomSteps(steps: object): void {
    const { actor, kernel } = this
    Object.assign(actor, steps)
    for (const name of new Set([...Object.keys(steps), ...publicMethods(steps)])) {
      const method: unknown = Reflect.get(steps, name)
      if (typeof method !== 'function') continue
      actor[name] = (...args: unknown[]) => kernel.runner.steps.parent('I', name, args, () => method.apply(actor, args))
    }
  }
}
