import { refuse } from '../../assertions/arguments.js'
import {
  AssertionFailure,
  codeOf,
  maskSecrets,
  RunthroughError,
  realClock,
  type Step,
  scopedStep,
  sleep,
  stepContext,
} from '../../kernel/public.js'
import { type DriverElement, type DriverFrame, documentGone } from '../driver.js'
import type { Ending } from '../in-page/actions.js'
import type { ReadArgs, Readers } from '../in-page/reads.js'
import { Locator, type LocatorInput } from '../locators/locator.js'
import { invalidLocator, toQuery } from '../locators/query.js'
import type { NotReady, Outcome, Settling, Target, TargetKind } from '../protocol/messages.js'
import { elementsScript } from '../session/scripts.js'
import { type EnteredFrame, type WebSession, WHOLE_PAGE } from '../session/session.js'
import { type ArgsOf, type CallOptions, callEngine, type Op, type Reply, type ValueOf } from './call-engine.js'
import { explain, nearMisses } from './explain.js'

/** What `step.opts()` may set for one browser step. */
export interface StepOptions {
  elementIndex?: number | 'first' | 'last'
  exact?: boolean
  strictMode?: boolean
  ignoreCase?: boolean
}

/** A target with its name for messages. */
export interface Subject {
  target: Target
  name: string
  contextName?: string | undefined
}

export interface WaitOptions {
  /** How long to retry. Default: `autoWait`. */
  ms?: number
  /** For a read or a negative check: first waits for the requests of the last action. */
  forRead?: boolean
}

type Ready<Name extends Op> = Extract<ValueOf<Name>, { state: 'ready' }>
export type ReadValue<What extends keyof Readers> = ReturnType<Readers[What]>
export type Read<What extends keyof Readers> = Outcome<{ values: ReadValue<What>[] }>
type ReadOptions = Pick<ReadArgs, 'argument' | 'only'>

/** A page holds a call no longer than this, so that an aborted step does not act later. */
const MAX_HOLD_MS = 250
/** The operations that find a target and leave the acting to trusted input. */
const BEFORE_INPUT: Op[] = ['clickablePoint']

/** How one step sees the page: a search area in a session's current tab. */
export class View {
  #earlierCause: Step | undefined

  constructor(
    readonly session: WebSession,
    public area = session.area,
    readonly step: StepOptions = {},
  ) {}

  /** The whole tab, whatever frame or element the step is in. */
  get top(): View {
    return new View(this.session, WHOLE_PAGE, this.step)
  }

  /** A view of the whole document of the last of these frames, without the step's options. */
  inFrames(frames: EnteredFrame[]): View {
    return new View(this.session, { frames, within: [] })
  }

  get autoWait(): number {
    return stepContext().autoWait ? this.session.options.autoWait : 0
  }

  subject(locator: LocatorInput, kind: TargetKind = 'element', context?: LocatorInput | null): Subject {
    const { options } = this.session
    const { elementIndex, exact, strictMode } = this.step
    const index = elementIndex === 'first' ? 1 : elementIndex === 'last' ? -1 : elementIndex
    if (index !== undefined && (!Number.isInteger(index) || index === 0)) {
      throw invalidLocator(`elementIndex must be a whole number other than 0, "first" or "last", not ${index}.`)
    }
    const name = (input: LocatorInput) => maskSecrets(String(new Locator(input)))
    // As a selector, `false` would be the name of a tag.
    if (kind === 'element' && typeof locator === 'boolean') refuse('a locator', locator, undefined, 'The step')
    const query = toQuery(locator, options)
    const inside = context ? toQuery(context, options) : undefined
    return {
      target: {
        query,
        kind,
        within: this.area.within,
        context: inside,
        index,
        strict: exact ?? strictMode ?? options.strict,
      },
      name: name(locator),
      contextName: context ? name(context) : undefined,
    }
  }

  /** An element that an earlier call returned. */
  byRef(id: string, name: string): Subject {
    return { target: { query: { kind: 'ref', id }, kind: 'element', within: [] }, name }
  }

  /** The frame that this view looks into. One that the page has replaced is found again. */
  async frame(): Promise<DriverFrame> {
    const { session } = this
    // The tab may be the next test's by now.
    session.throwIfEnded()
    const { mainFrame } = session.tab
    const { frames, fixed } = this.area
    if (fixed?.detached) throw documentGone()
    if (fixed) return fixed
    for (const [depth, step] of frames.entries()) {
      if (!step.frame.detached) continue
      if (step.documents !== session.activity.documents(mainFrame) && session.area === this.area) {
        // The tab has moved on to another page, and so do the steps.
        session.area = this.area = WHOLE_PAGE
        return mainFrame
      }
      Object.assign(step, await this.inFrames(frames.slice(0, depth)).findFrame(step))
    }
    return frames.at(-1)?.frame ?? mainFrame
  }

