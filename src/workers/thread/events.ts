import { scopedTest } from '../../kernel/context.js'
import { eventNames } from '../../kernel/events.js'
import type { Kernel } from '../../kernel/kernel.js'
import type { Step } from '../../model/step.js'
import { gherkinEvents } from '../../styles/gherkin/plugin.js'
import { listenerId } from '../listeners.js'
import { isOwnEvent, onOwnEvents } from '../own-events.js'
import { type Serializer, serializeFailure, toCloneable } from '../serialize.js'
import { sendToHost } from './ports.js'

const { suite, test, hook, step } = eventNames
const FORWARDED = [suite, test, hook, step, gherkinEvents]
  .flatMap(group => Object.values<string>(group))
  .filter(name => name !== test.settled)

/** Sends the events that plugins and tests make up to the host, also those of the start-up. */
export function forwardOwnEvents({ events }: Kernel, serializer: Serializer): void {
  onOwnEvents(events, (name, given) => {
    const args = given.map(arg => serializer.subject(arg))
    sendToHost({ type: 'event', name, subject: { value: undefined }, args, job: scopedTest()?.job })
  })
}

/** Sends each event to the host. Called after plugins have added their listeners, so that it sees their changes. */
export function forwardEvents({ events, output }: Kernel, serializer: Serializer): void {
  for (const name of FORWARDED) {
    events.on(name, (subject: unknown, second: unknown) => {
      // A step can return a whole response or a live handle, so only primitive values are sent.
      const value = ['string', 'number', 'boolean'].includes(typeof second) ? toCloneable(second) : undefined
      sendToHost({ type: 'event', name, subject: serializer.subject(subject), value })
    })
  }
  events.on('test.settled', settled => sendToHost({ type: 'settled', test: serializer.test(settled) }))
  events.on('global.error', failure => sendToHost({ type: 'error', failure: serializeFailure(failure) }))
  // The host prints the steps. What a step prints here is indented to match.
  const depthOf = ({ metaStep }: Step): number => (metaStep ? 1 + depthOf(metaStep) : 0)
  events.on('step.start', started => {
    output.stepShift = 3 + 2 * depthOf(started)
  })
}

export function listenerIds({ events }: Kernel): string[] {
  return [...FORWARDED, 'global.error', 'console', ...events.eventNames().filter(isOwnEvent)].flatMap(name =>
    events.registrations(name).map(({ listener, addedBy }) => listenerId(name, listener, addedBy)),
  )
}
