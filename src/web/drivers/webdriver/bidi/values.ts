// Arguments and results of scripts, in BiDi's notation.

import { types } from 'node:util'
import { realClock } from '../../../../kernel/public.js'
import { ELEMENT, type ElementReference } from '../remote.js'

export interface RemoteValue {
  type: string
  value?: unknown
  sharedId?: string
  /** Set on an object that a result holds more than once. Only one of its occurrences has a `value`. */
  internalId?: string
}

export function toRemote(value: unknown): object {
  if (value === null || value === undefined || typeof value === 'function')
    return { type: value === null ? 'null' : 'undefined' }
  if (typeof value === 'number') return { type: 'number', value: Number.isFinite(value) ? value : String(value) }
  if (typeof value === 'bigint') return { type: 'bigint', value: String(value) }
  if (typeof value !== 'object') return { type: typeof value, value }
  if (Array.isArray(value)) return { type: 'array', value: value.map(toRemote) }
  if (types.isDate(value)) return { type: 'date', value: value.toISOString() }
  if (types.isRegExp(value)) return { type: 'regexp', value: { pattern: value.source, flags: value.flags } }
  const sharedId = (value as ElementReference)[ELEMENT]
  if (sharedId) return { sharedId }
  return { type: 'object', value: Object.entries(value).map(([key, each]) => [key, toRemote(each)]) }
}

const LISTS = ['array', 'set', 'nodelist', 'htmlcollection']
const RECORDS = ['object', 'map']

type Entry = [string | RemoteValue, RemoteValue]

export function fromRemote(result: RemoteValue): unknown {
  const repeated = new Map<string, object>()
  const decode = (remote: RemoteValue): unknown => {
    const { type, value = [], internalId } = remote
    const isList = LISTS.includes(type)
    if (!isList && !RECORDS.includes(type)) return fromRemoteLeaf(remote)
    // The occurrences share one object, whichever of them fills it.
    const target = repeated.get(internalId ?? '') ?? (isList ? [] : {})
    if (internalId) repeated.set(internalId, target)
    if (isList) return Object.assign(target, (value as RemoteValue[]).map(decode))
    const entries = (value as Entry[]).map(([key, each]) => [typeof key === 'string' ? key : decode(key), decode(each)])
    return Object.defineProperties(target, Object.getOwnPropertyDescriptors(Object.fromEntries(entries)))
  }
  return decode(result)
}

function fromRemoteLeaf({ type, value, sharedId }: RemoteValue): unknown {
  switch (type) {
    case 'null':
      return null
    case 'string':
    case 'boolean':
      return value
    case 'number':
      return Number(value)
    case 'bigint':
      return BigInt(value as string)
    case 'date':
      return new realClock.Date(value as string)
    case 'regexp': {
      const { pattern, flags } = value as { pattern: string; flags?: string }
      return new RegExp(pattern, flags)
    }
    case 'node':
      return { [ELEMENT]: sharedId }
    default:
      return undefined
  }
}

export interface Bytes {
  type: 'string' | 'base64'
  value: string
}

export const textOfBytes = ({ type, value }: Bytes): string =>
  type === 'base64' ? Buffer.from(value, 'base64').toString() : value
