import { coreEvent } from '../kernel/facades.js'
import { gherkinEvents } from '../styles/gherkin/plugin.js'
import { workerEvents } from '../workers/options.js'

/** The names of the events, and the bus. A listener that is added outside any kernel's scope hears all kernels. */
export const event = Object.assign(coreEvent, { bddStep: gherkinEvents }, workerEvents)
