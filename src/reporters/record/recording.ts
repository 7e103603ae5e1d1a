// The record of one attempt, or of one suite hook, while it runs.
import {
  type Failure,
  type FailureCause,
  type Kernel,
  maskSecretLiterals,
  portablePath,
  readTextLossy,
  realClock,
  type Step,
  valueWithin,
} from '../../kernel/public.js'
import type { Page, PageElement, PageSession, Pages } from '../../web/api/types.js'
import { findHelpers } from '../../web/browser-helper.js'
import type { ReportedFile, ReportedSnapshot } from '../types.js'
import { findCauses } from './causes.js'
import { type Content, Contents } from './contents.js'
import type { RecordSettings } from './options.js'
import { PageLog, type Writing } from './page-log.js'
import { maskPasswordLiterals, PrivateValues, privateSecrets } from './private-values.js'
import { type BodyCache, Resources } from './resources.js'
import type { Snapshot } from './snapshots.js'
import type { StepFacts, StoredRecord } from './stored.js'
import type { PageState, Tracer } from './tracer.js'

/** What all of a kernel's recordings share. */
export interface RecordContext {
  kernel: Kernel
  pages: Pages
  settings: RecordSettings
  bodies: BodyCache
  /** The top page of the tab that steps go to now, if one is open. */
  currentPage(): Page | undefined
}

interface Noted {
  id: number
  page: Page | undefined
  target?: PageElement
}

const CHECK = /^(see|dontSee|wait|grab|say|save)/
const CLICKS = ['click', 'doubleClick', 'rightClick']
const BODIES_LIMIT_MS = 1000
const MAX_SOURCE_LENGTH = 500_000

/** Whether a step only looks at the page. */
export const isCheck = ({ name, helper }: Step): boolean => (helper !== undefined || name === 'say') && CHECK.test(name)

export class Recording {
  readonly log: PageLog
  readonly resources: Resources
  readonly contents: Contents
  readonly #privateValues: PrivateValues
  readonly #steps = new Map<Step, Noted>()
  readonly #sources = new Map<string, Content>()
  #tracer: Tracer | undefined
  #lastTarget = ''
  /** The last step that is the user's own code, which may use the browser's library directly. */
  #ownCode = 0
  #atFailure: (PageState & { page: Page; step: number | undefined; url: string }) | undefined

