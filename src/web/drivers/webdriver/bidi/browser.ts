import type { ContextListener, ContextSettings, DriverBrowser, DriverContext, DriverRequest } from '../../../driver.js'
import { BidiRouter } from '../../bidi-router.js'
import { bidiText, type CallFrame, errorAt, locationOf } from '../../messages.js'
import type { Remote } from '../remote.js'
import type { BidiConnection } from './connection.js'
import { BidiContext } from './context.js'
import { BidiFrame } from './frame.js'
import { forwardRequests } from './network.js'
import { unblockPopups } from './popups.js'
import { BidiTab } from './tab.js'
import type { RemoteValue } from './values.js'

interface ContextEvent {
  context: string
  parent?: string | null
  userContext: string
}

interface PromptEvent {
  context: string
  type: string
  message: string
  defaultValue?: string
  handler?: string
}

interface LogEvent {
  source: { context?: string }
  type: string
  args?: RemoteValue[]
  stackTrace?: { callFrames: CallFrame[] }
  level: string
  method?: string
  text: string | null
}

/** One WebDriver session, in which each test gets a user context. It routes the session's events to them. */
export class BidiBrowser implements DriverBrowser {
  readonly shared = false
  // The browser may have a screen, on which a spare context's window would cover the test's.
  readonly noSpareContext = true
  readonly contexts = new Map<string, BidiContext>()
  readonly frames = new Map<string, BidiFrame>()
  readonly router: BidiRouter
  readonly openRequest: (id: string) => DriverRequest | undefined
  active: BidiContext | undefined

  constructor(
    readonly remote: Remote,
    readonly connection: BidiConnection,
    readonly persistent: boolean,
  ) {
    connection.on('close', () => {
      for (const context of this.contexts.values()) context.listener.browserGone()
    })
    connection.on('browsingContext.contextCreated', (event: ContextEvent) => this.adopt(event))
    connection.on('browsingContext.contextDestroyed', (event: ContextEvent) => this.frames.get(event.context)?.detach())
    connection.on('browsingContext.domContentLoaded', ({ context, url }: { context: string; url: string }) => {
      if (url !== 'about:blank') this.frames.get(context)?.tab.firstDocument.settle()
    })
    connection.on('browsingContext.userPromptOpened', (event: PromptEvent) => this.#onPrompt(event))
    connection.on('log.entryAdded', (event: LogEvent) => this.#onLog(event))
    // The user's own commands, like steps, see only the windows of the test.
    remote.replaceCommand('getWindowHandles', async () => [...(this.active?.open ?? [])].map(tab => tab.mainFrame.id))
    remote.replaceCommand('createWindow', async () => ({
      handle: (await this.active?.newTab())?.mainFrame.id,
      type: 'tab',
    }))
    unblockPopups(connection)
    this.openRequest = forwardRequests(connection, this.frames)
    this.router = new BidiRouter(connection)
  }

  #onLog({ source, type, level, method, text: given, args, stackTrace }: LogEvent): void {
    const tab = this.frames.get(source.context ?? '')?.tab
    const text = given ?? ''
    const location = locationOf(stackTrace?.callFrames[0])
    const details = () => ({ tab, location, text: args && bidiText(args, text), isError: type === 'javascript' })
    tab?.context.listener.log(text, method ?? level, text, details)
    if (type === 'javascript') tab?.context.listener.pageError(errorAt(tab, text, stackTrace?.callFrames))
  }

  #onPrompt({ context, type, message, defaultValue, handler = 'ignore' }: PromptEvent): void {
    // The driver accepts a `beforeunload` prompt by itself.
    if (handler !== 'ignore') return
    const params = { context, ...(defaultValue && { userText: defaultValue }) }
    const answer = (accept: boolean) =>
      this.connection.send<void>('browsingContext.handleUserPrompt', { ...params, accept })
    this.frames.get(context)?.tab.context.listener.dialog({ type, message, answer })
  }

  get native(): unknown {
    return this.remote.native
  }

  get connected(): boolean {
    return this.connection.isOpen && this.remote.isOpen
  }

  /** The frame for a browsing context, unless it belongs to no test. */
  adopt({ context: id, parent, userContext }: ContextEvent): BidiFrame | undefined {
    const known = this.frames.get(id)
    if (known) return known
    const outer = this.frames.get(parent ?? '')
    if (outer) return new BidiFrame(id, outer.tab, outer)
    const context = parent ? undefined : this.contexts.get(userContext)
    return context && new BidiTab(id, context).mainFrame
  }

  async newContext(settings: ContextSettings, listener: ContextListener): Promise<DriverContext> {
    const { connection } = this
    const isFirst = this.persistent && settings.main
    const { userContext } = isFirst
      ? { userContext: 'default' }
      : await connection.send<{ userContext: string }>('browser.createUserContext', {})
    const context = new BidiContext(this, userContext, settings, listener)
    this.contexts.set(userContext, context)
    await context.prepare()
    if (isFirst) {
      const tree = await connection.send<{ contexts: ContextEvent[] }>('browsingContext.getTree', { maxDepth: 0 })
      for (const each of tree.contexts) this.adopt(each)
    }
    return context
  }

  async close(): Promise<void> {
    await this.remote.close()
    this.connection.close()
  }
}
