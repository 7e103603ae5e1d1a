import { AssertionFailure, codeOf, maskSecrets, RunthroughError, sleep, stepContext } from '../../kernel/public.js'
import type { DriverElement, DriverFrame } from '../driver.js'
import type { ReadArgs, Readers } from '../in-page/reads.js'
import { Locator, type LocatorInput } from '../locators/locator.js'
import { invalidLocator, toQuery } from '../locators/query.js'
import type { Obstacle, Outcome, Target, TargetKind } from '../protocol/messages.js'
import { elementsScript } from '../session/scripts.js'
import { type FrameStep, type Scope, type WebSession, WHOLE_PAGE } from '../session/session.js'
import { explain, nearMisses } from './explain.js'
import { type ArgsOf, type CallOptions, callEngine, codeLoaded, type Op, type Reply, type ValueOf } from './link.js'

/** What `step.opts()` may set for one browser step. */
export interface StepOptions {
  elementIndex?: number | 'first' | 'last'
  exact?: boolean
  strictMode?: boolean
  ignoreCase?: boolean
}

/** A target with the words for it in messages. */
export interface Subject {
  target: Target
  name: string
  contextName?: string | undefined
}

export interface Patience {
  /** How long to retry. Default: `autoWait`. */
  ms?: number
  /** For a read or a negative check: first waits out the requests of the last action. */
  patient?: boolean
}

type Ready<Name extends Op> = Extract<ValueOf<Name>, { state: 'ready' }>
export type ReadValue<What extends keyof Readers> = ReturnType<Readers[What]>
export type Read<What extends keyof Readers> = Outcome<{ values: ReadValue<What>[] }>
type ReadOptions = Pick<ReadArgs, 'argument' | 'only'>

/** A page holds a call no longer than this, so that a step that was given up does not act later. */
const LONGEST_HOLD = 250

/** How one step sees the page: through a session's current tab, within a scope. */
export class View {
  readonly session: WebSession
  readonly step: StepOptions
  scope: Scope

  constructor(session: WebSession, scope = session.scope, step: StepOptions = {}) {
    this.session = session
    this.scope = scope
    this.step = step
  }

  /** The whole tab, whatever frame or element the step is in. */
  get top(): View {
    return new View(this.session, WHOLE_PAGE, this.step)
  }

  /** A view of the whole document of the last of these frames, without the step's options. */
  inFrames(frames: FrameStep[]): View {
    return new View(this.session, { frames, within: [] })
  }

  get autoWait(): number {
    return stepContext().autoWait ? this.session.options.autoWait : 0
  }

  subject(locator: LocatorInput, kind: TargetKind = 'element', context?: LocatorInput | null): Subject {
    const { customLocatorStrategies: custom, strict } = this.session.options
    const { elementIndex, exact, strictMode } = this.step
    const index = elementIndex === 'first' ? 1 : elementIndex === 'last' ? -1 : elementIndex
    if (index !== undefined && (!Number.isInteger(index) || index === 0)) {
      throw invalidLocator(`elementIndex must be a whole number other than 0, "first" or "last", not ${index}.`)
    }
    const name = (input: LocatorInput) => maskSecrets(String(new Locator(input)))
    const query = toQuery(locator, custom)
    const inside = context ? toQuery(context, custom) : undefined
    return {
      target: { query, kind, within: this.scope.within, context: inside, index, strict: exact ?? strictMode ?? strict },
      name: name(locator),
      contextName: context ? name(context) : undefined,
    }
  }

  /** An element that an earlier call returned. */
  pinned(id: string, name: string): Subject {
    return { target: { query: { kind: 'pinned', id }, kind: 'element', within: [] }, name }
  }

  /** The frame that this view looks into. One that the page has replaced is found again. */
  async frame(): Promise<DriverFrame> {
    const { session } = this
    const { mainFrame } = session.tab
    const { frames } = this.scope
    for (const [depth, step] of frames.entries()) {
      if (!step.frame.detached) continue
      if (step.documents !== session.activity.documents(mainFrame) && session.scope === this.scope) {
        // The tab has moved on to another page, and so do the steps.
        session.scope = this.scope = WHOLE_PAGE
        return mainFrame
      }
      Object.assign(step, await this.inFrames(frames.slice(0, depth)).findFrame(step))
    }
    return frames.at(-1)?.frame ?? mainFrame
  }

  async findFrame({ target, name }: Subject): Promise<FrameStep> {
    const { session } = this
    const find = async () => {
      const id = await this.bestId({ target, name })
      const [element] = await this.handles([id])
      const frame = element && (await session.wait(element.contentFrame()))
      if (frame) return { id, frame }
      const [html = ''] = await this.readAll(this.pinned(id, name), 'describe')
      if (!html || /^<(i?frame|object|embed)\b/.test(html)) return undefined
      throw new RunthroughError(`Element "${name}" is not a frame: it is ${maskSecrets(html)}`, { code: 'NOT_A_FRAME' })
    }
    const found = await session.poll(find, Boolean, this.autoWait)
    if (!found) throw new RunthroughError(`The frame "${name}" has no content.`, { code: 'NOT_A_FRAME' })
    session.needEngine.add(found.frame)
    return { ...found, target, name, documents: session.activity.documents(session.tab.mainFrame) }
  }

