// What Puppeteer does differently, or not at all, when it drives Firefox over WebDriver BiDi.
import type { BrowserContext, HTTPRequest, Page } from 'puppeteer-core'
import type { ContextSettings, DriverContext, InputEvent, RequestDecider, Uninstall } from '../../driver.js'
import { type ActionSource, InputDevices } from '../actions.js'
import type { BidiEmulation } from '../bidi-emulation.js'
import { type BidiChannel, BidiRouter, bidiRequest, type NetworkEvent } from '../bidi-router.js'
import { FirstDocument } from '../first-document.js'
import { hopId } from '../headers.js'
import type { PuppeteerTab } from '../puppeteer/tab.js'

interface BrowsingContext {
  id: string
  parent?: unknown
  performActions(actions: ActionSource[]): Promise<void>
}

interface Session {
  send(method: string, params: object): Promise<{ result: object }>
  on(event: string, listener: (event: { context: string }) => void): unknown
  off(event: string, listener: (event: { context: string }) => void): unknown
}

interface UserContext {
  id: string
  browser: { session: Session }
}

/**
 * Sends a tab's input as W3C actions. Puppeteer's own mouse and keyboard would take a round trip for each event, and
 * lack some keys. Undefined for a page that is not driven over BiDi.
 */
export function bidiInput(page: Page): ((events: InputEvent[]) => Promise<void>) | undefined {
  const { browsingContext } = page.mainFrame() as { browsingContext?: BrowsingContext }
  if (!browsingContext) return undefined
  const devices = new InputDevices()
  const evaluate = async (expression: string) => {
    for (const frame of page.frames()) {
      await frame.evaluate(`if (document.hasFocus() && !document.activeElement?.contentWindow) ${expression}`)
    }
  }
  return events => devices.send(events, { perform: source => browsingContext.performActions([source]), evaluate })
}

/** Puppeteer reports no resource type over BiDi. Firefox names one in a header, but only to secure and local sites. */
export function bidiResourceType(request: HTTPRequest): string {
  if (request.isNavigationRequest()) return 'document'
  const { 'sec-fetch-dest': destination, accept = '' } = request.headers()
  if (accept.startsWith('text/css')) return 'stylesheet'
  if (accept.startsWith('image/')) return 'image'
  if (destination === 'font' || accept.includes('font')) return 'font'
  return destination === 'script' || (!destination && /\.m?js($|\?)/.test(request.url())) ? 'script' : 'fetch'
}

export function watchFirstDocument(page: Page): FirstDocument {
  const first = new FirstDocument()
  const note = (isPending: boolean) => (request: HTTPRequest) =>
    request.isNavigationRequest() && first.requested(isPending)
  page.on('request', note(true)).on('requestfinished', note(false)).on('requestfailed', note(false))
  page.on('domcontentloaded', () => page.url() !== 'about:blank' && first.settle()).on('close', () => first.settle())
  return first
}

/** Queues resizes. Firefox never answers one that a second overtakes, such as Puppeteer's own for a new tab. */
export function serializeResizes(page: Page): void {
  const resize = page.setViewport.bind(page)
  let last: Promise<unknown> = Promise.resolve()
  page.setViewport = viewport => {
    const done = last.then(() => resize(viewport))
    last = done.catch(() => {})
    return done
  }
}

export const isBidi = (context: BrowserContext): boolean => 'userContext' in context

/** Over BiDi, Puppeteer announces each frame as a page too. */
export const isBidiFrame = (page: Page): boolean =>
  !!(page.mainFrame() as { browsingContext?: BrowsingContext }).browsingContext?.parent

const userContextOf = (context: BrowserContext) => (context as unknown as { userContext: UserContext }).userContext

/** Puppeteer adds a script to one tab, which is too late for a tab that a page opens. Resolves to a remover. */
export async function bidiPreload(context: BrowserContext, source: string): Promise<() => Promise<unknown>> {
  const { id, browser } = userContextOf(context)
  const script = { functionDeclaration: `() => {${source}\n}`, userContexts: [id] }
  const { result } = await browser.session.send('script.addPreloadScript', script)
  return async () => browser.session.send('script.removePreloadScript', result)
}

export async function bidiEmulation(
  context: DriverContext & { native: BrowserContext },
  settings: ContextSettings,
  tabs: () => PuppeteerTab[],
): Promise<BidiEmulation> {
  const { id, browser } = userContextOf(context.native)
  const send = async (method: string, params: object) => (await browser.session.send(method, params)).result
  const tabIds = () => tabs().map(tab => Reflect.get(tab.native.mainFrame(), '_id') as string)
  return new (await import('../bidi-emulation.js')).BidiEmulation(context, settings, id, send, tabIds)
}

const routers = new WeakMap<Session, BidiRouter>()

/** Puppeteer's own interception is for one tab, and cannot hold a response. */
export function routeOverBidi(
  context: BrowserContext,
  tabs: () => PuppeteerTab[],
  decide: RequestDecider,
): Promise<Uninstall> {
  const { session } = userContextOf(context).browser
  const channel = {
    send: async (method, params) => (await session.send(method, params)).result,
    on: (event, listener) => session.on(event, listener as never),
  } as BidiChannel
  const router = routers.get(session) ?? new BidiRouter(channel)
  routers.set(session, router)
  const claim = (event: NetworkEvent) => {
    const [owner] = tabs().flatMap(tab => tab.ownerOf(event.context ?? '') ?? [])
    const { request, method, url } = event.request
    const navigates = event.navigation ? owner?.frame : undefined
    return owner && { ...bidiRequest(channel, event), id: hopId(request, method, url), tab: owner.tab, navigates }
  }
  return router.add({ claim, decide })
}

/** Over BiDi a request pauses once for all who intercept it. What a test's mock lets through unchanged goes on to plugins. */
export function passToRouter(page: Page, request: HTTPRequest): void {
  const send = request.continue.bind(request)
  request.continue = async (overrides, ...rest) => {
    // The router hears of the request just after Puppeteer does.
    await Promise.resolve()
    const router = overrides ? undefined : routers.get(userContextOf(page.browserContext()).browser.session)
    if (!router?.takeOver(Reflect.get(request, 'id') as string)) await send(overrides, ...rest)
  }
}

export async function bidiDownloadTo(context: BrowserContext, destinationFolder: string): Promise<void> {
  const { id, browser } = userContextOf(context)
  const downloadBehavior = { type: 'allowed', destinationFolder }
  await browser.session.send('browser.setDownloadBehavior', { downloadBehavior, userContexts: [id] })
}

/** Puppeteer goes on waiting for a navigation that has become a download. This rejects when it does. */
export function unlessDownload(page: Page, navigation: Promise<unknown>): Promise<unknown> {
  const { browsingContext } = page.mainFrame() as { browsingContext?: BrowsingContext }
  if (!browsingContext) return navigation
  const { session } = userContextOf(page.browserContext()).browser
  return new Promise((resolve, reject) => {
    const onDownload = ({ context }: { context: string }) => {
      if (context === browsingContext.id) reject(new Error('Download is starting'))
    }
    session.on('browsingContext.downloadWillBegin', onDownload)
    navigation.then(resolve, reject).finally(() => session.off('browsingContext.downloadWillBegin', onDownload))
  })
}
