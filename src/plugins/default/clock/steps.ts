// biome-ignore-all lint/style/noRestrictedGlobals: Date is a type here, or the page's.
import { readFileSync } from 'node:fs'
import { refuse, refuseUnknownKeys } from '../../../assertions/arguments.js'
import { codeOf, type Duration, type Kernel, RunthroughError, warn } from '../../../kernel/public.js'
import { pagesOf } from '../../../web/api/pages.js'
import type { Page, PageSession, Pages, Remove } from '../../../web/api/types.js'
import { readDate, readDuration } from './arguments.js'
import { type Advance, type ClockOutcome, type ClockState, MAX_CALLBACKS } from './protocol.js'

/** The options of `I.freezeTime`. */
export interface FreezeOptions {
  /** Timers of this length or more wait for `I.advanceTime`, and shorter ones run. `false` lets all run. Default: `'1s'`. */
  holdTimersFrom?: Duration | false | undefined
}

/** The options of `I.advanceTime`. */
export interface AdvanceOptions {
  /** Fires each timer that is due only once, as when a computer wakes from sleep. Default: false. */
  once?: boolean | undefined
}

type Setting = Omit<ClockState, 'version'>

const REAL: Setting = { offset: 0, frozenAt: null, holdFrom: null }
const CLOCK = `window[Symbol.for('runthrough.clock')]`
const HAS_NO_SCRIPTS = `matchMedia('(scripting: none)')?.matches`
const BUNDLE = readFileSync(new URL('./in-page/clock.bundle.js', import.meta.url), 'utf8')
// fake-timers looks for Node's modules, and must not find a page's own `require`.
const INSTALL = `(${CLOCK} ??= (require => { ${BUNDLE}; return bundle.install() })(() => ({})))`

/** Clock */
export class ClockSteps {
  readonly #pages: Pages
  #version = 0
  /** The running test's clock. */
  #clock: { setting: Setting; script: string; remove: Remove } | undefined
  /** Whether a document that the next test keeps may have an earlier test's clock. */
  #isLeftOver = false

