import { inspect } from 'node:util'
import { RunthroughError, toArray } from '../../kernel/public.js'
import type { MarkSettings } from './types.js'

export interface Limits extends Required<Omit<MarkSettings, 'allow'>> {
  allow: URL[]
}

export function invalidSetting(name: string, expected: string, value: unknown): RunthroughError {
  return new RunthroughError(`The marking option "${name}" must be ${expected}, but is ${inspect(value)}.`, {
    code: 'INVALID_OPTION',
  })
}

/** A number, which may come as a string from the command line. */
export function readNumber(name: string, value: unknown, least: number, most: number): number {
  const number = typeof value === 'string' && value.trim() ? Number(value) : value
  if (typeof number === 'number' && number >= least && number <= most) return number
  throw invalidSetting(name, `a number from ${least} to ${most}`, value)
}

/** A host goes into the browser's lists of rules, where other characters would mean more than that host. */
export function readOrigin(name: string, value: string): URL {
  const url = URL.canParse(value) ? new URL(value) : undefined
  if (url && /^https?:$/.test(url.protocol) && /^(\w[\w.-]*|\[[\da-f:]+\])$/.test(url.hostname)) return url
  throw invalidSetting(name, 'an address such as https://cdn.example.com', value)
}

export function readLimits({ allow, limit = 10, memory = 512, wait = 1 }: MarkSettings): Limits {
  return {
    allow: toArray(allow).map(origin => readOrigin('allow', origin)),
    limit: readNumber('limit', limit, 0.1, 86_400),
    memory: readNumber('memory', memory, 64, 65_536),
    wait: readNumber('wait', wait, 0, 86_400),
  }
}
