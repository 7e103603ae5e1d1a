import { eventNames } from '../../kernel/events.js'
import type { Kernel } from '../../kernel/kernel.js'
import { Step } from '../../model/step.js'
import { Hook, Suite, Test } from '../../model/test.js'
import { gherkinEvents } from '../../styles/gherkin/plugin.js'
import { listenerMark } from '../listeners.js'
import type { Subject } from '../protocol.js'
import { failureState, portable, Snapshots } from '../snapshot.js'
import { notify } from './notify.js'

const { suite, test, hook, step } = eventNames
const FORWARDED = [suite, test, hook, step, gherkinEvents]
  .flatMap(group => Object.values<string>(group))
  .filter(name => name !== test.settled)

/** Tells the host of each event. Called after plugins have added their listeners, so that it sees what they change. */
export function forwardEvents({ events, output, recorder }: Kernel): void {
  const snapshots = new Snapshots(recorder)
  const subjectOf = (value: unknown): Subject => {
    if (value instanceof Test) return { test: snapshots.test(value) }
    if (value instanceof Step) return { step: snapshots.step(value) }
    if (value instanceof Hook) return { hook: snapshots.hook(value) }
    return value instanceof Suite ? { suite: true } : { value: portable(value) }
  }
  for (const name of FORWARDED) {
    events.on(name, (subject: unknown, second: unknown) => {
      // What a step returns can be a whole response or a live handle. Only simple values are worth the trip.
      const isSimple = ['string', 'number', 'boolean'].includes(typeof second)
      notify({ type: 'event', name, subject: subjectOf(subject), value: isSimple ? portable(second) : undefined })
    })
  }
  events.on('test.settled', settled => notify({ type: 'settled', test: snapshots.test(settled) }))
  events.on('global.error', failure => notify({ type: 'error', failure: failureState(failure) }))
  // The host prints the steps. What a step prints here is indented to match.
  const depthOf = ({ metaStep }: Step): number => (metaStep ? 1 + depthOf(metaStep) : 0)
  events.on('step.start', started => {
    output.stepShift = 3 + 2 * depthOf(started)
  })
}

export function listenerMarks({ events }: Kernel): string[] {
  return [...FORWARDED, 'global.error', 'console'].flatMap(name =>
    events.registrations(name).map(({ listener, addedBy }) => listenerMark(name, listener, addedBy)),
  )
}
