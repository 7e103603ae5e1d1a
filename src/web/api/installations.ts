import { outsideTest } from '../../kernel/public.js'
import type { RequestDecider, Uninstall } from '../driver.js'
import type { WebSession } from '../session/session.js'
import type { Addition } from './registry.js'

const INTERCEPTION = 'interception'

/** What the page API has put into one browser context. The context may outlive a test, and this goes with it. */
export class Installations {
  static readonly #all = new WeakMap<WebSession, Installations>()
  readonly #installed = new Map<Addition | typeof INTERCEPTION, Uninstall | undefined>()
  #decide: RequestDecider | undefined
  #queue: Promise<unknown> = Promise.resolve()

  private constructor(private readonly web: WebSession) {}

  static of(web: WebSession): Installations {
    const known = Installations.#all.get(web) ?? new Installations(web)
    Installations.#all.set(web, known)
    return known
  }

  /** Installs what is wanted and removes the rest. All interceptors share one interception, which calls `decide`. */
  async update(additions: Addition[], decide: RequestDecider): Promise<void> {
    this.#decide = decide
    const wanted = new Set<Addition | typeof INTERCEPTION>(
      additions.map(addition => (addition.needs === 'routing' ? INTERCEPTION : addition)),
    )
    const apply = async () => {
      for (const key of this.#installed.keys()) if (!wanted.has(key)) await this.#uninstall(key)
      for (const key of wanted) if (!this.#installed.has(key)) await this.#install(key)
    }
    // Listeners that a driver adds keep the async scope that they were added in.
    const applied = outsideTest(() => this.#queue.then(apply))
    this.#queue = applied.catch(() => {})
    if (wanted.size || this.#installed.size) await this.web.wait(applied, { anyTab: true })
  }

  async #install(key: Addition | typeof INTERCEPTION): Promise<void> {
    const { context, changes } = this.web
    const isScript = key !== INTERCEPTION && key.needs === 'initScripts'
    const uninstall = isScript
      ? await context.addInitScript?.(key.source)
      : await context.route?.(request => (this.#decide as RequestDecider)(request))
    this.#installed.set(key, uninstall)
    const what = isScript ? 'a plugin added an init script' : 'a plugin intercepted requests'
    changes.add(what, uninstall && (() => this.#uninstall(key)))
  }

  async #uninstall(key: Addition | typeof INTERCEPTION): Promise<void> {
    const uninstall = this.#installed.get(key)
    this.#installed.delete(key)
    await uninstall?.()
  }
}
