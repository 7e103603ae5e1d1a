import { findKernel } from '../base/ambient.js'
import { facade } from '../base/facade.js'
import { deepMerge } from '../base/objects.js'
import type { Container } from '../container/container.js'
import type { Store } from '../model/store.js'
import type { RecorderFacade } from '../recorder/facade.js'
import { type EventArguments, type EventBus, type EventName, everyKernel } from './bus.js'
import { type Config, type ConfigHook, configHooksForAll, type ResolvedConfig, withDefaults } from './config.js'
import { scopedKernel } from './context.js'
import { eventNames } from './events.js'
import { Kernel, type Preset } from './kernel.js'
import type { Output } from './output.js'

let preset: Preset = {}

/** Sets what the kernel is made of that the facades make when there is none yet. */
export function setDefaultPreset(given: Preset): void {
  preset = given
}

/** The kernel whose scope this is, or else the newest one, if there is any. */
export function existingKernel(): Kernel | undefined {
  return findKernel() as Kernel | undefined
}

/** The kernel whose scope this is, or else the newest one. If there is none yet, it makes one. */
export function currentKernel(): Kernel {
  return existingKernel() ?? unusedKernel()
}

/** The helpers, page objects and plugins of the current kernel. */
export const container: Container = facade(() => currentKernel().container)
/** The step queue of the running attempt. */
export const recorder: RecorderFacade = facade(() => currentKernel().recorder)
/** The output of the current kernel. */
export const output: Output = facade(() => currentKernel().output)
/** The current kernel's suite, test, step and modes. */
export const store: Store = facade(() => currentKernel().store)

const ADDERS = new Set<PropertyKey>(['on', 'addListener', 'once', 'prependListener', 'prependOnceListener'])
const scopedBus = facade(() => scopedKernel()?.events ?? everyKernel)

const dispatcher = new Proxy(scopedBus, {
  get(bus, key) {
    if (key === 'emit') return coreEvent.emit
    const member: unknown = Reflect.get(bus, key)
    if (!ADDERS.has(key)) return member
    return (...args: unknown[]) => {
      const add = (): unknown => Reflect.apply(member as () => unknown, bus, args)
      add()
      // A module that listens as it loads is not evaluated again for the next kernel.
      scopedKernel()?.modules.repeatOnReuse(add)
      return dispatcher
    }
  },
}) as EventBus

/** The `event` export, without the names of the events that plugins add. */
export const coreEvent = {
  ...eventNames,
  dispatcher,
  emit<Name extends EventName>(name: Name, ...args: EventArguments<Name>): boolean {
    return (existingKernel()?.events ?? everyKernel).emit(name, ...args)
  },
  /** Removes every listener that was added outside a kernel's scope. */
  cleanDispatcher(): void {
    everyKernel.removeAllListeners()
  },
}

function get(): ResolvedConfig
function get<T = unknown>(key: string, fallback?: T): T
function get(key?: string, fallback?: unknown): unknown {
  const { config } = currentKernel()
  return key === undefined ? config : (config[key] ?? fallback)
}

/** The current kernel's config. */
export const config = {
  /** The whole config, or one key of it. */
  get,

  /** Merges more into the config. */
  append(more: Config): ResolvedConfig {
    return deepMerge(currentKernel().config, more)
  },

  /** Adds a function that may change the config before a kernel starts. In a kernel that has started, it runs at once. */
  addHook(hook: ConfigHook): void {
    const add = (): void => {
      const kernel = scopedKernel()
      if (!kernel) configHooksForAll.push(hook)
      else if (kernel.state === 'new') kernel.configHooks.push(hook)
      else hook(kernel.config)
    }
    add()
    scopedKernel()?.modules.repeatOnReuse(add)
  },

  /** How many hooks wait to be applied to the current kernel. */
  hooksCount(): number {
    return waitingHooks().length
  },

  /** Applies those hooks to `target`, from one index on. */
  runHooksFrom(index: number, target: ResolvedConfig): void {
    for (const hook of waitingHooks().slice(index)) hook(target)
  },

  /** Applies the current kernel's own hooks now, and says whether there were any. */
  runPendingHooks(target: ResolvedConfig = get()): boolean {
    const hooks = currentKernel().configHooks.splice(0)
    for (const hook of hooks) hook(target)
    return hooks.length > 0
  },

  /** Reads a config file, or the one in a folder, and applies the hooks that it adds. */
  load(path = '.'): ResolvedConfig {
    const kernel = unusedKernel()
    kernel.loadConfigSync(path)
    for (const hook of kernel.configHooks.splice(0)) hook(kernel.config)
    return kernel.config
  },

  /** Fills in the defaults of a config, which `get` then gives. */
  create(given: Config = {}): ResolvedConfig {
    const kernel = unusedKernel()
    kernel.config = withDefaults(given)
    return kernel.config
  },

  /** Forgets the hooks that were added outside a kernel's scope. */
  reset(): ResolvedConfig {
    configHooksForAll.length = 0
    return withDefaults({})
  },
}

function waitingHooks(): ConfigHook[] {
  return [...configHooksForAll, ...currentKernel().configHooks]
}

function unusedKernel(): Kernel {
  return new Kernel({}, {}, preset)
}
