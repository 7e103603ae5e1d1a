// Tells the events that a run is made of from those that a plugin or a test makes up.
import type { EventBus } from '../kernel/bus.js'
import { eventNames } from '../kernel/events.js'
import { gherkinEvents } from '../styles/gherkin/plugin.js'
import { workerEvents } from './options.js'

const BUILT_IN = new Set([
  ...Object.values({ ...eventNames, ...workerEvents, gherkinEvents }).flatMap(group => Object.values<string>(group)),
  'workers.started',
  'console',
])

export const isOwnEvent = (name: unknown): name is string => typeof name === 'string' && !BUILT_IN.has(name)

/** Calls `listener` for each event of the bus that is not built in, whatever its name. */
export function onOwnEvents(bus: EventBus, listener: (name: string, args: unknown[]) => void): void {
  const emit = bus.emit.bind(bus)
  bus.emit = (name, ...args) => {
    const wasHeard = emit(name, ...args)
    if (isOwnEvent(name)) listener(name, args)
    return wasHeard
  }
}
