import { escapeRegExp } from '../base/text.js'
import { eventNames } from '../kernel/events.js'
import type { Kernel } from '../kernel/kernel.js'
import { Step } from '../model/step.js'
import { Hook, Suite, Test } from '../model/test.js'
import { gherkinEvents } from '../styles/gherkin/plugin.js'

/** Reads `DEBUG` as the package `debug` does: names with `*`, of which those that start with `-` are left out. */
function isEnabled(namespace: string): boolean {
  const patterns = (process.env.DEBUG ?? '').split(/[\s,]+/).filter(Boolean)
  const matches = (pattern: string) =>
    new RegExp(`^${pattern.split('*').map(escapeRegExp).join('.*')}$`).test(namespace)
  return patterns.some(matches) && !patterns.some(pattern => pattern.startsWith('-') && matches(pattern.slice(1)))
}

function describe(subject: unknown): string {
  if (subject instanceof Suite || subject instanceof Test || subject instanceof Hook) return ` (${subject.title})`
  return subject instanceof Step ? ` (${subject})` : ''
}

/** `DEBUG=codeceptjs:event` logs each event, and `DEBUG=codeceptjs:recorder` the way of each step through the queue. */
export function logForDebugVariable({ events, output }: Kernel): void {
  if (isEnabled('codeceptjs:event')) {
    const names = [...Object.values(eventNames), gherkinEvents].flatMap(group => Object.values<string>(group))
    for (const name of new Set(names)) {
      events.on(name, (subject: unknown) => output.print(`codeceptjs:event Emitted | ${name}${describe(subject)}`))
    }
  }
  if (isEnabled('codeceptjs:recorder')) {
    events.on('step.before', step => output.print(`codeceptjs:recorder Queued | ${step}`))
    events.on('step.start', step => output.print(`codeceptjs:recorder Running | ${step}`))
  }
}
