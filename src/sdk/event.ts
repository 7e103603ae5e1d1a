import { coreEvent } from '../kernel/facades.js'
import { gherkinEvents } from '../styles/gherkin/plugin.js'
import { workerEvents } from '../workers/options.js'

/** The event names, and the bus. A listener that is added outside any kernel receives the events of all kernels. */
export const event = Object.assign(coreEvent, { bddStep: gherkinEvents }, workerEvents)
