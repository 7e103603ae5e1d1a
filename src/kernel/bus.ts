import { types } from 'node:util'
import type { EventEmitter } from 'eventemitter3'
import { ambient, runIn } from '../base/ambient.js'
import { lazyPackage } from '../base/lazy.js'
import type { Misspelt, Unless } from '../base/spelling.js'
import type { EventMap } from './events.js'

const Emitter = lazyPackage<typeof EventEmitter>('eventemitter3')()

/** The name of an event. */
export type EventName = keyof EventMap | (string & {}) | symbol
/** An event's name, unless it is a misspelling of one in `EventMap`. */
export type CheckedEvent<Name> = Name & Unless<Misspelt<Name, keyof EventMap>>
/** The arguments of a known event are fixed. Those of any other are unknown. */
export type EventArguments<Name> = Name extends keyof EventMap ? EventMap[Name] : unknown[]
/** A listener of one event. */
export type Listener<Name> = Name extends keyof EventMap
  ? (...args: EventMap[Name]) => unknown
  : (...args: never[]) => unknown

type Registered = ((...args: unknown[]) => unknown) & {
  listener: object
  plugin: string | undefined
  addedBy: string
  once: boolean
  wasCalled: boolean
}

/**
 * A typed emitter with the methods of Node's. A listener that throws or rejects hides the event from no other:
 * its error goes to `onError`.
 */
export class EventBus {
  readonly #emitter = new Emitter()
  readonly #pending = new Set<Promise<unknown>>()
  #maxListeners = 0

  /** @internal */
  constructor(
    private readonly onError: (error: unknown, source: string, args: unknown[]) => void,
    /** A bus whose listeners receive this one's events too. */
    private readonly parent?: EventBus,
  ) {}

  /** Adds a listener. */
  on<Name extends EventName>(name: CheckedEvent<Name>, listener: Listener<Name>): this {
    return this.#add(name, listener, false, false)
  }

  addListener<Name extends EventName>(name: CheckedEvent<Name>, listener: Listener<Name>): this {
    return this.#add(name, listener, false, false)
  }

  /** Adds a listener for the next such event only. */
  once<Name extends EventName>(name: CheckedEvent<Name>, listener: Listener<Name>): this {
    return this.#add(name, listener, true, false)
  }

  /** Adds a listener that is called before the others. */
  prependListener<Name extends EventName>(name: CheckedEvent<Name>, listener: Listener<Name>): this {
    return this.#add(name, listener, false, true)
  }

  prependOnceListener<Name extends EventName>(name: CheckedEvent<Name>, listener: Listener<Name>): this {
    return this.#add(name, listener, true, true)
  }

