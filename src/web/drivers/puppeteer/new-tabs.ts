import type { Browser, BrowserContext, CDPSession, Protocol } from 'puppeteer-core'
import type { ContextListener, ContextSettings } from '../../driver.js'
import type { InitScripts } from './init-scripts.js'
import { OpeningTab } from './opening-tab.js'
import type { PuppeteerTab } from './tab.js'

/**
 * Chrome pauses a page that has just opened only for a client that attaches to pages. Puppeteer attaches to tabs, so a page
 * from a link with a target would run before it is prepared. Resolves to a function that ends this.
 */
export async function pauseNewPages(browser: Browser, contexts: Set<NewTabs>): Promise<() => Promise<void>> {
  const root = await browser.target().createCDPSession()
  root.on('Target.attachedToTarget', ({ sessionId, targetInfo, waitingForDebugger }) => {
    const client = root.connection()?.session(sessionId)
    if (!client) return
    const isTaken = waitingForDebugger && [...contexts].some(context => context.prepare(client, targetInfo))
    // Commands on one session run in order, so none of those has to be awaited.
    if (waitingForDebugger) client.send('Runtime.runIfWaitingForDebugger').catch(() => {})
    if (!isTaken) root.send('Target.detachFromTarget', { sessionId }).catch(() => {})
  })
  const filter = [{ type: 'page' }]
  await root.send('Target.setAutoAttach', { autoAttach: true, waitForDebuggerOnStart: true, flatten: true, filter })
  return () => root.detach()
}

/**
 * Handles the tabs that a context's pages open, until Puppeteer has a `Page` for them. Without this, a tab's first scripts
 * would go untracked, and a dialog among them would block the tab for good. Chrome only.
 */
export class NewTabs {
  /** Receives each such tab while it is paused. */
  onOpening: ((client: CDPSession) => void) | undefined
  /** By the id of the target, which is that of its main frame too. */
  readonly #opening = new Map<string, OpeningTab>()

  constructor(
    private readonly context: BrowserContext,
    private readonly settings: ContextSettings,
    private readonly listener: ContextListener,
    private readonly scripts: InitScripts,
  ) {}

  /** From now on the page reports by itself. */
  handOver(tab: PuppeteerTab): void {
    const id = Reflect.get(tab.native.mainFrame(), '_id') as string
    const opening = this.#opening.get(id)
    if (!opening) return
    opening.tab = tab
    tab.native.once('close', () => this.#opening.delete(id))
  }

  hasReported(requestId: string): boolean {
    for (const { requests } of this.#opening.values()) if (requests.has(requestId)) return true
    return false
  }

  /** Returns false for a page that no page of this context has opened. */
  prepare(client: CDPSession, { targetId, openerId, browserContextId }: Protocol.Target.TargetInfo): boolean {
    if (!openerId || browserContextId !== this.context.id) return false
    this.#opening.set(targetId, new OpeningTab(client, this.listener))
    const { preload: source, userAgent } = this.settings
    Promise.all([
      ...(['Page.enable', 'Network.enable', 'Runtime.enable', 'Log.enable'] as const).map(name => client.send(name)),
      client.send('Page.addScriptToEvaluateOnNewDocument', { source }),
      this.scripts.addToClient(client),
      userAgent && client.send('Emulation.setUserAgentOverride', { userAgent }),
    ]).catch(() => {})
    this.onOpening?.(client)
    return true
  }
}
