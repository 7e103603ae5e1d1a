import type { CDPSession } from 'puppeteer-core'
import { toError, withDeadline } from '../../kernel/public.js'
import { Dialogs } from './dialogs.js'
import type { ModuleThread } from './module-thread.js'
import type { Answer, Calls, ReportParts } from './protocol.js'
import type { Limits } from './settings.js'
import { toWording, type Wording } from './strings.js'
import { PageFault, Tab } from './tab.js'
import type { Verdict } from './types.js'

/** At the end, how long the page's timers get to open a dialog or to navigate. */
const LAST_MOMENT_MS = 100
const ERRORS_MS = 500

/** Makes a step of something that is done to the page. */
export type RecordStep = (title: string, perform: () => Promise<void>) => Promise<void>

/** One module's check of one page: it answers the module's calls, and takes the first verdict from either side. */
export class Check {
  /** Set when the page has run wild, so that its browser is best not used again. */
  ranWild = false
  readonly #tab: Tab
  readonly #dialogs = new Dialogs()
  readonly #actions: Wording[] = []
  #verdict: Verdict | undefined
  #onVerdict = (): void => {}
  /** `told` is once the module has heard of it. */
  #navigation: 'none' | 'seen' | 'told' = 'none'
  /** Stops waiting for the page's answer. */
  #giveUp = (): void => {}
  /** When the call that the page has yet to answer was made. */
  #askedAt: number | undefined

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
      crash: () => this.stopWildPage(`Your page crashed. It may use up to ${limits.memory} MB of memory.`),
    })
  }

  async run(signal: AbortSignal): Promise<Verdict> {
    const decided = new Promise<void>(resolve => {
      this.#onVerdict = resolve
    })
    const timer = setTimeout(() => this.#timeOut(), this.limits.limit * 1000)
    this.#converse().catch(error => this.#end({ status: 'error', reason: toWording(toError(error).message) }))
    try {
      if (!this.#verdict) await withDeadline(decided, { signals: [signal] })
    } finally {
      clearTimeout(timer)
      this.#end({ status: 'error' })
    }
    return this.#verdict as Verdict
  }

  /** What the page threw, if it can still say. */
  pageErrors(): Promise<string[]> {
    if (this.ranWild || this.#navigation !== 'none') return Promise.resolve([])
    return withDeadline(this.#tab.errors(), { ms: ERRORS_MS }).catch(() => [])
  }

  stopWildPage(reason: string, hint?: string): void {
    this.ranWild = true
    this.#fail(reason, hint ? { hint: toWording(hint) } : {})
  }

  #timeOut(): void {
    const { limit } = this.limits
    const isStuck = this.#askedAt !== undefined && performance.now() - this.#askedAt > Math.min(1000, limit * 500)
    const time = `${limit} second${limit === 1 ? '' : 's'}`
    if (isStuck)
      this.stopWildPage(`Your page stopped responding, and ran out of its ${time}.`, 'Look for a loop that never ends.')
    else this.stopWildPage(`Checking your page did not finish within ${time}.`)
  }

  #navigated(): void {
    if (this.#navigation === 'none') this.#navigation = 'seen'
    this.#giveUp()
  }

  #fail(reason: string, report: ReportParts): void {
    this.#end({ status: 'failed', reason: toWording(reason), ...report })
  }

  #end(verdict: Partial<Verdict> & Pick<Verdict, 'status'>): void {
    this.#verdict ??= { ...verdict, actions: verdict.actions ?? [...this.#actions] }
    this.#onVerdict()
    this.#giveUp()
  }

  async #converse(): Promise<void> {
    while (!this.#verdict) {
      const message = await this.thread.next()
      if (message?.type === 'verdict') this.#end(message.verdict)
      else if (message?.type === 'broken') throw new Error(message.message)
      else if (message?.type === 'call') {
        const answer = await this.#answer(message.name, message.args)
        if (!this.#verdict) this.thread.answer(answer)
      }
    }
  }

  async #answer(name: keyof Calls, args: unknown[]): Promise<Answer> {
    // The module's handler has the last word, and may pass the page.
    if (this.#navigation === 'told' && name === 'finish') return { value: undefined }
    if (this.#navigation === 'told') return { error: 'The page has navigated, so it can no longer be checked.' }
    let answer: Answer = { value: undefined }
    this.#askedAt = performance.now()
    try {
      if (this.#navigation === 'none') answer = { value: await Reflect.apply(this.#calls[name], undefined, args) }
    } catch (error) {
      if (error instanceof PageFault && this.#navigation === 'none') this.#fail(error.message, {})
      answer = { error: toError(error).message }
    }
    this.#askedAt = undefined
    if (this.#navigation === 'none') return answer
    this.#navigation = 'told'
    return { interrupt: 'navigation' }
  }

  /** A page that is navigating, or whose check is over, may never answer. */
  #unlessGone<T>(work: Promise<T>): Promise<T | undefined> {
    return new Promise((resolve, reject) => {
      this.#giveUp = () => resolve(undefined)
      work.then(resolve, reject)
    })
  }

  readonly #calls: Calls = {
    open: interceptRaf =>
      this.record('Opened the page', () => this.#unlessGone(this.#tab.open(this.url, interceptRaf))),

    ask: (name, args) => this.#unlessGone(this.#tab.ask(name, args)),

    act: (input, words) => {
      this.#actions.push(words)
      return this.record(words.text, () => this.#unlessGone(this.#tab.perform(input)))
    },

    expectDialog: async dialog => this.#dialogs.expect(dialog),

    awaitDialogs: async report => {
      const end = performance.now() + this.limits.wait * 1000
      const isWorthWaiting = () => this.#dialogs.missing && this.#navigation === 'none' && !this.#verdict
      while (isWorthWaiting() && performance.now() < end) await this.#unlessGone(this.#tab.settle(20))
      const missing = isWorthWaiting() && this.#dialogs.missing
      if (missing) this.#fail(missing.reason, { ...missing.report, ...report })
    },

    finish: async () => {
      await this.#calls.awaitDialogs({})
      if (this.#navigation === 'none') await this.#unlessGone(this.#tab.settle(LAST_MOMENT_MS))
    },
  }
}