  /** Removes a listener. */
  off<Name extends EventName>(name: Name, listener: Listener<Name>): this {
    const registered = this.#registered(name).findLast(
      each => each.listener === listener || each === (listener as unknown),
    )
    if (registered) this.#emitter.off(name, registered)
    return this
  }

  removeListener<Name extends EventName>(name: Name, listener: Listener<Name>): this {
    return this.off(name, listener)
  }

  /** Removes the listeners of one event, or of all. */
  removeAllListeners(name?: EventName): this {
    this.#emitter.removeAllListeners(name)
    return this
  }

  listeners<Name extends EventName>(name: Name): Listener<Name>[] {
    return this.#registered(name).map(each => each.listener as Listener<Name>)
  }

  /** Like `listeners`, but one that was added with `once` comes in a wrapper that removes it, and has it as `listener`. */
  rawListeners<Name extends EventName>(name: Name): Listener<Name>[] {
    return this.#registered(name).map(each => (each.once ? each : each.listener) as Listener<Name>)
  }

  /** How many listeners an event has. */
  listenerCount(name: EventName): number {
    return this.#emitter.listenerCount(name)
  }

  eventNames(): (string | symbol)[] {
    return this.#emitter.eventNames()
  }

  /** There is no limit and so no warning. The number is only kept. */
  setMaxListeners(count: number): this {
    this.#maxListeners = count
    return this
  }

  getMaxListeners(): number {
    return this.#maxListeners
  }

  /** Calls an event's listeners, and returns whether it had any. */
  emit<Name extends EventName>(name: Name, ...args: EventArguments<Name>): boolean {
    return this.hears(name) && this.#call(this.#registered(name), name, args)
  }

  /** @internal The listeners of an event, each with who added it. */
  registrations(name: EventName): { listener: object; addedBy: string }[] {
    return this.#registered(name)
  }

  /**
   * Passes on an event that happened elsewhere, leaving out those of this bus's listeners that `received` it there.
   * `addedBy` is `plugin:` and a plugin's name, `project` for other code in a kernel's scope, or `host`.
   */
  relay(received: (listener: object, addedBy: string) => boolean, name: EventName, ...args: unknown[]): void {
    const rest = this.#registered(name).filter(each => !received(each.listener, each.addedBy))
    this.#call(rest, name, args)
  }

  #call(own: Registered[], name: EventName, args: unknown[]): true {
    for (const listener of this.parent?.hears(name) ? [...own, ...this.parent.#registered(name)] : own) {
      try {
        const context = ambient()
        const { plugin } = listener
        const returned =
          context && context.plugin !== plugin
            ? runIn({ ...context, plugin }, () => listener(...args))
            : listener(...args)
        // What `recorder.add` returns is a subclass, and is the recorder's to watch.
        if (returned && types.isPromise(returned) && returned.constructor === Promise)
          this.#follow(returned, name, listener, args)
      } catch (error) {
        this.#failed(error, name, listener, args)
      }
    }
    return true
  }

  /** Whether any listener would get the event. */
  hears(name: EventName): boolean {
    return this.#emitter.listenerCount(name) > 0 || (this.parent?.hears(name) ?? false)
  }

  /** @internal The events that are listened to and have not been emitted. */
  unheard(): string[] {
    const names = this.eventNames().filter(name => typeof name === 'string')
    return names.filter(name => !this.#registered(name).some(each => each.wasCalled))
  }

  /** Resolves when the async listeners that have been called so far are done. */
  async settled(): Promise<void> {
    while (this.#pending.size > 0) await Promise.all(this.#pending)
  }

  /** @internal Stops waiting for listeners that never ended. */
  abandonPending(): void {
    this.#pending.clear()
  }

  #follow(returned: Promise<unknown>, name: EventName, listener: Registered, args: unknown[]): void {
    const done = returned
      .catch(error => this.#failed(error, name, listener, args))
      .finally(() => this.#pending.delete(done))
    this.#pending.add(done)
  }

  #failed(error: unknown, name: EventName, { plugin }: Registered, args: unknown[]): void {
    this.onError(error, `A ${String(name)} listener${plugin ? ` of plugin "${plugin}"` : ''}`, args)
  }

  #registered(name: EventName): Registered[] {
    return this.#emitter.listeners(name) as Registered[]
  }

  #add(name: EventName, listener: unknown, once: boolean, first: boolean): this {
    if (typeof listener !== 'function') throw new TypeError(`The listener for ${String(name)} must be a function.`)
    const call = (...args: unknown[]): unknown => {
      registered.wasCalled = true
      if (once) this.off(name, registered)
      return listener.apply(this, args)
    }
    const plugin = ambient()?.plugin
    const addedBy = plugin ? `plugin:${plugin}` : ambient() ? 'project' : 'host'
    const registered: Registered = Object.assign(call, { listener, plugin, addedBy, once, wasCalled: false })
    const after = first ? this.#registered(name) : []
    if (first) this.#emitter.removeAllListeners(name)
    for (const each of [registered, ...after]) this.#emitter.on(name, each)
    return this
  }
}

/** For listeners that are added outside any kernel's scope. They receive every kernel's events. */
export const everyKernel = new EventBus(error => {
  throw error
})