  async #call<Name extends Op>(op: Name, args: ArgsOf<Name>, options: CallOptions): Promise<Reply<Name>> {
    for (;;) {
      const reply = await callEngine(this.session, await this.frame(), op, args, options)
      if (reply) return reply
    }
  }

  /** One look, once the page has settled. */
  async look<Name extends Op>(op: Name, args: ArgsOf<Name>, patient = false): Promise<ValueOf<Name>> {
    return (await this.#call(op, args, { patient })).value
  }

  /** Looks until `accept` takes what it sees, and returns the last sight. The page answers as soon as that changes. */
  async until<Name extends Op>(
    op: Name,
    args: ArgsOf<Name>,
    accept: (value: ValueOf<Name>) => unknown,
    { ms = this.autoWait, patient = false }: Patience = {},
  ): Promise<ValueOf<Name>> {
    let reply = await this.#call(op, args, { patient, atLeastMs: ms })
    // The time starts here: a navigation that was under way has its own limit.
    const end = performance.now() + ms
    while (!accept(reply.value) && performance.now() < end) {
      if (!reply.held) await sleep(20)
      const holdMs = Math.min(end - performance.now(), LONGEST_HOLD)
      reply = await this.#call(op, args, { holdMs, unlike: reply.stamp, atLeastMs: ms })
    }
    return reply.value
  }

  /** Runs the page's half of an action once its target can take it, or explains why it cannot. */
  async ready<Name extends Op>(
    op: Name,
    subject: Subject,
    args: Omit<ArgsOf<Name>, 'target'>,
    ms = this.autoWait,
  ): Promise<Ready<Name>> {
    const all = { ...args, target: subject.target, highlight: this.session.options.highlightElement } as ArgsOf<Name>
    const stateOf = (value: unknown) => (value as Outcome).state
    const isFinal = (value: unknown) => ['ready', 'ambiguous'].includes(stateOf(value))
    let outcome = await this.until(op, all, isFinal, { ms })
    // Even a step that does not wait lets a target that is there come to rest.
    if (stateOf(outcome) === 'moving' && !stepContext().autoWait) {
      outcome = await this.until(op, all, value => stateOf(value) !== 'moving', { ms: this.session.options.autoWait })
    }
    if (stateOf(outcome) !== 'ready') throw await this.failure(subject, outcome as Obstacle, ms)
    return outcome as Ready<Name>
  }

  /** Reads something of each match until `accept` takes it. */
  read<What extends keyof Readers>(
    { target }: Subject,
    what: What,
    accept: (read: Read<What>) => unknown,
    { argument, only, ...patience }: Patience & ReadOptions = {},
  ): Promise<Read<What>> {
    const args = { target, what, argument, only }
    return this.until('read', args, accept as () => unknown, patience) as Promise<Read<What>>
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
      read.state === 'ready' ? read.values.length >= least : ['no-scope', 'ambiguous'].includes(read.state) && !least
    const read = await this.read(subject, what, isEnough, { ...options, patient: options.only !== 'best' })
    // Once the element of a `within` is gone, there is nothing in it.
    if (read.state === 'no-scope' && !least) return []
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
  async act<T>(action: () => Promise<T>, arrived = false): Promise<{ result: T; missed: string | undefined }> {
    const { session } = this
    session.actions++
    session.activity.actionBegins()
    try {
      // What happens in a frame often reaches the page around it, as a message.
      if (this.scope.frames.length) await this.top.look('arm', undefined)
      const result = await action()
      const missed = await this.#settle(arrived)
      return { result, missed }
    } finally {
      session.activity.actionEnded()
    }
  }

  async #settle(arrived: boolean): Promise<string | undefined> {
    const { session } = this
    const ceiling = performance.now() + session.options.waitForAction
    const inner = this.scope.frames.at(-1)?.frame
    const finish = (frame: DriverFrame) => callEngine(session, frame, 'finish', { arrived })
    try {
      const inFrame = inner && !inner.detached ? await finish(inner) : undefined
      const onTop = await finish(session.tab.mainFrame)
      if (await codeLoaded(session, ceiling)) await finish(session.tab.mainFrame)
      return (inner ? inFrame : onTop)?.value ?? undefined
    } catch (error) {
      // To close its tab may be just what the action was for.
      if (codeOf(error) === 'TAB_CLOSED') return undefined
      throw error
    }
  }

  /**
   * The error for a target that was not ready in time. A `ready` outcome stands for a read that matched nothing.
   * A check passes its own `headline`.
   */
  async failure(subject: Subject, outcome: Outcome, ms = this.autoWait, headline?: string): Promise<RunthroughError> {
    const obstacle: Obstacle = outcome.state === 'ready' ? { state: 'missing' } : outcome
    const { message, ...report } = explain(subject, obstacle, ms)
    if (obstacle.state === 'missing' || obstacle.state === 'no-context') {
      const { context, ...rest } = subject.target
      const lost = obstacle.state === 'no-context' && context
      const target: Target = lost ? { ...rest, query: context, kind: 'element' } : subject.target
      const found = await this.look('candidates', { target }).catch(() => undefined)
      if (found) Object.assign(report, nearMisses(target.query, found))
    }
    if (!headline) return new RunthroughError(message, report)
    const details = [{ title: 'Reason', lines: [message] }, ...(report.details ?? [])]
    return new AssertionFailure(headline, { hint: report.hint, details })
  }
}
