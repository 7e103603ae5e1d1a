import { readFileSync } from 'node:fs'
import { strategiesIn } from '../locators/query.js'
import type { Call } from '../protocol/messages.js'

/** Returns a function that reads one of the page's scripts at its first call. */
export function bundle(name: string): () => string {
  let text: string | undefined
  return () => {
    text ??= readFileSync(new URL(`../in-page/${name}.bundle.js`, import.meta.url), 'utf8')
    return text
  }
}

const tracker = bundle('tracker')
const engine = bundle('engine')

// A symbol, so that nothing shows among the globals of a page whose driver has no isolated world.
const ENGINE = `globalThis[Symbol.for('runthrough.engine')]`
const IS_THERE = `${ENGINE}?.owner === document`
const LOADER = `globalThis[Symbol.for('runthrough.loadEngine')]`

const loadEngine = () => `() => {${engine()};return ${ENGINE} = bundle}`

/** An init script after which a call needs to bring no engine along. The engine starts at the first call. */
export const engineLoader = (): string => `${LOADER} = ${loadEngine()}`

/** `late` is for a document whose own scripts may have run already. */
export function trackerScript(settleMs: number, late = false): string {
  return `(() => {${tracker()};bundle.install(${Number(settleMs)}, ${late})})()`
}

/** An expression that evaluates to the engine's answer, or undefined if the document has no engine and none was sent. */
export function callScript(call: Call, withEngine: boolean): string {
  const custom = strategiesIn(call.args).map(source => `[${JSON.stringify(source)}, ${source}]`)
  const invoke = `${ENGINE}.call(${JSON.stringify(JSON.stringify(call))}, [${custom}])`
  if (!withEngine) return `${IS_THERE} || ${LOADER}?.() ? ${invoke} : undefined`
  return `(${IS_THERE} || (${loadEngine()})(), ${invoke})`
}

export function elementsScript(ids: string[]): string {
  return `${IS_THERE} ? ${ENGINE}.elements(${JSON.stringify(ids)}) : []`
}
