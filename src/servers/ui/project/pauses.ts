import { runInThisContext } from 'node:vm'
import { codeOf, orUndefined, toError, valueWithin } from '../../../entries/plugin.js'
import { type Codecept, type DebugSession, type LocatorInput, locate, type Pause } from '../../../index.js'
import type { Answers, Request, Setup } from '../protocol.js'
import type { PauseState, PromptEntry } from '../state.js'
import type { Channel } from './channel.js'
import type { Sources } from './sources.js'

export type PauseRequest = Extract<
  Request,
  { type: 'pause' | 'resume' | 'retry' | 'step' | 'evaluate' | 'pick' | 'match' | 'screen' }
>

const MAX_PROMPT_ENTRIES = 200
const MAX_ANSWER_LENGTH = 10_000
const MAX_CHANGES = 6
const SCREEN_MS = 3000

/** The UI's side of the debug session. */
export class Pauses {
  #session: DebugSession | undefined
  #pause: PauseState | null = null
  /** Several pages may ask at once. */
  #screen: Promise<Answers['screen']> | undefined

  constructor(
    private readonly codecept: Codecept,
    private readonly channel: Channel,
    private readonly sources: Sources,
    private readonly setup: Setup,
  ) {}

  get isPaused(): boolean {
    return this.#pause !== null
  }

  attach(session: DebugSession | undefined): void {
    this.#session = session
    this.#pause = null
  }

  applyBreakpoints(): void {
    this.#session?.setBreakpoints(this.setup.breakpoints)
  }

  onPause({ reason, test, location, step, canReload, variables }: Pause): void {
    const place = this.sources.placeOf(location)
    this.#show({ reason, uid: test?.uid, place, step: step?.text, canReload, variables, edited: [] })
  }

  onResume(): void {
    this.#show(null)
  }

  /** While the UI watches, saving a fix is all that it takes to go on. */
  onEdit(files: string[]): void {
    const pause = this.#pause
    if (!pause) return
    this.#show({ ...pause, edited: [...new Set([...pause.edited, ...files])], error: undefined })
    if (!this.setup.settings.watch || pause.reason !== 'failure' || !pause.canReload) return
    this.#goOn(async session => (await session.reload()) && session.retry())
  }

  answer(request: PauseRequest): unknown {
    if (request.type === 'screen') return this.#takeScreen()
    if (request.type === 'pause') return this.#session?.pause()
    const session = this.#session
    if (!session?.paused) throw new Error('No test is paused.')
    switch (request.type) {
      case 'evaluate':
        return void this.#evaluate(session, request.code)
      case 'pick':
        return session.pick({ x: request.x, y: request.y })
      case 'match':
        return session.match(this.codecept.inScope(() => readLocator(request.locator)))
      default:
        return this.#goOn(() => session[request.type]())
    }
  }

  /** It is not awaited, since a step may take longer than any request should. */
  #goOn(action: (session: DebugSession) => Promise<unknown>): void {
    if (!this.#session) return
    action(this.#session).catch(error => {
      if (this.#pause) this.#show({ ...this.#pause, error: this.sources.mask(toError(error).message) })
    })
  }

  #show(pause: PauseState | null): void {
    this.#pause = pause
    this.channel.update({ pause })
  }

  async #evaluate(session: DebugSession, code: string): Promise<void> {
    const entry: PromptEntry = {
      code: this.sources.mask(code),
      status: 'running',
      text: '',
      changes: [],
      hasSteps: false,
    }
    this.setup.prompt = [...this.setup.prompt, entry].slice(-MAX_PROMPT_ENTRIES)
    this.channel.update({ prompt: this.setup.prompt })
    try {
      const { text, failure, steps, logs, changes } = await session.run(code)
      const details = failure?.details.flatMap(({ title, lines }) => [`${title}:`, ...lines.map(line => `  ${line}`)])
      entry.text = [...logs, failure?.message ?? text, ...(details ?? []), failure?.hint].filter(Boolean).join('\n')
      entry.status = failure ? 'failed' : 'passed'
      entry.changes = changes.slice(0, MAX_CHANGES)
      entry.hasSteps = steps.length > 0
    } catch (error) {
      Object.assign(entry, { status: 'failed', text: toError(error).message })
    }
    // The code may have made a new secret known.
    entry.code = this.sources.mask(code)
    entry.text = this.sources.mask(entry.text).slice(0, MAX_ANSWER_LENGTH)
    this.channel.update({ prompt: this.setup.prompt })
    if (this.#pause && session.paused) this.#show({ ...this.#pause, variables: session.paused.variables })
  }

  /** There is none while no page is open, or while the page is busy, as with a dialog. */
  async #takeScreen(): Promise<Answers['screen']> {
    const take = async (session: DebugSession): Promise<Answers['screen']> => {
      const [png, page] = await Promise.all([session.screenshot(), session.page().catch(() => undefined)])
      return {
        image: `data:image/png;base64,${Buffer.from(png).toString('base64')}`,
        url: page?.url ?? '',
        width: page?.viewport.width,
      }
    }
    if (!this.#session) return null
    this.#screen ??= valueWithin(take(this.#session), SCREEN_MS)
      .then(
        screen => screen ?? null,
        error => (codeOf(error) === 'NOT_PAUSED' ? 'secret' : null),
      )
      .finally(() => {
        this.#screen = undefined
      })
    return this.#screen
  }
}

/** A locator as it is written in a test, or a bare string such as a CSS selector. */
function readLocator(text: string): LocatorInput {
  if (!/^\s*(['"`{]|locate\()/.test(text)) return text
  const make = orUndefined(() => runInThisContext(`locate => (${text}\n)`) as (fn: typeof locate) => LocatorInput)
  if (!make) throw new Error('That is not a whole locator yet.')
  return make(locate)
}
