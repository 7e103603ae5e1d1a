// How a negative check judges the page: as the test's actions leave it, but without waiting out what they brought up.
import { realClock, sleep, stepContext } from '../../kernel/public.js'
import type { Readers } from '../in-page/reads.js'
import type { Settling } from '../protocol/messages.js'
import type { ArgsOf, Op, ValueOf } from './call-engine.js'
import type { Read, Subject, View } from './view.js'

export interface Absence<Value> {
  /** Whether a value shows the thing that should not be there. */
  isPresent(value: Value): boolean | Promise<boolean>
  /** Whether the place to look in is there. The check waits for it as a positive one would. */
  canJudge?(value: Value): boolean
  /** The text that is looked for, if it is one. */
  text?: string
  /** For what is not in the page, and so is not known to be new: it may go while the actions have any work left. */
  isOutsidePage?: boolean
}

const LOOK_EVERY_MS = 15
/** How long after a response and its short timers the page may take to draw the result. */
const DRAWING_MS = 150

/**
 * Looks until the requests, transitions and debounce timers of the recent actions are over, and returns the value to
 * judge. With nothing pending that is one call.
 *
 * What was there before an action may go while that action has work left. What an action brought up decides the check
 * at once, unless a request is still out: a spinner may go with the response, but not by itself.
 */
export async function lookForAbsence<Name extends Op>(
  view: View,
  op: Name,
  args: ArgsOf<Name>,
  { isPresent, canJudge = () => true, text, isOutsidePage }: Absence<ValueOf<Name>>,
): Promise<ValueOf<Name>> {
  if (!stepContext().autoWait) return view.call(op, args, true)
  const { waitForAction, getPageTimeout } = view.session.options
  // Each new document has its own two seconds, and a page may load one after another for ever.
  const end = realClock.now() + (getPageTimeout || 30_000)
  let broughtUp: { value: ValueOf<Name>; time: number } | undefined
  let wasAbsent = false
  let waitedForPlace = false
  for (;;) {
    const begun = realClock.now()
    const { value, settling } = await view.watch(op, args, text)
    if (!canJudge(value) && !waitedForPlace) {
      waitedForPlace = true
      const found = await view.callUntil(op, args, canJudge, { forRead: true })
      if (!canJudge(found)) return found
      continue
    }
    const mayGo = (it: Settling) => !wasAbsent && (isOutsidePage ? it.isWorking : it.mayGo)
    if (!(await isPresent(value))) {
      if (broughtUp && settling.answeredAt < broughtUp.time - waitForAction - DRAWING_MS) return broughtUp.value
      if (!settling.isChanging) return value
      broughtUp = undefined
      wasAbsent = true
    } else if (!mayGo(settling)) {
      if (!settling.isLoading) return value
      broughtUp = { value, time: settling.time }
    }
    if (realClock.now() > end) return value
    // Looking takes at most half of the page's time.
    await sleep(Math.min(Math.max(LOOK_EVERY_MS, realClock.now() - begun), 100))
  }
}

/** The same, for something that is read of each match. */
export function readForAbsence<What extends keyof Readers>(
  view: View,
  { target }: Subject,
  what: What,
  absence: Absence<Read<What>>,
): Promise<Read<What>> {
  return lookForAbsence(view, 'read', { target, what }, absence as Absence<unknown>) as Promise<Read<What>>
}
