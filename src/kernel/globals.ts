import type { PlainObject } from '../base/objects.js'
import { scopedKernel } from './context.js'
import type { Kernel } from './kernel.js'

/** The globals that each live kernel gives its code, oldest kernel first. */
const byKernel = new Map<Kernel, PlainObject>()
/** What the host had under each name that is taken. */
const hosts = new Map<string, PropertyDescriptor | undefined>()

/**
 * Gives code in a kernel's scope these globals. Code outside still sees the host's own global of the same name,
 * if there is one, and otherwise the newest kernel's.
 */
export function addGlobals(kernel: Kernel, globals: PlainObject): void {
  byKernel.set(kernel, Object.assign(byKernel.get(kernel) ?? {}, globals))
  for (const name of Object.keys(globals)) {
    const existing = Object.getOwnPropertyDescriptor(globalThis, name)
    if (hosts.has(name) || existing?.configurable === false) continue
    hosts.set(name, existing)
    Object.defineProperty(globalThis, name, {
      configurable: true,
      get: () => read(name),
      set: value => write(name, value),
    })
  }
}

export function removeGlobals(kernel: Kernel): void {
  byKernel.delete(kernel)
  if (byKernel.size > 0) return
  for (const [name, descriptor] of hosts) {
    if (descriptor) Object.defineProperty(globalThis, name, descriptor)
    else Reflect.deleteProperty(globalThis, name)
  }
  hosts.clear()
}

function ownGlobals(): PlainObject | undefined {
  const kernel = scopedKernel()
  return kernel && byKernel.get(kernel)
}

function read(name: string): unknown {
  const own = ownGlobals()
  if (own?.[name] !== undefined) return own[name]
  const host = hosts.get(name)
  if (host) return host.get ? host.get.call(globalThis) : host.value
  return own ? undefined : [...byKernel.values()].findLast(globals => name in globals)?.[name]
}

function write(name: string, value: unknown): void {
  const own = ownGlobals()
  if (own) own[name] = value
  else hosts.set(name, { value, configurable: true, enumerable: true, writable: true })
}
