// The script that finds, reads and waits, in an isolated world. Node reaches it through `call`.

import { type Answer, type Call, READ_SETTLE_MS } from '../protocol/messages.js'
import * as actions from './actions.js'
import { noteActionEnd } from './before-actions.js'
import { callTracker } from './channel.js'
import { InvalidLocator, withDomCache } from './dom.js'
import { type Strategy, strategies, takeFound, takeMatches } from './find.js'
import * as forms from './forms/ops.js'
import * as gestures from './gestures.js'
import * as reads from './reads.js'
import { byRef, foundElement } from './refs.js'
import { scrollToTransparent } from './reveal.js'
import { settlingOf } from './settling.js'

const { current, ...actionOps } = actions
const ops = { ...actionOps, ...forms, ...gestures, scrollToTransparent, ...reads }
export type Ops = typeof ops

/** These come while an action is under way, when there is nothing to settle yet. */
const MID_ACTION = new Set<keyof Ops>([
  'hasQuickTimers',
  'afterQuickTimers',
  'pasteText',
  'pointerArrived',
  'afterPaint',
  'afterPointerMove',
  'afterWheel',
  'holdPress',
])

const sleep = (ms: number) => new Promise(resolve => setTimeout(resolve, ms))

/** A timer backs the observer up, since styles, focus and shadow roots change without a mutation here. */
function nextChange(): Promise<void> {
  return new Promise(resolve => {
    const done = () => {
      observer.disconnect()
      clearTimeout(timer)
      resolve()
    }
    const observer = new MutationObserver(done)
    const timer = setTimeout(done, 25)
    observer.observe(document, { subtree: true, childList: true, attributes: true, characterData: true })
  })
}

function hashOf(text: string): number {
  let hash = 0
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0
  return hash
}

/** A frame shows a blank document of its parent's origin until its own arrives. */
function awaitsFirstDocument(): boolean {
  const frame = location.href === 'about:blank' && (window.frameElement as HTMLIFrameElement | null)
  return !!frame && !document.body?.firstChild && (!!frame.srcdoc || /^(https?|file|blob|data):/.test(frame.src))
}

/** A transition short enough to count as one of the action's timers. */
function isFinishingTransition(settleMs: number): boolean {
  if (performance.now() - current.actionBeganAt > settleMs + 250) return false
  return document
    .getAnimations()
    .some(({ playState, effect }) => playState === 'running' && Number(effect?.getComputedTiming().endTime) <= settleMs)
}

let staysBlank = false
let parsedAt: number | undefined

/** Why the page has not yet settled after the last action, if it has not. */
function unsettled({ forRead, navigationCancelled, settleMs }: Call): 'leaving' | 'loading' | 'busy' | undefined {
  const status = callTracker('status', { forRead, navigationCancelled })
  staysBlank ||= navigationCancelled
  if (status?.leaving || (!staysBlank && awaitsFirstDocument())) return 'leaving'
  // A document that a script has opened for writing may never be closed.
  if (document.readyState === 'loading' && !window.frameElement) return 'loading'
  parsedAt ??= performance.now()
  const isLoading =
    document.readyState !== 'complete' && performance.now() < parsedAt + (forRead ? READ_SETTLE_MS : settleMs)
  return isLoading || status?.busy || (forRead && isFinishingTransition(settleMs)) ? 'busy' : undefined
}

async function answer(call: Call): Promise<string> {
  const reply = (value: Answer) => JSON.stringify(value)
  // Where scripts are off, no tracker answers and no timer fires, so Node has to do the waiting.
  const canHold = callTracker('fastLoopDelay') !== undefined
  if (!canHold && !call.trackerSent) return reply({ status: 'untracked' })
  const op = call.op as keyof Ops
  const begun = performance.now()
  const isOver = (ms: number) => !canHold || performance.now() - begun >= ms
  current.settleMs = call.settleMs

  for (;;) {
    const status = MID_ACTION.has(op) ? undefined : unsettled(call.watch ? { ...call, forRead: false } : call)
    if (status === 'leaving' || (status && isOver(500))) return reply({ status })
    if (status) {
      await sleep(2)
      continue
    }
    const ranAt = performance.now()
    if (op === 'endAction') noteActionEnd()
    const read = (): unknown => ops[op](call.args as never)
    const run = call.watch ? () => ({ settling: settlingOf(call, !!unsettled(call)), value: read() }) : read
    const value = JSON.stringify(await (op in reads ? withDomCache(run) : run()))
    const hash = hashOf(value)
    const matches = JSON.stringify(takeMatches() ?? null)
    const element = takeFound()
    if (hash !== call.previousHash || isOver(call.holdMs)) {
      const found = JSON.stringify(call.withFound && element ? foundElement(element) : null)
      return `{"status":"ok","hash":${hash},"held":${canHold},"matches":${matches},"found":${found},"value":${value}}`
    }
    // Polling takes at most half of the page's time.
    await Promise.all([nextChange(), sleep(Math.min(Math.max(performance.now() - ranAt, 4), 50))])
  }
}

export async function call(json: string, custom: [string, Strategy][]): Promise<string> {
  for (const [source, strategy] of custom) strategies.set(source, strategy)
  try {
    return await answer(JSON.parse(json))
  } catch (error) {
    if (error instanceof InvalidLocator) return JSON.stringify({ status: 'invalid', message: error.message })
    throw error
  }
}

export function elements(ids: string[]): Element[] {
  return ids.flatMap(id => byRef(id) ?? [])
}

export const owner = document
