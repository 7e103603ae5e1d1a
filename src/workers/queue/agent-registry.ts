import { realClock } from '../../base/clock.js'
import { RunthroughError } from '../../base/errors.js'
import type { Output } from '../../kernel/output.js'
import type { QueueConfig } from './config.js'
import { type Presence, SILENCE_MS } from './wire.js'

/** A run's agents, as its coordinator knows them. */
export class AgentRegistry {
  readonly #agents = new Map<string, Presence & { seenAt: number }>()
  #servedAt = realClock.now()

  constructor(private readonly output: Output) {}

  /** Whether an agent may still send something. */
  get isServed(): boolean {
    return this.#alive('serving')
  }

  update(presences: Record<string, string>): void {
    const now = realClock.now()
    for (const [id, json] of Object.entries(presences)) {
      const presence: Presence = JSON.parse(json)
      const known = this.#agents.get(id)
      if (known?.beat === presence.beat) continue
      this.#agents.set(id, { ...presence, seenAt: now })
      if (presence.state === 'refused') this.output.warn(refusalOf(presence))
      else if (presence.state !== known?.state) this.output.debug(`Agent ${presence.name} is ${presence.state}.`)
    }
    if (this.isServed || this.#alive('waiting')) this.#servedAt = now
  }

  /** Throws once the run has had no agent for as long as it may wait. */
  assertHasAgent({ shown, waitMs }: QueueConfig): void {
    if (realClock.now() - this.#servedAt < waitMs) return
    const lines = [...this.#agents.values()].filter(({ state }) => state === 'refused').map(refusalOf)
    throw new RunthroughError(`No agent has served this run at ${shown} for ${waitMs / 1000} s.`, {
      code: 'NO_AGENT',
      details: lines.length > 0 ? [{ title: 'Refusals', lines }] : [],
      hint: 'Start `runthrough agent --queue URL` in the same checkout and with the same --queue-name, or raise --queue-wait.',
    })
  }

  #alive(wanted: Presence['state']): boolean {
    const since = realClock.now() - SILENCE_MS.agent
    return [...this.#agents.values()].some(({ state, seenAt }) => state === wanted && seenAt > since)
  }
}

const refusalOf = ({ name, reason }: Presence): string => `Agent ${name} refused the run: ${reason}.`
