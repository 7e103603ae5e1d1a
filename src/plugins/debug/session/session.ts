import {
  invalidArgument,
  type Kernel,
  maskSecretLiterals,
  maskSecrets,
  RunthroughError,
  sleep,
} from '../../../kernel/public.js'
import type { LocatorInput } from '../../../web/locators/locator.js'
import type { StepRow } from '../replay/replay.js'
import type { Breakpoint, CodeOptions, CodeResult, DebugSession, DebugStep, PageInfo, Pause } from '../types.js'
import { Breakpoints } from './breakpoints.js'
import type { Debugger } from './debugger.js'
import type { Hold } from './hold.js'
import type { PageInspector } from './page-inspector.js'

/** How a client wants its session to behave. It may change these as the run goes on. */
export interface SessionOptions {
  /** Whether tests are prepared so that they can go on with edited code: their bodies, or their `Before` hooks too. */
  replays?: 'tests' | 'all'
  /** `'replayable'` leaves out the failures that a test cannot go on from. */
  pauseOnFail?: boolean | 'replayable'
  /** Pauses before a test's body starts. */
  pauseAtStart?: boolean
  /** Pauses when a test's body has passed or skipped itself. */
  pauseAtEnd?: boolean
  onPause(hold: Hold): void
  onResume?(): void
  onRan?(row: StepRow): void
}

const sessions = new WeakMap<Kernel, Set<Session>>()

/** The sessions that are open on a kernel. */
export function sessionsOf(kernel: Kernel): Set<Session> {
  if (!sessions.has(kernel)) sessions.set(kernel, new Set())
  return sessions.get(kernel) as Set<Session>
}

/** The debug session. Each stream has one, so it holds only settings, and loads the debugger when that is needed. */
export class Session implements DebugSession {
  readonly history: string[] = []
  breakpoints: Breakpoints
  /** Whether the test is to pause before its next step. */
  pauseRequested = false
  /** Whether `pause()` in a test comes here, and not to the terminal. */
  takesPauses = false
  hold: Hold | undefined
  debugger: Debugger | undefined

  constructor(
    readonly kernel: Kernel,
    readonly options: SessionOptions,
  ) {
    this.breakpoints = new Breakpoints([], kernel.root)
  }

  open(): this {
    sessionsOf(this.kernel).add(this)
    return this
  }

  close(): void {
    sessionsOf(this.kernel).delete(this)
    this.debugger?.detach()
  }

  /** Starts to follow the kernel's steps, unless the session is closed. */
  async attach(): Promise<Debugger | undefined> {
    const { Debugger } = await import('./debugger.js')
    if (sessionsOf(this.kernel).has(this)) this.debugger ??= new Debugger(this)
    return this.debugger
  }

  get paused(): Pause | undefined {
    return this.hold?.pause
  }

  setBreakpoints(breakpoints: readonly Breakpoint[]): void {
    this.breakpoints = new Breakpoints(breakpoints, this.kernel.root)
    void this.attach()
  }

  pause(): void {
    this.pauseRequested = !this.hold
    void this.attach()
  }

  async resume(): Promise<void> {
    await this.#held('resume').goOn({ reload: true })
  }

  async retry(): Promise<void> {
    await this.#held('retry').goOn({ reload: true, retry: true })
  }

  async step(): Promise<Pause | undefined> {
    const hold = this.#held('step')
    await hold.goOn({ reload: true, retry: true, step: true })
    return hold.next
  }

  async reload(): Promise<boolean> {
    return this.#held('reload').reload()
  }

  steps(): DebugStep[] {
    return this.#held('steps').steps()
  }

  async jump(step: number | string): Promise<void> {
    if (await this.#held('jump').jump(String(step))) return
    throw invalidArgument(`There is no step ${step} to jump to.`, 'steps() lists them.')
  }

  async run(code: string, options?: CodeOptions): Promise<CodeResult> {
    const hold = this.#held('run')
    return this.#inspect('run', async page => {
      let result!: Omit<CodeResult, 'changes'>
      const changes = await page.changesOf(async () => {
        result = await hold.code.run(code, options?.timeout)
        if (options?.settleMs) await sleep(options.settleMs)
      })
      if (!result.failure) this.history.push(maskSecrets(maskSecretLiterals(code)))
      return { ...result, changes }
    })
  }

  async explain(): Promise<string> {
    const hold = this.#held('explain')
    const { recordsOf } = await import('../../../reporters/record/records.js')
    return hold.queue('explain', () => recordsOf(this.kernel).explain(undefined, hold.request.failure))
  }

  async page(): Promise<PageInfo | undefined> {
    return this.kernel.inScope(async () => (await this.#inspector()).page())
  }

  async screenshot(options?: { fullPage?: boolean }): Promise<Uint8Array> {
    if (this.hold) return this.#inspect('screenshot', page => page.screenshot(options))
    return this.kernel.inScope(async () => (await this.#inspector()).screenshotWhileRunning(options))
  }

  ariaSnapshot(locator?: LocatorInput): Promise<string> {
    return this.#inspect('ariaSnapshot', page => page.ariaSnapshot(locator))
  }

  match(locator: LocatorInput): ReturnType<DebugSession['match']> {
    return this.#inspect('match', page => page.match(locator))
  }

  pick(point: { x: number; y: number }): ReturnType<DebugSession['pick']> {
    return this.#inspect('pick', page => page.pick(point))
  }

  suggestLocator(locator: LocatorInput): Promise<string> {
    return this.#inspect('suggestLocator', page => page.suggestLocator(locator))
  }

  toJSON(): object {
    return { paused: this.paused }
  }

  async #inspector(): Promise<PageInspector> {
    return new (await import('./page-inspector.js')).PageInspector(this.kernel)
  }

  async #inspect<T>(method: string, read: (page: PageInspector) => Promise<T>): Promise<T> {
    return this.#held(method).queue(method, async () => read(await this.#inspector()))
  }

  #held(method: string): Hold {
    if (this.hold) return this.hold
    throw new RunthroughError(`${method}() needs a paused test, and there is none.`, {
      code: 'NOT_PAUSED',
      hint: 'Call it after a "paused" event, and before the test goes on.',
    })
  }
}
