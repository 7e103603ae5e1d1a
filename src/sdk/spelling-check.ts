import { isPlainObject } from '../base/objects.js'
import { nearestName } from '../base/suggest.js'
import { type EventBus, everyKernel } from '../kernel/bus.js'
import { definePlugin } from '../kernel/plugin.js'
import { event } from './event.js'

const OPTIONS = `steps debug verbose grep fgrep invert bail passWithNoTests plugins override timeouts dryRun exitCode
  cancelGrace commandLine preload print silent workers by workerMemory profiles profile shard timings shuffle seed queue
  queueName queueWait features tests dev retries headed lastFailed quarantine repeatEach forbidOnly updateSnapshots maxFailures
  failOnFlaky reporter reporterOptions trace keepRecords logDir isolation inheritEnv keepResults provoke`.split(/\s+/)

/** Each event by its name, and by its path in `event`, such as `all.before` for `global.before`. */
function knownEvents(): Map<string, string> {
  const names = Object.entries(event).flatMap(([group, members]) =>
    Object.entries(group !== 'dispatcher' && isPlainObject(members) ? members : {}).flatMap(([key, name]) =>
      [`${group}.${key}`, String(name)].map(spelling => [spelling, String(name)] as const),
    ),
  )
  return new Map([...names, ['console', 'console']])
}

/** A warning for each listener whose event has never been emitted, and is nearly one of Runthrough's. */
export function misspeltEvents(bus: EventBus): string[] {
  const unheard = bus.unheard()
  const known = unheard.length > 0 ? knownEvents() : new Map<string, string>()
  return unheard.flatMap(name => {
    const meant = known.get(known.has(name) ? name : (nearestName(name, known.keys(), 2) ?? name))
    return meant && meant !== name ? `Nothing has emitted the event "${name}". Did you mean "${meant}"?` : []
  })
}

/** Warns of options and events that are nearly Runthrough's. Any other unknown one is taken to be the user's own. */
export const spellingCheck = definePlugin({
  name: 'spellingCheck',
  setup({ opts, store, output, hooks, events }) {
    if (store.workerMode) return
    // The command line has refused a flag that it does not know.
    for (const key of opts.commandLine ? [] : Object.keys(opts).filter(key => !OPTIONS.includes(key))) {
      const meant = key.length > 3 && nearestName(key, OPTIONS, key.length > 7 ? 2 : 1)
      if (meant) output.warn(`The option "${key}" is not one of Runthrough's. Did you mean "${meant}"?`)
    }
    hooks.finishRun.tap('spellingCheck', () => {
      for (const warning of [events, everyKernel].flatMap(misspeltEvents)) output.warn(warning)
    })
  },
})
