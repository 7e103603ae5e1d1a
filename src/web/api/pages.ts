import { Script } from 'node:vm'
import {
  currentKernel,
  didYouMean,
  invalidArgument,
  type Kernel,
  RunthroughError,
  reveal,
  type Step,
  scopedKernel,
  toError,
} from '../../kernel/public.js'
import { findHelpers } from '../browser-helper.js'
import { hasFeature, unsupported } from '../drivers/capabilities.js'
import { functionSource } from '../locators/query.js'
import type { WebSession } from '../session/session.js'
import { attachers } from '../session/watcher.js'
import type { WebBase } from '../steps/base.js'
import { type Addition, Registry } from './registry.js'
import type * as Api from './types.js'
import { WatchedSession } from './watched-session.js'

const NEEDS: Record<keyof Api.PageEvents, Api.PageFeature | undefined> = {
  session: undefined,
  target: undefined,
  page: 'network',
  request: 'network',
  response: 'network',
  requestEnd: 'network',
  console: 'logs',
  pageError: 'logs',
}

const known = new WeakMap<Kernel, KernelPages>()

/** The page API of a kernel, by default of the one whose code is running. Each call gives the same object. */
export function pagesOf(kernel: Kernel = currentKernel()): Api.Pages {
  if (!kernel?.container) throw invalidArgument('pagesOf() takes the kernel that a plugin receives in setup().')
  const pages = known.get(kernel) ?? new KernelPages(kernel)
  known.set(kernel, pages)
  return pages
}

let scripts = 0

/** A driver may add a script to a new tab twice, early and then for good, so each document notes that it has run it. */
function initScript(script: unknown, arg: unknown): string {
  if (typeof script !== 'string' && typeof script !== 'function')
    throw invalidArgument('addInitScript() takes a function or the text of a script.')
  const code = typeof script === 'string' ? script : `${functionSource(script)}(${JSON.stringify(reveal(arg))})`
  try {
    new Script(code)
  } catch (error) {
    throw invalidArgument(`The init script is not valid JavaScript: ${toError(error).message}`)
  }
  const mark = `Symbol.for('runthrough.init.${++scripts}')`
  return `if (!(${mark} in document)) { Object.defineProperty(document, ${mark}, {}); ${code}\n}`
}

class KernelPages implements Api.Pages {
  readonly #kernel: Kernel
  readonly #registry: Registry
  readonly #open = new Set<WatchedSession>()

  constructor(kernel: Kernel) {
    this.#kernel = kernel
    this.#registry = new Registry(kernel)
    attachers.set(kernel, async (web, name, driver) => this.#attach(web, name, driver).start())
    // A step that loads on first use finds its test's sessions open already.
    const helper = this.#helper
    for (const [name, web] of helper?._sessions ?? []) this.#attach(web, name, helper?._driverName ?? '')
  }

  #attach(web: WebSession, name: string, driver: string): WatchedSession {
    const session = new WatchedSession(web, name, driver, this.#registry)
    this.#open.add(session)
    session.signal.addEventListener('abort', () => this.#open.delete(session))
    return session
  }

  get #helper(): WebBase | undefined {
    return findHelpers<WebBase>(this.#kernel, '_view', '_browser')[0]
  }

  #requireHelper(): WebBase {
    if (this.#helper) return this.#helper
    const step = this.#kernel.store.currentStep?.name
    throw new RunthroughError(`${step ? `I.${step}()` : 'The page API'} needs a browser helper.`, {
      code: 'NO_BROWSER_HELPER',
      hint: 'Add Puppeteer, Playwright or WebDriver under `helpers`.',
    })
  }

  /** A host program may call from outside the kernel's scope. A step's own scope has to be kept. */
  #inKernel<T>(call: () => T): T {
    return scopedKernel() === this.#kernel ? call() : this.#kernel.inScope(call)
  }

  get isAvailable(): boolean {
    return this.#helper !== undefined
  }

  get sessions(): Api.PageSession[] {
    return [...this.#open]
  }

  async can(feature: Api.PageFeature): Promise<boolean> {
    const helper = this.#helper
    const browser = await this.#inKernel(() => helper?._browser())
    return !!helper && !!browser && hasFeature(browser, helper._setup.driver.name, feature)
  }

  async require(feature: Api.PageFeature): Promise<void> {
    const helper = this.#requireHelper()
    if (!(await this.can(feature))) throw unsupported((await helper._browser()).name ?? helper._driverName, feature)
  }

  async current(): Promise<Api.Page> {
    const view = await this.#inKernel(() => this.#requireHelper()._view())
    return (view.session.watcher as WatchedSession).pageOf(view)
  }

  on<Name extends keyof Api.PageEvents>(
    event: Name,
    listener: (subject: Api.PageEvents[Name]) => unknown,
    { ifSupported }: Api.SupportOptions = {},
  ): () => void {
    if (!Object.hasOwn(NEEDS, event)) {
      const names = Object.keys(NEEDS)
      const problem = `Pages have no event "${event}".${didYouMean(String(event), names)}`
      throw invalidArgument(problem, `The events are ${names.join(', ')}.`)
    }
    if (typeof listener !== 'function') throw invalidArgument(`The listener for "${event}" must be a function.`)
    const needs = ifSupported ? undefined : NEEDS[event]
    if (needs) for (const session of this.#open) session.require(needs)
    return this.#registry.listen({ event, listener, needs })
  }

  async addInitScript<Arg>(
    script: string | ((arg: Arg) => unknown),
    { arg, ...options }: Api.InitScriptOptions<Arg> = {},
  ): Promise<Api.Remove> {
    return this.#add({ needs: 'initScripts', source: initScript(script, arg), ...options })
  }

  async intercept(handler: Api.RouteListener, options: Api.InterceptOptions = {}): Promise<Api.Remove> {
    if (typeof handler !== 'function') throw invalidArgument('intercept() takes a function, and then its options.')
    return this.#add({ needs: 'routing', handler, ...options })
  }

  async #add(addition: Addition): Promise<Api.Remove> {
    const apply = () => Promise.all([...this.#open].map(session => session.applyAdditions()))
    const forget = this.#registry.add(addition)
    await apply().catch(error => {
      forget()
      throw error
    })
    return async () => {
      forget()
      await apply()
    }
  }

  targetOf(step: Step): Api.PageElement | undefined {
    return this.#registry.targets.get(step)
  }
}