  async findFrame({ target, name }: Subject): Promise<EnteredFrame> {
    const { session } = this
    const find = async () => {
      const id = await this.bestId({ target, name })
      await this.call('revealFrame', { id })
      const [element] = await this.handles([id])
      const frame = element && (await session.wait(element.contentFrame()))
      if (frame) return { id, frame }
      const [html = ''] = await this.readAll(this.byRef(id, name), 'describe')
      if (!html || /^<(i?frame|object|embed)\b/.test(html)) return undefined
      throw new RunthroughError(`Element "${name}" is not a frame: it is ${maskSecrets(html)}`, { code: 'NOT_A_FRAME' })
    }
    const found = await session.poll(find, Boolean, this.autoWait)
    if (!found) throw new RunthroughError(`The frame "${name}" has no content.`, { code: 'NOT_A_FRAME' })
    session.needEngine.add(found.frame)
    return { ...found, target, name, documents: session.activity.documents(session.tab.mainFrame) }
  }

  async #callEngine<Name extends Op>(op: Name, args: ArgsOf<Name>, options: CallOptions): Promise<Reply<Name>> {
    for (;;) {
      const reply = await callEngine(this.session, await this.frame(), op, args, options)
      if (reply) return reply
    }
  }

  /** Calls one operation of the engine, once the page has settled. */
  async call<Name extends Op>(op: Name, args: ArgsOf<Name>, forRead = false): Promise<ValueOf<Name>> {
    return (await this.#callEngine(op, args, { forRead })).value
  }

  /** One look of a negative check: a read that does not wait for requests, with what is still pending. */
  async watch<Name extends Op>(op: Name, args: ArgsOf<Name>, text: string | undefined) {
    const { value } = await this.#callEngine(op, args, { forRead: true, watch: { text } })
    return value as unknown as { value: ValueOf<Name>; settling: Settling }
  }

  /** Calls until `accept` passes, and returns the last value. The page answers as soon as the value changes. */
  async callUntil<Name extends Op>(
    op: Name,
    args: ArgsOf<Name>,
    accept: (value: ValueOf<Name>) => unknown,
    { ms = this.autoWait, forRead = false }: WaitOptions = {},
  ): Promise<ValueOf<Name>> {
    const { watcher } = this.session
    const withFound = watcher !== undefined
    let reply = await this.#callEngine(op, args, { forRead, atLeastMs: ms, withFound })
    // The time starts here: a navigation that was under way has its own limit.
    const end = realClock.now() + ms
    while (!accept(reply.value) && realClock.now() < end) {
      if (!reply.held) await sleep(20)
      const holdMs = Math.min(end - realClock.now(), MAX_HOLD_MS)
      reply = await this.#callEngine(op, args, { holdMs, previousHash: reply.hash, atLeastMs: ms, withFound })
    }
    if (reply.found) await watcher?.found(this, reply.found)
    return reply.value
  }

  /** Runs the page's half of an action once its target is actionable, or explains why it cannot. */
  async perform<Name extends Op>(
    op: Name,
    subject: Subject,
    args: Omit<ArgsOf<Name>, 'target'>,
    ms = this.autoWait,
  ): Promise<Ready<Name>> {
    const all = { ...args, target: subject.target, highlight: this.session.options.highlightElement } as ArgsOf<Name>
    const stateOf = (value: unknown) => (value as Outcome).state
    const isFinal = (value: unknown) => ['ready', 'ambiguous'].includes(stateOf(value))
    const { session } = this
    const { cause } = session
    // What the page does while the step still waits for its target is the work of the step before.
    if (BEFORE_INPUT.includes(op) && this.#earlierCause) session.cause = this.#earlierCause
    let outcome = await this.callUntil(op, all, isFinal, { ms })
    // Even a step that does not wait lets a target that is there come to rest.
    if (stateOf(outcome) === 'moving' && !stepContext().autoWait) {
      const isAtRest = (value: unknown) => stateOf(value) !== 'moving'
      outcome = await this.callUntil(op, all, isAtRest, { ms: this.session.options.autoWait })
    }
    if (stateOf(outcome) !== 'ready') throw await this.failure(subject, outcome as NotReady, ms)
    session.cause = cause
    this.#earlierCause = undefined
    return outcome as Ready<Name>
  }

  /** Waits until a person could see a match. */
  async requireVisible(subject: Subject): Promise<void> {
    const isReady = ({ state }: Outcome) => state === 'ready'
    const seen = await this.callUntil('visibility', { target: subject.target }, isReady, { forRead: true })
    if (!isReady(seen)) throw await this.failure(subject, seen)
  }

  /** Reads something of each match until `accept` passes. */
  read<What extends keyof Readers>(
    { target }: Subject,
    what: What,
    accept: (read: Read<What>) => unknown,
    { argument, only, ...waiting }: WaitOptions & ReadOptions = {},
  ): Promise<Read<What>> {
    const args = { target, what, argument, only }
    return this.callUntil('read', args, accept as () => unknown, waiting) as Promise<Read<What>>
  }

  /** Reads every match there is now. It waits only for the context. */
  readAll<What extends keyof Readers>(subject: Subject, what: What, argument?: unknown) {
    return this.#values(subject, what, 0, { argument })
  }

  /** Waits for a match, and reads the first in document order, or with `best` the one that an action would take. */
  async readOne<What extends keyof Readers>(subject: Subject, what: What, options: ReadOptions = {}) {
    return (await this.#values(subject, what, 1, { only: 'first', ...options }))[0] as ReadValue<What>
  }

  /** Waits for a match, and returns the id of the one that an action would take. */
  bestId(subject: Subject): Promise<string> {
    return this.readOne(subject, 'id', { only: 'best' })
  }

  async #values<What extends keyof Readers>(
    subject: Subject,
    what: What,
    least: number,
    options: ReadOptions,
  ): Promise<ReadValue<What>[]> {
    const isEnough = (read: Read<What>) =>
      read.state === 'ready' ? read.values.length >= least : ['no-within', 'ambiguous'].includes(read.state) && !least
    const read = await this.read(subject, what, isEnough, { ...options, forRead: options.only !== 'best' })
    // Once the element of a `within` is gone, there is nothing in it.
    if (read.state === 'no-within' && !least) return []
    if (read.state === 'ready' && isEnough(read)) return read.values
    throw await this.failure(subject, read)
  }

  /** The driver's handles of those elements that are still there. */
  async handles(ids: string[]): Promise<DriverElement[]> {
    if (!ids.length) return []
    try {
      return await this.session.wait((await this.frame()).elements(elementsScript(ids)))
    } catch (error) {
      if (codeOf(error) === 'DOCUMENT_GONE') return []
      throw error
    }
  }

  /** Runs an action, and then waits for the navigation, requests and short timers that it caused. */
  async act<T>(action: () => Promise<T>, arrived = false): Promise<{ result: T } & Ending> {
    const { session } = this
    session.actions++
    this.#earlierCause = session.cause
    if (session.watcher) session.cause = scopedStep() ?? session.cause
    session.activity.actionBegins()
    try {
      // What happens in a frame often reaches the page around it, as a message.
      if (this.area.frames.length) await this.top.call('beginAction', undefined)
      const result = await action()
      return { result, isUnproven: false, ...(await this.#settle(arrived)) }
    } finally {
      session.activity.actionEnded()
    }
  }

  /** Runs an action that has no target element, such as a key press, so that nothing else tells the page that it begins. */
  async actUntargeted<T>(action: () => Promise<T>, forRead = false): Promise<T> {
    return (await this.act(() => this.call('beginAction', undefined, forRead).then(action))).result
  }

  /** Runs an action that a script performs on the subject, with no input. */
  async actByScript(subject: Subject, how: ArgsOf<'actByScript'>['how']): Promise<void> {
    await this.act(() => this.perform('actByScript', subject, { how }))
  }

  async #settle(arrived: boolean): Promise<Ending | undefined> {
    const { session } = this
    const settleBy = realClock.now() + session.options.waitForAction
    const inner = this.area.frames.at(-1)?.frame
    const finish = (frame: DriverFrame) => callEngine(session, frame, 'endAction', { arrived })
    try {
      const inFrame = inner && !inner.detached ? await finish(inner) : undefined
      const onTop = await finish(session.tab.mainFrame)
      for (const frame of session.activity.isLoadingCode ? [session.tab.mainFrame, inner] : []) {
        const workers = frame && !frame.detached && (await callEngine(session, frame, 'workerScripts', undefined))
        if (workers) session.activity.stopWaitingFor(workers.value)
      }
      if (await session.activity.codeLoaded(settleBy)) await finish(session.tab.mainFrame)
      return (inner ? inFrame : onTop)?.value
    } catch (error) {
      // The action may have been meant to close its tab.
      if (codeOf(error) === 'TAB_CLOSED') return undefined
      throw error
    }
  }

  /**
   * The error for a target that was not ready in time. A `perform` outcome stands for a read that matched nothing.
   * A check passes its own `headline`.
   */
  async failure(subject: Subject, outcome: Outcome, ms = this.autoWait, headline?: string): Promise<RunthroughError> {
    const notReady: NotReady = outcome.state === 'ready' ? { state: 'missing' } : outcome
    const { message, ...errorOptions } = explain(subject, notReady, ms)
    if (notReady.state === 'missing' || notReady.state === 'no-context') {
      const { context, ...rest } = subject.target
      const lost = notReady.state === 'no-context' && context
      const target: Target = lost ? { ...rest, query: context, kind: 'element' } : subject.target
      const found = await this.call('candidates', { target }).catch(() => undefined)
      if (found) Object.assign(errorOptions, nearMisses(target.query, found))
    }
    if (!headline) return new RunthroughError(message, errorOptions)
    const details = [{ title: 'Reason', lines: [message] }, ...(errorOptions.details ?? [])]
    return new AssertionFailure(headline, { hint: errorOptions.hint, details })
  }
}
