import type { Browser, BrowserContext, CDPSession, Connection, Protocol } from 'puppeteer-core'
import { orUndefined } from '../../../kernel/public.js'
import type { ContextListener, ContextSettings } from '../../driver.js'
import type { InitScripts } from './init-scripts.js'
import { OpeningTab } from './opening-tab.js'
import type { PuppeteerTab } from './tab.js'

/**
 * A page that cannot reach its opener gets a new process, which Chrome pauses at its start only for a client that attaches
 * to pages directly. Puppeteer attaches to tabs. The pause lets the page take in what was sent to it before its scripts run.
 */
export async function pauseNewPages(browser: Browser): Promise<void> {
  const client = await browser.target().createCDPSession()
  client.on('Target.attachedToTarget', async ({ sessionId, waitingForDebugger }) => {
    const page = client.connection()?.session(sessionId)
    if (waitingForDebugger) await page?.send('Runtime.runIfWaitingForDebugger').catch(() => {})
    await client.send('Target.detachFromTarget', { sessionId }).catch(() => {})
  })
  const filter = [{ type: 'page' }]
  await client.send('Target.setAutoAttach', { autoAttach: true, waitForDebuggerOnStart: true, flatten: true, filter })
}

const reordered = new WeakSet<CDPSession>()

/**
 * Puppeteer resumes a tab in the same turn as it asks for the page inside. A page that cannot reach its opener, as from a
 * link with a target, would then load before it is prepared.
 */
function resumeAfterAttaching(session: CDPSession): void {
  if (reordered.has(session)) return
  reordered.add(session)
  const send = session.send.bind(session)
  const isTab = () =>
    (session as { target?(): { _getTargetInfo?(): { type: string } } }).target?.()._getTargetInfo?.().type === 'tab'
  let attaching: Promise<unknown> | undefined
  session.send = (method, ...rest) => {
    if (method === 'Runtime.runIfWaitingForDebugger') {
      Reflect.deleteProperty(session, 'send')
      if (attaching && orUndefined(isTab)) return attaching.then(() => send(method, ...rest))
    }
    const sending = send(method, ...rest)
    if (method === 'Target.setAutoAttach') attaching = sending.catch(() => {})
    return sending
  }
}

/**
 * Handles the tabs that pages open, until Puppeteer has a `Page` for them. Puppeteer resumes such a tab first, so the
 * tab's first scripts would go untracked, and a dialog among them would block the tab for good. Chrome only.
 */
export class NewTabs {
  readonly #connection: Connection | undefined
  readonly #opening = new Map<CDPSession | undefined, OpeningTab>()
  readonly #watched = new Set<CDPSession>()

  constructor(
    private readonly context: BrowserContext,
    private readonly settings: ContextSettings,
    private readonly listener: ContextListener,
    private readonly scripts: InitScripts,
  ) {
    this.#connection = (context.browser() as { _connection?: Connection })._connection
    this.#connection?.on('sessionattached', this.#onSession)
  }

  /** From now on the page reports by itself. */
  handOver(tab: PuppeteerTab): void {
    const opening = this.#opening.get((tab.native as { _client?: () => CDPSession })._client?.())
    if (opening) opening.tab = tab
  }

  hasReported(requestId: string): boolean {
    return [...this.#opening.values()].some(({ requests }) => requests.has(requestId))
  }

  stop(): void {
    this.#connection?.off('sessionattached', this.#onSession)
    // The next context's CDP sessions are among these. Through them, each context would keep all earlier ones in memory.
    for (const session of this.#watched) session.off('Target.attachedToTarget', this.#onTarget)
    this.#watched.clear()
  }

  // A page attaches through its tab's session. This listener is there before Puppeteer's, which resumes the page.
  readonly #onSession = (parent: unknown) => {
    this.#watched.add((parent as CDPSession).on('Target.attachedToTarget', this.#onTarget))
    resumeAfterAttaching(parent as CDPSession)
  }

  readonly #onTarget = (event: Protocol.Target.AttachedToTargetEvent) => this.#prepare(event)

  #prepare({ sessionId, targetInfo }: Protocol.Target.AttachedToTargetEvent): void {
    const client = this.#connection?.session(sessionId)
    if (!client || targetInfo.type !== 'page' || !targetInfo.openerId) return
    if (targetInfo.browserContextId !== this.context.id) return
    this.#opening.set(client, new OpeningTab(client, this.listener))
    const { preload: source, userAgent } = this.settings
    Promise.all([
      client.send('Page.enable'),
      client.send('Network.enable'),
      client.send('Page.addScriptToEvaluateOnNewDocument', { source }),
      this.scripts.addToClient(client),
      userAgent && client.send('Emulation.setUserAgentOverride', { userAgent }),
    ]).catch(() => {})
  }
}
