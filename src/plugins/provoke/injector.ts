// The part of `provoke` that runs beside a test: it notes the test's requests, and applies faults to them.
import {
  type Kernel,
  maskSecrets,
  orUndefined,
  portablePath,
  type Step,
  stages,
  type Test,
  toArray,
} from '../../kernel/public.js'
import { pagesOf } from '../../web/api/pages.js'
import type { PageRequest, Route } from '../../web/api/types.js'
import { findHelpers } from '../../web/browser-helper.js'
import type { AriaTree } from '../../web/protocol/aria.js'
import { endpointOf } from './endpoints.js'
import { type Fault, faultText, readFault } from './faults.js'
import { Holds, until } from './holds.js'
import type { ProvokedRequest } from './types.js'

/** The name under which a run of `provoke` shares its `Orders` with the test. */
export const SHARED_NAME = 'runthroughProvoke'

export interface Orders {
  faults: Fault[]
  needsCpu: boolean
}

export interface SeenRequest extends ProvokedRequest {
  isWrite: boolean
  isOwn: boolean
  /** Counts the steps that sent anything, from 1. */
  stepNumber: number
  /** Counts the documents that its tab has loaded. */
  document: number
  isNavigation: boolean
  status?: number
  isStream?: boolean
}

/** What an attempt keeps in `records.provoke`. */
export interface Observation {
  autoWait: number
  seen: SeenRequest[]
  /** The requests that a fault took effect on. */
  hit: SeenRequest[]
  /** True if there were more requests than `seen` may hold. */
  isCut?: boolean
  /** True if the driver cannot do what was asked. */
  isRefused?: boolean
  /** Text that the page showed once the answers came that were held at the failure. */
  appeared?: string | undefined
}

const MAX_SEEN = 2000

const textsOf = (tree: AriaTree): string[] =>
  tree.flatMap(node => {
    if (typeof node === 'string') return node
    // What a field holds is no text that `I.see` finds.
    if (/box$|^(spinbutton|slider|img)$/.test(node.role)) return []
    return node.children?.length ? textsOf(node.children) : (node.name ?? [])
  })

class Trial {
  readonly holds: Holds
  readonly observation: Observation
  readonly #own = new Set<string | undefined>()
  readonly #steps = new Map<Step | undefined, number>()
  readonly #senders = new Map<string, Set<Step | undefined>>()
  readonly #seen = new WeakMap<PageRequest, SeenRequest>()
  readonly #documents = new Map<string, number>()

  constructor(
    private readonly kernel: Kernel,
    readonly faults: Fault[],
    test: Test,
  ) {
    const [helper] = findHelpers<{ amOnPage: unknown; options?: { url?: string; autoWait?: number } }>(
      kernel,
      'amOnPage',
    )
    const { url = '', autoWait = 5000 } = helper?.options ?? {}
    this.#own.add(orUndefined(() => new URL(url).origin))
    this.holds = new Holds(autoWait)
    this.observation = { autoWait, seen: [], hit: [] }
    test.records.provoke = this.observation
  }

  /** The site's own origins are those that the test opens by name. */
  opened({ url, session, tab, step }: Pick<PageRequest, 'url' | 'session' | 'tab' | 'step'>): void {
    const key = `${tab} ${session.name}`
    this.#documents.set(key, (this.#documents.get(key) ?? 0) + 1)
    if (step?.name === 'amOnPage') this.#own.add(orUndefined(() => new URL(url).origin))
  }

  answered(request: PageRequest): void {
    const { status, headers } = request.response ?? {}
    const seen = this.#seen.get(request)
    if (seen) Object.assign(seen, { status, isStream: headers?.['content-type']?.includes('event-stream') })
  }

