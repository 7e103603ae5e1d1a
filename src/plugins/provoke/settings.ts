import { inspect, types } from 'node:util'
import {
  didYouMean,
  orUndefined,
  RunthroughError,
  readLimit,
  toArray,
  warnOfUnknownOptions,
} from '../../kernel/public.js'
import type { FaultKind, ProvokeSettings } from './types.js'

export interface Settings {
  faults: FaultKind[]
  /** In milliseconds. 0 is no limit. */
  budget: number
  delay: number | undefined
  ignore: (string | RegExp)[]
  origins: string[]
  seed: string
}

export const SETTING_NAMES = ['faults', 'budget', 'delay', 'ignore', 'origins'] as const
const KINDS: FaultKind[] = ['delays', 'order', 'cpu', 'writes']

const invalid = (message: string, hint: string) => new RunthroughError(message, { code: 'INVALID_OPTION', hint })

const listOf = (value: unknown): string[] =>
  toArray(value)
    .flatMap(each => String(each).split(','))
    .map(each => each.trim())
    .filter(Boolean)

function readFaults(given: unknown): FaultKind[] {
  const names = listOf(given).flatMap(name => (name === 'all' ? KINDS : name))
  const unknown = names.find(name => !KINDS.includes(name as FaultKind))
  if (unknown === undefined && names.length > 0) return KINDS.filter(kind => names.includes(kind))
  const problem = unknown ? `There is no fault "${unknown}".${didYouMean(unknown, KINDS)}` : 'No fault is named.'
  throw invalid(problem, `The faults are ${KINDS.join(', ')}, or all.`)
}

function readOrigin(text: string): string {
  const origin = text === '*' ? text : orUndefined(() => new URL(text).origin)
  if (origin && origin !== 'null') return origin
  throw invalid(`"${text}" is not an origin.`, 'Write it as http://localhost:4000, or * for all.')
}

/** What was given, over the config's `provoke`. */
export function readSettings(given: ProvokeSettings, configured: ProvokeSettings = {}, seed: string): Settings {
  warnOfUnknownOptions('provoke', configured, SETTING_NAMES)
  const { faults = configured.faults, budget = configured.budget, delay = configured.delay } = given
  if (delay !== undefined && !(Number.isInteger(delay) && delay > 0 && delay <= 600_000))
    throw invalid(`The delay is ${inspect(delay)}.`, 'Give a whole number of milliseconds, from 1 to 600000.')
  const ignore = [configured.ignore, given.ignore].flatMap(each => toArray<string | RegExp>(each))
  for (const pattern of ignore) {
    if (!types.isRegExp(pattern) && (typeof pattern !== 'string' || !pattern))
      throw invalid(`${inspect(pattern)} is not a URL to ignore.`, 'Give a part of the URL, a glob or a RegExp.')
  }
  return {
    faults: readFaults(faults ?? ['delays', 'order']),
    budget: readLimit(budget ?? 0, 'The budget').ms,
    origins: listOf([configured.origins ?? [], given.origins ?? []].flat()).map(readOrigin),
    ...{ delay, ignore, seed },
  }
}
