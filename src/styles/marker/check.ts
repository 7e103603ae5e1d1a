import type { CDPSession } from 'puppeteer-core'
import { realClock, toError, valueWithin, withDeadline } from '../../kernel/public.js'
import { Dialogs } from './dialogs.js'
import type { ModuleThread } from './module-thread.js'
import type { Answer, Calls, ReportParts } from './protocol.js'
import type { Limits } from './settings.js'
import { toWording, type Wording } from './strings.js'
import { SubmissionError, Tab } from './tab.js'
import type { Verdict } from './types.js'

/** At the end, how long the page's timers get to open a dialog or to navigate. */
const FINAL_SETTLE_MS = 100
const ERRORS_MS = 500

/** Records an action on the page as a step. */
export type RecordStep = (title: string, perform: () => Promise<void>) => Promise<void>

/** One module's check of one page: it answers the module's calls, and takes the first verdict from either side. */
export class Check {
  /** Set when the page has crashed or exceeded a limit, so that its browser is not reused. */
  isRunaway = false
  readonly #tab: Tab
  readonly #dialogs = new Dialogs()
  readonly #actions: Wording[] = []
  #verdict: Verdict | undefined
  #onVerdict = (): void => {}
  /** `delivered` means that the module has been interrupted with it. */
  #navigation: 'none' | 'seen' | 'delivered' = 'none'
  /** Stops waiting for the page's answer. */
  #abandonCall = (): void => {}
  /** When the call that the page has yet to answer was made. */
  #calledAt: number | undefined

  constructor(
    page: CDPSession,
    private readonly thread: ModuleThread,
    private readonly url: string,
    private readonly limits: Limits,
    private readonly record: RecordStep,
  ) {
    this.#tab = new Tab(page, {
      dialog: ({ type, message, defaultPrompt = '' }) => {
        if (type === 'beforeunload') this.#navigated()
        const found = this.#navigation === 'none' ? this.#dialogs.take(type, message) : undefined
        if (found && 'accept' in found) return { accept: found.accept, promptText: found.response ?? defaultPrompt }
        if (found) this.#fail(found.reason, found.report)
        return { accept: false }
      },
      navigation: () => this.#navigated(),
      crash: () => this.stopRunawayPage(`Your page crashed. It may use up to ${limits.memory} MB of memory.`),
    })
  }

  async run(signal: AbortSignal): Promise<Verdict> {
    const decided = new Promise<boolean>(resolve => {
      this.#onVerdict = () => resolve(true)
    })
    this.#serveCalls().catch(error => this.#end({ status: 'error', reason: toWording(toError(error).message) }))
    try {
      const wait = () => valueWithin(withDeadline(decided, { signals: [signal] }), this.limits.limit * 1000)
      if (!this.#verdict && !(await wait())) this.#timeOut()
    } finally {
      this.#end({ status: 'error' })
    }
    return this.#verdict as Verdict
  }

  /** The errors that the page threw, if it still responds. */
  pageErrors(): Promise<string[]> {
    if (this.isRunaway || this.#navigation !== 'none') return Promise.resolve([])
    return withDeadline(this.#tab.errors(), { ms: ERRORS_MS }).catch(() => [])
  }

  stopRunawayPage(reason: string, hint?: string): void {
    this.isRunaway = true
    this.#fail(reason, hint ? { hint: toWording(hint) } : {})
  }

  #timeOut(): void {
    const { limit } = this.limits
    const isStuck = this.#calledAt !== undefined && realClock.now() - this.#calledAt > Math.min(1000, limit * 500)
    const time = `${limit} second${limit === 1 ? '' : 's'}`
    if (isStuck)
      this.stopRunawayPage(
        `Your page stopped responding, and ran out of its ${time}.`,
        'Look for a loop that never ends.',
      )
    else this.stopRunawayPage(`Checking your page did not finish within ${time}.`)
  }

  #navigated(): void {
    if (this.#navigation === 'none') this.#navigation = 'seen'
    this.#abandonCall()
  }

  #fail(reason: string, report: ReportParts): void {
    this.#end({ status: 'failed', reason: toWording(reason), ...report })
  }

  #end(verdict: Partial<Verdict> & Pick<Verdict, 'status'>): void {
    this.#verdict ??= { ...verdict, actions: verdict.actions ?? [...this.#actions] }
    this.#onVerdict()
    this.#abandonCall()
  }

  async #serveCalls(): Promise<void> {
    while (!this.#verdict) {
      const message = await this.thread.next()
      if (message?.type === 'verdict') this.#end(message.verdict)
      else if (message?.type === 'error') throw new Error(message.message)
      else if (message?.type === 'call') {
        const answer = await this.#answer(message.name, message.args)
        if (!this.#verdict) this.thread.answer(answer)
      }
    }
  }

  async #answer(name: keyof Calls, args: unknown[]): Promise<Answer> {
    // The module's navigation handler decides the verdict, and may pass the page.
    if (this.#navigation === 'delivered' && name === 'finish') return { value: undefined }
    if (this.#navigation === 'delivered') return { error: 'The page has navigated, so it can no longer be checked.' }
    let answer: Answer = { value: undefined }
    this.#calledAt = realClock.now()
    try {
      if (this.#navigation === 'none') answer = { value: await Reflect.apply(this.#calls[name], undefined, args) }
    } catch (error) {
      if (error instanceof SubmissionError && this.#navigation === 'none') this.#fail(error.message, {})
      answer = { error: toError(error).message }
    }
    this.#calledAt = undefined
    if (this.#navigation === 'none') return answer
    this.#navigation = 'delivered'
    return { interrupt: 'navigation' }
  }

  /** A page that is navigating, or whose check is over, may never answer. */
  #unlessAbandoned<T>(work: Promise<T>): Promise<T | undefined> {
    return new Promise((resolve, reject) => {
      this.#abandonCall = () => resolve(undefined)
      work.then(resolve, reject)
    })
  }

  readonly #calls: Calls = {
    open: interceptRaf =>
      this.record('Opened the page', () => this.#unlessAbandoned(this.#tab.open(this.url, interceptRaf))),

    inPage: (name, args) => this.#unlessAbandoned(this.#tab.inPage(name, args)),

    act: (input, description) => {
      this.#actions.push(description)
      return this.record(description.text, () => this.#unlessAbandoned(this.#tab.perform(input)))
    },

    expectDialog: async dialog => this.#dialogs.expect(dialog),

    awaitDialogs: async report => {
      const end = realClock.now() + this.limits.wait * 1000
      const shouldWait = () => this.#dialogs.missing && this.#navigation === 'none' && !this.#verdict
      while (shouldWait() && realClock.now() < end) await this.#unlessAbandoned(this.#tab.settle(20))
      const missing = shouldWait() && this.#dialogs.missing
      if (missing) this.#fail(missing.reason, { ...missing.report, ...report })
    },

    finish: async () => {
      await this.#calls.awaitDialogs({})
      if (this.#navigation === 'none') await this.#unlessAbandoned(this.#tab.settle(FINAL_SETTLE_MS))
    },
  }
}