  async route(route: Route): Promise<void> {
    const { request } = route
    const { step, method, tab, session } = request
    const endpoint = await endpointOf(request, origin => this.#own.has(origin))
    if (!endpoint || this.holds.isOver) return
    const { origin, pathname } = new URL(request.url)
    const at = step?.location
    if (!this.#steps.has(step)) this.#steps.set(step, this.#steps.size + 1)
    const seen: SeenRequest = {
      ...{ endpoint: endpoint.name, isWrite: endpoint.isWrite, isOwn: this.#own.has(origin), method },
      url: maskSecrets(origin + pathname),
      step: step && maskSecrets(step.toCode()),
      location: at && { ...at, file: portablePath(this.kernel.root, at.file) },
      stepNumber: this.#steps.get(step) ?? 0,
      document: this.#documents.get(`${tab} ${session.name}`) ?? 0,
      isNavigation: request.type === 'document',
    }
    this.#seen.set(request, seen)
    if (this.observation.seen.length < MAX_SEEN) this.observation.seen.push(seen)
    else this.observation.isCut = true
    const senders = (this.#senders.get(seen.endpoint) ?? new Set()).add(step)
    this.#senders.set(seen.endpoint, senders)
    const hit = (): void => void (this.observation.hit.length < MAX_SEEN && this.observation.hit.push(seen))

    for (const { kind, amount } of this.faults.filter(fault => fault.endpoint === seen.endpoint)) {
      if (kind === 'reorder') this.holds.reorder(route, seen.endpoint, amount, hit)
      if (kind === 'delay') this.holds.delay(route, amount)
      const isRefused = kind === 'refuse' && [...senders][amount - 1] === step && senders.size >= amount
      if (kind === 'delay' || isRefused) hit()
      const message = 'Refused by runthrough provoke'
      if (isRefused) return route.answer({ status: 500, json: { error: message, errors: [{ message }] } })
    }
  }
}

/** Applies the faults of the option `provoke`, or those that a run of the command shares, to each test. */
export async function injectFaults(kernel: Kernel): Promise<void> {
  const { hooks, events, container, output } = kernel
  const given = toArray(kernel.opts.provoke).map(text => readFault(String(text)))
  if (kernel.store.dryRun) return
  const pages = pagesOf(kernel)
  const orders = () => container.support<Orders>(SHARED_NAME)
  let trial: Trial | undefined

  const begin = async (test: Test): Promise<void> => {
    const { faults = given, needsCpu } = orders() ?? {}
    const own = new Trial(kernel, faults, test)
    const cpuSlowdown = faults.find(({ kind }) => kind === 'cpu')?.amount
    try {
      await pages.require('routing')
      if (needsCpu || cpuSlowdown) await pages.require('cpuSlowdown')
    } catch (error) {
      own.observation.isRefused = true
      throw error
    }
    trial = own
    await pages.intercept(route => own.route(route), { scope: 'test' })
    if (cpuSlowdown) for (const session of pages.sessions) await session.emulate({ cpuSlowdown })
  }
  const end = (): void => {
    if (!trial) return
    trial.holds.isOver = true
    const [unused] = trial.observation.hit.length ? [] : given.filter(({ kind }) => kind !== 'cpu')
    if (unused) output.warn(`The fault "${faultText(unused)}" took effect on no request of a test.`)
    trial = undefined
  }

  hooks.setUp.tap('provoke', (tasks, subject) =>
    'steps' in subject ? [{ label: 'Provoking faults', run: () => begin(subject) }, ...tasks] : tasks,
  )
  // Clean-up has to reach the server, or the next run would start from another state.
  events.on('hook.start', ({ hookName }) => hookName === 'After' && end())
  events.on('test.after', end)
  hooks.shouldRetry.tap('provoke', () => false)
  hooks.wrapStep.tap('provoke', (next, step) => () => trial?.holds.during(step, next) ?? next())
  hooks.failure.tapPromise({ name: 'provoke', stage: stages.failure.provoke }, async () => {
    const own = trial
    if (!own?.holds.isDelaying) return
    const read = async () => (await Promise.all(pages.sessions.map(({ page }) => page.ariaTree()))).flatMap(textsOf)
    try {
      const before = new Set(await read())
      own.holds.isOver = true
      await until(() => !own.holds.isDelaying, 1000)
      await until(() => false, 150)
      own.observation.appeared = (await read()).find(text => !before.has(text))?.slice(0, 60)
    } catch {
      // A page that cannot be read gives no advice.
    }
  })

  const ifSupported = true
  pages.on('session', async session => {
    const cpuSlowdown = trial?.faults.find(({ kind }) => kind === 'cpu')?.amount
    if (cpuSlowdown) await session.emulate({ cpuSlowdown })
  })
  pages.on('page', opening => opening.page.isFrame || trial?.opened(opening), { ifSupported })
  pages.on('response', ({ request }) => trial?.answered(request), { ifSupported })
  pages.on('requestEnd', request => trial?.holds.ended(request), { ifSupported })
}
