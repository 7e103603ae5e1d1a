import { outsideTest } from '../base/ambient.js'
import { invalidArgument } from '../base/errors.js'
import { captureStack } from '../base/stack.js'
import type { KernelForContainer } from './context.js'
import { publicMethods } from './helper-registry.js'

/** The steps of `I`. Types for a project's own steps are added by merging into this interface. */
export interface Actor {
  /** Prints a comment among the steps, in a colour such as `red`. */
  say(message: unknown, color?: string): Promise<void>
}

/** Steps that a plugin adds to `I`. A helper's method or a custom step of the same name takes precedence. */
export interface StepSet<Steps extends object = object> {
  /** The plugin's name, which `runthrough list` shows. */
  name: string
  /** The names of the methods that become steps. */
  steps: readonly (keyof Steps & string)[]
  /** Adds the steps only if a helper has this method, such as `amOnPage`. Default: always. */
  requires?: string | undefined
  /** Gives the object that has the methods. It is called once, when the first of the steps runs. */
  load(): Steps | Promise<Steps>
}

/** Stands in for a plugin's steps until they are loaded. */
export interface LazySteps extends Omit<StepSet, 'steps'> {
  methods: Record<string, (...args: unknown[]) => Promise<unknown>>
}

/** Builds a kernel's `I`: its helpers' methods as steps, and custom steps made of those. */
export class ActorBuilder {
  readonly actor = {} as Actor & Record<string, unknown>
  #fromHelpers = new Map<string, unknown>()
  readonly #sets: LazySteps[] = []
  #setOfStep = new Map<string, LazySteps>()

  constructor(private readonly kernel: KernelForContainer) {
    this.actor.say = (message, color) => kernel.runner.steps.say(message, color)
  }

  addStepSet({ steps, load, ...rest }: StepSet<Record<string, unknown>>): void {
    let loaded: Promise<Record<string, unknown>> | undefined
    const set: LazySteps = { ...rest, methods: {}, load: () => (loaded ??= outsideTest(async () => load())) }
    for (const name of steps) {
      set.methods[name] = async (...args) => {
        const owner = await set.load()
        const method: unknown = Reflect.get(owner ?? {}, name)
        if (typeof method === 'function') return method.apply(owner, args)
        throw invalidArgument(`Plugin "${set.name}" lists the step ${name}, but what it loads has no such method.`)
      }
    }
    this.#sets.push(set)
  }

  /** The plugin's steps that gave `I` the step of this name, if it has that from a plugin. */
  setOf(name: string): LazySteps | undefined {
    return this.actor[name] === this.#fromHelpers.get(name) ? this.#setOfStep.get(name) : undefined
  }

  /** Gives `I` a step for each method of a helper and then of a plugin, unless it has something else of that name. */
  addHelperSteps(helpers: Record<string, object>): void {
    const { actor, kernel } = this
    for (const [name, step] of this.#fromHelpers) if (actor[name] === step) delete actor[name]
    this.#fromHelpers = new Map()
    this.#setOfStep = new Map()
    const all = Object.values(helpers)
    // The newest comes first, so that a project's plugin can replace a built-in step.
    const sets = this.#sets.filter(({ requires }) => !requires || all.some(helper => requires in helper)).reverse()
    for (const helper of [...all, ...sets.map(set => set.methods)]) {
      const set = sets.find(({ methods }) => methods === helper)
      for (const name of publicMethods(helper)) {
        if (Object.hasOwn(actor, name)) continue
        // Each frame on the way to the caller costs time, so the trace is taken here.
        const step = (...args: unknown[]): Promise<unknown> =>
          kernel.runner.steps.call(helper, name, args, captureStack(step, 6))
        actor[name] = step
        this.#fromHelpers.set(name, step)
        if (set) this.#setOfStep.set(name, set)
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
      const step = (...args: unknown[]) => kernel.runner.steps.parent('I', name, args, () => method.apply(actor, args))
      // The list of actions reads the parameters from it.
      actor[name] = Object.defineProperty(step, 'implementation', { value: method })
    }
  }
}
