import { eventNames } from '../../kernel/events.js'
import type { Kernel } from '../../kernel/kernel.js'
import { Step } from '../../model/step.js'
import { Hook, Suite, Test } from '../../model/test.js'
import { gherkinEvents } from '../../styles/gherkin/plugin.js'
import { listenerId } from '../listeners.js'
import type { Subject } from '../protocol.js'
import { Serializer, serializeFailure, toCloneable } from '../serialize.js'
import { sendToHost } from './ports.js'

const { suite, test, hook, step } = eventNames
const FORWARDED = [suite, test, hook, step, gherkinEvents]
  .flatMap(group => Object.values<string>(group))
  .filter(name => name !== test.settled)

/** Sends each event to the host. Called after plugins have added their listeners, so that it sees their changes. */
export function forwardEvents({ events, output, recorder }: Kernel): void {
  const serializer = new Serializer(recorder)
  const subjectOf = (value: unknown): Subject => {
    if (value instanceof Test) return { test: serializer.test(value) }
    if (value instanceof Step) return { step: serializer.step(value) }
    if (value instanceof Hook) return { hook: serializer.hook(value) }
    return value instanceof Suite ? { suite: true } : { value: toCloneable(value) }
  }
  for (const name of FORWARDED) {
    events.on(name, (subject: unknown, second: unknown) => {
      // A step can return a whole response or a live handle, so only primitive values are sent.
      const value = ['string', 'number', 'boolean'].includes(typeof second) ? toCloneable(second) : undefined
      sendToHost({ type: 'event', name, subject: subjectOf(subject), value })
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
  return [...FORWARDED, 'global.error', 'console'].flatMap(name =>
    events.registrations(name).map(({ listener, addedBy }) => listenerId(name, listener, addedBy)),
  )
}