  constructor(
    private readonly context: RecordContext,
    readonly isTraced: boolean,
    values: string[],
  ) {
    const { folder, maxSize, maxBodySize } = context.settings
    const idOf = (step: Step | undefined) =>
      Math.max((step && this.#steps.get(step)?.id) ?? 0, this.#ownCode) || undefined
    this.#privateValues = new PrivateValues(values)
    this.contents = new Contents(folder, maxSize)
    this.resources = new Resources(this.contents, context.bodies)
    this.log = new PageLog(this.contents, this.#privateValues, { isTraced, maxBodySize, idOf })
  }

  async tracer(): Promise<Tracer> {
    const { Tracer } = await import('./tracer.js')
    this.#tracer ??= new Tracer(this.contents, this.resources, this.#privateValues)
    return this.#tracer
  }

  stepStarted(step: Step): void {
    const id = this.#steps.size + 1
    this.#steps.set(step, { id, page: this.context.currentPage() })
    if (!step.helper && step.name !== 'say') this.#ownCode = id
    this.#privateValues.addFromStep(step, step.name === 'type' ? this.#lastTarget : undefined)
  }

  /** With a trace. The action may leave the page, which takes the bodies of its responses with it. */
  async beforeAction({ name }: Step): Promise<void> {
    await valueWithin(this.log.idle(), BODIES_LIMIT_MS)
    if (CLICKS.includes(name)) this.#tracer?.endActionDuringClick()
    else await this.#tracer?.endAction()
  }

  targetFound(step: Step, element: PageElement): void {
    const noted = this.#steps.get(step)
    if (noted) noted.target = element
    if (!isCheck(step)) this.#lastTarget = element.description
    this.#privateValues.addFromStep(step, element.description)
  }

  /** A step may have moved to another tab, and the first one may have opened the browser. */
  stepEnded(step: Step): void {
    const noted = this.#steps.get(step)
    const page = this.context.currentPage()
    // A step that a timeout has cut off ends after its `session()` has been left.
    if (noted && (!noted.page || noted.page.session === page?.session)) noted.page = page
  }

  /** Keeps the page of the step that failed, and returns what went wrong in the browser before that. */
  async failed({ error }: Pick<Failure, 'error'>): Promise<FailureCause[]> {
    const failedAt = realClock.dateNow()
    const steps = [...this.#steps.keys()]
    const step = steps.find(each => each.err === error) ?? steps.at(-1)
    const noted = step && this.#steps.get(step)
    const isOpen = noted?.page && !noted.page.session.signal.aborted
    const page = isOpen ? noted.page : this.context.currentPage()
    if (!page) return []
    const state = await (await this.tracer()).stateOf(page, isOpen ? noted.target : undefined)
    await this.collect()
    const writing = this.#writing({ isFinal: false, withTrace: false, withBodies: true })
    const requests = this.log.requests({ ...writing, file: () => undefined })
    const url =
      state.snapshot?.url ?? requests.findLast(({ type, tab }) => type === 'document' && tab === page.tab)?.url
    this.#atFailure = { ...state, page, step: noted?.id, url: url ?? '' }
    const console = this.log.messages(writing)
    const caused = new Set([...requests, ...console].map(each => each.step))
    const hasActed = (each: Step, index: number): boolean =>
      caused.has(index + 1) ||
      (each.status === 'success' && !isCheck(each) && this.#steps.get(each)?.target !== undefined)
    const stepOf = (id = 0) => {
      const cause = steps[id - 1]
      return cause && { code: writing.mask(cause.toCode()), location: this.#locationOf(cause) }
    }
    const lastAction = steps.findLastIndex(hasActed) + 1 || undefined
    return findCauses({ requests, console, stepOf, lastAction, url, failedAt })
  }

  /** Reads what goes with the sessions when they close. */
  async collect(): Promise<void> {
    await this.#tracer?.endAction()
    const readCookies = async (session: PageSession): Promise<void> => {
      for (const { value } of await session.cookies()) this.#privateValues.add('token', value)
    }
    const cookies = this.context.pages.sessions.map(readCookies)
    await valueWithin(
      Promise.allSettled([...cookies, this.log.idle(), this.isTraced && this.resources.read()]),
      BODIES_LIMIT_MS,
    )
  }

  /** The record as it is now. It writes the files that the record names. */
  build(listed: readonly Step[], { isFinal, hasFailed }: { isFinal: boolean; hasFailed: boolean }): StoredRecord {
    const withTrace = this.isTraced && (hasFailed || !isFinal || this.context.settings.mode !== 'retain-on-failure')
    const isFull = withTrace || hasFailed
    const writing = this.#writing({ isFinal, withTrace, withBodies: isFull })
    const { mask, file } = writing
    const steps = listed.map(step => this.#factsOf(step, writing))
    const atFailure = hasFailed ? this.#atFailure : undefined
    const files = (all: Iterable<[string, Content]>, nameOf = mask): ReportedFile[] =>
      Array.from(all).flatMap(([name, content]) => file(content, nameOf(name)) ?? [])
    const omitted = this.#omitted(isFull).map(mask)
    return {
      steps,
      console: this.log.messages(writing),
      requests: this.log.requests(writing),
      page: atFailure && {
        url: mask(atFailure.url),
        step: atFailure.step,
        ...placeOf(atFailure.page),
        aria: atFailure.aria && mask(atFailure.aria),
        snapshot: toReported(atFailure.snapshot, writing),
      },
      resources: withTrace || atFailure ? files(this.resources.all) : undefined,
      sources: isFull || !isFinal ? files(this.#sourcesOf(listed), name => name) : undefined,
      omitted: omitted.length > 0 ? omitted : undefined,
    }
  }

  #writing({ isFinal, ...rest }: { isFinal: boolean } & Pick<Writing, 'withTrace' | 'withBodies'>): Writing {
    this.log.learn()
    const own = privateSecrets(this.#privateValues.values)
    const mask = (text: string): string => own.mask(this.context.kernel.secrets.mask(text))
    const [helper] = findHelpers<{ amOnPage: unknown; options?: Pick<Writing, 'testIdAttribute'> }>(
      this.context.kernel,
      'amOnPage',
    )
    const { testIdAttribute } = helper?.options ?? {}
    return {
      ...rest,
      testIdAttribute,
      mask,
      file: (content, name) => this.contents.write(content, name, mask, isFinal),
    }
  }

  #locationOf({ location }: Step): StepFacts['location'] {
    return location && { ...location, file: portablePath(this.context.kernel.root, location.file) }
  }

  #factsOf(step: Step, writing: Writing): StepFacts {
    const { id, page, target } = this.#steps.get(step) ?? {}
    const trace = writing.withTrace ? this.#tracer?.steps.get(step) : undefined
    return {
      id,
      location: this.#locationOf(step),
      target: target && writing.mask(target.description),
      ...(page && placeOf(page)),
      before: toReported(trace?.before, writing),
      after: toReported(trace?.after, writing),
      ariaChange: trace?.ariaChange?.map(writing.mask),
      screenshot: writing.file(trace?.picture, 'Page after the step'),
    }
  }

  #sourcesOf(steps: readonly Step[]): Map<string, Content> {
    for (const path of new Set(steps.map(step => step.location?.file))) {
      const name = path && portablePath(this.context.kernel.root, path)
      const text = name && !this.#sources.has(name) && !name.includes('node_modules/') && readTextLossy(path)
      if (text && text.length <= MAX_SOURCE_LENGTH)
        this.#sources.set(name, { data: maskPasswordLiterals(maskSecretLiterals(text)), contentType: 'text/plain' })
    }
    return this.#sources
  }

  #omitted(isFull: boolean): string[] {
    const { requests, messages } = this.log.dropped
    const { dropped } = this.contents
    const session = this.#atFailure?.page.session ?? [...this.#steps.values()].at(-1)?.page?.session
    return [
      requests > 0 && `The first ${requests} requests were left out.`,
      messages > 0 && `The first ${messages} console messages were left out.`,
      isFull && session?.can('network') === false && `${session.driver} reports no requests.`,
      isFull && dropped > 0 && `${dropped} snapshots, bodies or resources were left out, to stay within trace.maxSize.`,
      ...Array.from((isFull && this.#tracer?.problems) || [], problem => `The page could not be read: ${problem}`),
    ].filter(line => line !== false)
  }
}

const placeOf = ({ tab, session }: Page) => ({ tab, session: session.name || undefined })

function toReported(
  snapshot: Snapshot | undefined,
  { file, mask, testIdAttribute }: Writing,
): ReportedSnapshot | undefined {
  const dom = file(snapshot?.dom, 'DOM')
  return snapshot && dom && { ...snapshot, url: mask(snapshot.url), dom, testIdAttribute }
}
