import { types } from 'node:util'
import { RunthroughError } from '../base/errors.js'
import { forwardTo } from '../base/facade.js'
import { isObjectPrototype } from '../base/objects.js'
import { didYouMean } from '../base/suggest.js'
import { currentScope } from '../recorder/context.js'
import type { Actor } from './actor.js'
import { containerKernel, type KernelForContainer } from './context.js'

/** What `inject()` and a test's argument hold. Types for a project's page objects are added by merging into it. */
export interface SupportObjects {
  I: Actor
}

type Method = (...args: unknown[]) => unknown

function currentKernel(): KernelForContainer {
  const kernel = containerKernel()
  if (kernel) return kernel
  throw new RunthroughError('There is no kernel to take support objects from.', {
    code: 'NO_KERNEL',
    hint: 'Create a Codecept and call init() first.',
  })
}

function resolve(name: string): object {
  const { container } = currentKernel()
  const value = container.support(name)
  if (value !== undefined) return Object(value)
  throw new RunthroughError(`There is no support object "${name}".${didYouMean(name, container.supportNames())}`, {
    code: 'UNKNOWN_SUPPORT',
    hint: 'Name it under `include` in the config.',
  })
}

const views = new Map<string, object>()

/**
 * A proxy for the support object of this name in whichever kernel uses it, because a page object captures its
 * neighbours once, at import, and is then shared by kernels. A page object's methods run as parent steps.
 */
export function supportView(name: string, callable = false): object {
  const key = `${callable}:${name}`
  const known = views.get(key)
  if (known) return known
  const methods = new WeakMap<object, { owner: object; property: PropertyKey; call: Method }>()
  const view: object = new Proxy(callable ? () => {} : {}, {
    ...forwardTo(() => resolve(name)),
    apply: (_, self, args) => Reflect.apply(resolve(name) as Method, self, args),
    get(_, property) {
      const owner = resolve(name)
      const value: unknown = Reflect.get(owner, property)
      if (typeof value !== 'function') return value
      const made = methods.get(value)
      if (made?.owner === owner && made.property === property) return made.call
      if (property === 'constructor' || isClass(value)) return value
      const call = viewOfMethod(view, name, owner, property, value as Method)
      methods.set(value, { owner, property, call })
      return call
    },
  })
  views.set(key, view)
  return view
}

function viewOfMethod(view: object, name: string, takenFrom: object, property: string | symbol, taken: Method): Method {
  const mayBeStep = name !== 'I' && typeof property === 'string' && !(property in Object.prototype)
  const call: Method = (...args) => {
    const target = resolve(name)
    const method = target === takenFrom ? taken : (Reflect.get(target, property) as Method)
    const apply = (): unknown => method.apply(target, args)
    const result = mayBeStep && isPageObject(target) ? callAsStep(name, target, property, args, apply) : apply()
    return result === target ? view : result
  }
  return Object.setPrototypeOf(call, taken)
}

/** A method waits for its object's `_before` only if that is asynchronous. */
function callAsStep(name: string, target: object, method: string, args: unknown[], apply: () => unknown): unknown {
  const { container, recorder, runner } = currentKernel()
  // A module may take `I` under its translated name before the translation is there.
  if (target === container.actor()) return apply()
  return runner.steps.parent(name, method, args, () => {
    const from = currentScope()?.recorder ?? recorder.current
    const before = from && !method.startsWith('_') && container.pageObjectHooks.use(from, name, target)
    return types.isPromise(before) ? before.then(apply) : apply()
  })
}

function isClass(value: object): boolean {
  return Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false
}

/** Whether a value is an object with methods of the user's own, as opposed to data. */
export function isPageObject(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || Symbol.iterator in value) return false
  if (types.isDate(value) || types.isRegExp(value) || types.isPromise(value)) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  if (prototype !== null && !isObjectPrototype(prototype as object)) return true
  return Object.values(Object.getOwnPropertyDescriptors(value)).some(
    ({ value, get }) => get || typeof value === 'function',
  )
}

const injected = new Proxy(
  {},
  {
    get: (_, name) => (typeof name === 'string' ? currentKernel().container.injectable(name) : undefined),
    set(_, name, value) {
      currentKernel().container.share({ [name]: value })
      return true
    },
    has: (_, name) =>
      currentKernel()
        .container.supportNames()
        .includes(name as string),
    ownKeys: () => currentKernel().container.supportNames(),
    getOwnPropertyDescriptor(_, name): PropertyDescriptor | undefined {
      if (!(name in injected)) return undefined
      return { enumerable: true, configurable: true, writable: true, value: Reflect.get(injected, name) }
    },
  },
) as SupportObjects & Record<string, unknown>

/** `I`, the page objects and the shared data, by name. */
export function inject(): SupportObjects & Record<string, unknown> {
  return injected
}

/** Returns `I`, after adding the given custom steps to it. */
export function actor<Steps extends object = object>(steps?: Steps & ThisType<Actor & Steps>): Actor & Steps {
  if (steps) {
    const add = (): void => currentKernel().container.addSteps(steps)
    add()
    currentKernel().loader.repeatOnReuse(add)
  }
  return supportView('I') as Actor & Steps
}
