// One call to the engine in a frame, retried across any navigation that is under way.
import { codeOf, RunthroughError, realClock, sleep, stepContext } from '../../kernel/public.js'
import type { DriverFrame } from '../driver.js'
import type { Ops } from '../in-page/engine.bundle.js'
import { invalidLocator } from '../locators/query.js'
import { pathOf } from '../protocol/element-path.js'
import { type Answer, type Call, READ_SETTLE_MS, type Target } from '../protocol/messages.js'
import { callScript, trackerScript } from '../session/scripts.js'
import type { WebSession } from '../session/session.js'
import { noteMatches } from './choices.js'

export type Op = keyof Ops
export type ArgsOf<Name extends Op> = Parameters<Ops[Name]>[0]
export type ValueOf<Name extends Op> = Awaited<ReturnType<Ops[Name]>>
export type Reply<Name extends Op> = Extract<Answer<ValueOf<Name>>, { status: 'ok' }>

export interface CallOptions
  extends Partial<Pick<Call, 'forRead' | 'watch' | 'holdMs' | 'previousHash' | 'withFound'>> {
  /** Raises the limit for a navigation above `getPageTimeout`. */
  atLeastMs?: number
}

/** How long to wait for a request after `beforeunload`. None follows a `mailto:` link, for example. */
const LEAVING_GRACE = 1000

/** Resolves to undefined if the frame was removed. */
export async function callEngine<Name extends Op>(
  session: WebSession,
  frame: DriverFrame,
  op: Name,
  args: ArgsOf<Name>,
  { forRead = false, watch, holdMs = 0, previousHash, withFound, atLeastMs = 0 }: CallOptions = {},
): Promise<Reply<Name> | undefined> {
  const { activity, options } = session
  const limit = options.getPageTimeout && Math.max(options.getPageTimeout, atLeastMs)
  const begun = realClock.now()
  const settleMs = options.waitForAction
  const call: Call = {
    op,
    args,
    settleMs,
    forRead,
    watch,
    holdMs,
    previousHash,
    withFound,
    navigationCancelled: false,
    trackerSent: false,
  }
  let leavingSince: number | undefined
  let lacksEngine = false
  const hasLoader = () => !lacksEngine && session.tab.isPreloaded && frame === session.tab.mainFrame
  if (forRead) {
    await activity.codeLoaded(activity.actionEndedAt + READ_SETTLE_MS)
    activity.stopWaitingForCode()
  }

  const evaluate = (script: string, world: 'isolated' | 'page') => {
    stepContext().signal.throwIfAborted()
    session.throwIfEnded()
    return session.wait(frame.evaluate(script, world), { ms: limit && limit + holdMs + 500 })
  }

  for (;;) {
    let answer: Answer<ValueOf<Name>> | undefined
    try {
      call.args = await withNativeMatches(session, frame, args)
      const json = await evaluate(callScript(call, session.needEngine.delete(frame) && !hasLoader()), 'isolated')
      lacksEngine ||= json === undefined
      call.navigationCancelled = false
      if (json === undefined) session.needEngine.add(frame)
      else answer = JSON.parse(json)
      if (answer?.status === 'untracked') {
        await evaluate(trackerScript(options.waitForAction, true), 'page')
        call.trackerSent = true
      }
    } catch (error) {
      if (codeOf(error) !== 'DOCUMENT_GONE') throw error
      if (frame.detached && frame !== session.tab.mainFrame) return undefined
      session.needEngine.add(frame)
      call.trackerSent = false
      leavingSince = undefined
      await sleep(2)
    }
    if (answer?.status === 'ok') {
      if (answer.matches) noteMatches(answer.matches)
      return answer
    }
    if (answer?.status === 'invalid')
      throw invalidLocator(answer.message, 'To find an element by its text, use locate().withText().')
    if (answer?.status === 'leaving') {
      const navigation = activity.navigation(frame)
      const popup = session.popups.at(-1)
      const wasRefused = popup?.type === 'beforeunload' && popup.action === session.actions && !popup.accepted
      if (navigation === 'pending' || leavingSince === undefined) leavingSince = realClock.now()
      call.navigationCancelled =
        navigation === 'aborted' || (!navigation && wasRefused) || realClock.now() - leavingSince > LEAVING_GRACE
    }
    // The page's own limits end a wait for its requests and timers.
    if (answer?.status !== 'busy' && limit && realClock.now() - begun > limit) {
      throw new RunthroughError(`The page was still loading after ${limit / 1000} s.`, {
        code: 'PAGE_TIMEOUT',
        hint: 'Check that the server answers, or raise getPageTimeout.',
      })
    }
    if (answer && answer.status !== 'untracked' && !call.navigationCancelled) await sleep(5)
  }
}

/** Lets the driver resolve a target that is written in its library's own selectors. */
async function withNativeMatches(session: WebSession, frame: DriverFrame, args: unknown): Promise<unknown> {
  const target = (args as { target?: Target } | undefined)?.target
  if (!target || !frame.locate) return args
  const resolve = async <Given extends Target['context']>(query: Given) =>
    query?.kind === 'native' && frame.locate
      ? ({ kind: 'paths', paths: await session.wait(frame.locate(query.selector, pathOf)) } as const)
      : query
  const within = await Promise.all(target.within.map(async step => ({ ...step, query: await resolve(step.query) })))
  const resolved = { ...target, within, query: await resolve(target.query), context: await resolve(target.context) }
  return { ...(args as object), target: resolved }
}
