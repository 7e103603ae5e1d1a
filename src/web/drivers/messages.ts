// Console messages and uncaught errors as text, from what each protocol sends. Nothing here asks the page.
import type { Protocol } from 'puppeteer-core'
import type { ScriptLocation } from '../api/types.js'
import type { DriverMessage, DriverTab } from '../driver.js'
import type { RemoteValue } from './webdriver/bidi/values.js'

/** A place as the protocols give it, counted from 0. */
export interface CallFrame {
  url?: string | undefined
  functionName?: string | undefined
  lineNumber?: number | undefined
  columnNumber?: number | undefined
}

export function locationOf({ url, lineNumber, columnNumber }: CallFrame = {}): ScriptLocation | undefined {
  const fromOne = (index: number | undefined) => (index === undefined ? undefined : index + 1)
  return url ? { url, line: fromOne(lineNumber), column: fromOne(columnNumber) } : undefined
}

export function errorAt(tab: DriverTab | undefined, text: string, frames: CallFrame[] = []): DriverMessage {
  const lines = frames.map(frame => {
    const { url, line, column } = locationOf(frame) ?? {}
    return `    at ${frame.functionName || '<anonymous>'}${url ? ` (${url}:${line}:${column})` : ''}`
  })
  return { tab, text, stack: lines.join('\n'), location: locationOf(frames.find(frame => frame.url)) }
}

/** From the error that a library has rebuilt. A page may also throw any other value. */
export function errorFrom(tab: DriverTab | undefined, thrown: unknown): DriverMessage {
  if (!(thrown instanceof Error)) return { tab, text: String(thrown) }
  const { name, message } = thrown
  const stack = (thrown.stack ?? '').split('\n').filter(line => /^\s+at /.test(line))
  const [, url, line, column] = /([a-z-]+:\/\/\S+):(\d+):(\d+)\)?$/m.exec(stack.join('\n')) ?? []
  return {
    tab,
    text: !name || /^\w*(Error|Exception): /.test(message) ? message : `${name}: ${message}`,
    stack: stack.join('\n'),
    location: url ? { url, line: Number(line), column: Number(column) } : undefined,
  }
}

/** Joins the arguments of a `console` call, and fills in a first one that has placeholders. */
function joined([first = '', ...rest]: string[]): string {
  const filled = first.replace(/%[sdifoOc]/g, mark => {
    const value = rest.shift()
    return value === undefined ? mark : mark === '%c' ? '' : value
  })
  return [filled, ...rest].join(' ')
}

function previewText({ subtype, description = '', properties, overflow }: Protocol.Runtime.ObjectPreview): string {
  const parts = properties.map(({ name, type, value = type }) => {
    const text = type === 'string' ? JSON.stringify(value) : value || type
    return subtype === 'array' && /^\d+$/.test(name) ? text : `${name}: ${text}`
  })
  const inner = [...parts, ...(overflow ? ['…'] : [])].join(', ')
  return subtype === 'array' ? `[${inner}]` : `${description === 'Object' ? '' : `${description} `}{${inner}}`
}

/** The DevTools Protocol sends the first few properties of an object, one level deep. */
export function cdpText(args: Protocol.Runtime.RemoteObject[]): string {
  const textOf = ({ type, subtype, value, description, preview }: Protocol.Runtime.RemoteObject) =>
    type === 'object' && preview && (!subtype || subtype === 'array')
      ? previewText(preview)
      : (description ?? String(value))
  return joined(args.map(textOf))
}

const MAX_ITEMS = 100

function bidiValueText({ type, value }: RemoteValue, depth: number): string {
  const inner = (each: string | RemoteValue) => (typeof each === 'string' ? each : bidiValueText(each, depth + 1))
  const list = <Item>(items: Item[], textOf: (item: Item) => string) =>
    [...items.slice(0, MAX_ITEMS).map(textOf), ...(items.length > MAX_ITEMS ? ['…'] : [])].join(', ')
  if (type === 'string') return depth ? JSON.stringify(value) : String(value)
  if (type === 'node') return `<${(value as { localName?: string } | undefined)?.localName ?? 'node'}>`
  if (!Array.isArray(value)) {
    if (value !== undefined && typeof value !== 'object') return String(value)
    return ['null', 'undefined'].includes(type) ? type : type.replace(/^./, first => first.toUpperCase())
  }
  if (type !== 'object' && type !== 'map') return `[${list(value as RemoteValue[], inner)}]`
  return `{${list(value as [string | RemoteValue, RemoteValue][], entry => entry.map(inner).join(': '))}}`
}

/** BiDi sends nothing of an error among the arguments, but the browser's own `text` has its message. */
export function bidiText(args: RemoteValue[], text: string): string {
  return args.some(({ type }) => type === 'error') ? text : joined(args.map(arg => bidiValueText(arg, 0)))
}