  /** @internal */
  constructor(kernel: Kernel) {
    this.#pages = pagesOf(kernel)
    // Some drivers are too late for the first document of a tab that a link opens.
    kernel.hooks.wrapStep.tap('clock', (call, { name }) => {
      const script = /^switchTo\w*(Tab|Window)$/.test(name) && this.#clock?.script
      const late = this.#pages.sessions.filter(session => script && !session.can('earlyTabs'))
      return script && late.length > 0
        ? () =>
            call()
              .then(() => inEachDocument(late, script))
              .then(() => {})
        : call
    })
    this.#pages.on('session', async session => {
      if (!this.#isLeftOver || session.name) return
      this.#isLeftOver = false
      await inEachDocument([session], `${CLOCK}?.(${JSON.stringify({ ...REAL, version: ++this.#version })})`)
    })
  }

  /** Sets the date and time of every page until the test ends. The clock runs on from there. */
  async setTime(date: Date | string | number): Promise<void> {
    const { real, wanted } = await this.#read(readDate(date, 'setTime()'))
    await this.#set({ ...REAL, offset: wanted - real })
  }

  /** Stops the clock of every page, at `date` or where it is. Timers of a second or more then wait for `advanceTime`. */
  async freezeTime(date?: Date | string | number | null, options: FreezeOptions = {}): Promise<void> {
    refuseUnknownKeys(options, ['holdTimersFrom'], 'freezeTime()')
    const { holdTimersFrom = 1 } = options
    const holdFrom = holdTimersFrom === false ? null : readDuration(holdTimersFrom, '"holdTimersFrom"')
    const isGiven = date !== undefined && date !== null
    const { real, wanted } = await this.#read(isGiven ? readDate(date, 'freezeTime()') : 0)
    const { offset, frozenAt } = this.#clock?.setting ?? REAL
    await this.#set({ offset: 0, frozenAt: isGiven ? wanted : (frozenAt ?? real + offset), holdFrom })
  }

  /** Moves the clock forward by seconds, or by a time such as `'30m'`, and fires the timers on the way, in order. */
  async advanceTime(duration: Duration, options: AdvanceOptions = {}): Promise<void> {
    refuseUnknownKeys(options, ['once'], 'advanceTime()')
    const ms = readDuration(duration, 'advanceTime()')
    await this.#read(0)
    const { offset, frozenAt, holdFrom } = this.#clock?.setting ?? REAL
    const later = { offset: offset + ms, frozenAt: frozenAt === null ? null : frozenAt + ms, holdFrom }
    const outcomes = await this.#set(later, { ms, once: options.once ?? false })
    if (outcomes.some(outcome => outcome.isLate))
      warn(
        'I.advanceTime() does not fire the timers that a page set before it had the clock. Call I.setTime() before I.amOnPage().',
      )
    if (outcomes.some(outcome => outcome.isCutShort)) {
      throw new RunthroughError(`The page's timers fire more than ${MAX_CALLBACKS} times in ${duration}.`, {
        code: 'TOO_MANY_TIMERS',
        hint: 'To fire each only once, pass { once: true }.',
      })
    }
  }

  /** Waits for what the last action caused, and reads a date and the real time in the browser, which may be far away. */
  async #read(date: number | string): Promise<{ real: number; wanted: number }> {
    await this.#pages.require('initScripts')
    const page = await this.#pages.current()
    await page.settle()
    const read = (given: number | string) => ({ real: Date.now(), wanted: new Date(given).getTime() })
    const times = await page.retry(() => page.top.evaluate(read, date, { world: 'isolated' }))
    return times.wanted === null ? refuse('a date that the browser can read', date, undefined, 'The clock') : times
  }

  async #set(setting: Setting, advance?: Advance): Promise<ClockOutcome[]> {
    const pages = this.#pages
    const before = this.#clock
    const start = before?.script ?? this.#scriptFor(REAL)
    const script = this.#scriptFor(setting)
    // The new script comes first, so that a page to which a timer navigates has the new time.
    const remove = await pages.addInitScript(script, { scope: 'run' })
    this.#clock = { setting, script, remove }
    if (before) await before.remove()
    else pages.sessions[0]?.signal.addEventListener('abort', () => this.#end())
    const state = { ...setting, version: this.#version }
    const now = advance ? `(${start}, ${CLOCK}(...${JSON.stringify([state, advance])}))` : script
    return (await pages.current()).act(() => inEachDocument(pages.sessions, now))
  }

  /** An expression that gives a document the clock, unless it has this or a later setting. */
  #scriptFor(setting: Setting): string {
    return `${INSTALL}(${JSON.stringify({ ...setting, version: ++this.#version })})`
  }

  #end(): void {
    this.#clock?.remove().catch(() => {})
    this.#clock = undefined
    this.#isLeftOver = true
  }
}

/** A document that goes meanwhile is left out, as the next one gets the init script. */
async function inEachDocument(sessions: PageSession[], script: string): Promise<ClockOutcome[]> {
  const unlessGone = (error: unknown) =>
    ['DOCUMENT_GONE', 'TAB_CLOSED'].includes(String(codeOf(error))) ? [] : Promise.reject(error)
  const within = async (page: Page): Promise<ClockOutcome[]> => {
    const inner = (await page.frames()).map(frame => within(frame).catch(unlessGone))
    const own = page
      .evaluate<ClockOutcome | undefined>(`${HAS_NO_SCRIPTS} ? undefined : ${script}`)
      .then(outcome => (outcome ? [outcome] : []), unlessGone)
    return (await Promise.all([own, ...inner])).flat()
  }
  const tabs = (await Promise.all(sessions.map(session => session.tabs()))).flat()
  return (await Promise.all(tabs.map(tab => within(tab).catch(unlessGone)))).flat()
}
