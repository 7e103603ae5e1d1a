// Brings a Chromium tab back to the state of a fresh context.
import { realClock } from '../../kernel/public.js'
import type { DriverTab } from '../driver.js'
import type { ContextChanges } from './changes.js'
import type { PrimitiveUse } from './reuse-list.js'
import { type TabMonitor, UNSEEN_UNLOAD } from './tab-monitor.js'
import type { DevTools, TabControl } from './tab-reuse.js'

/** How long to wait for a response before a fresh context is the quicker way. */
const RESPONSE_WAIT = 100
/** A worker that is idle stops at once, and one that is busy only after two seconds. */
const WORKER_WAIT = 1500

/** The protocol does not promise to clear every origin in one call, so a cookie of no real site has to go with them. */
const CANARY_URL = 'http://wipe.invalid/'

/** What a blank document can see of its tab. After a wipe it must be what it was in the fresh context. */
const BLANK_STATE = `JSON.stringify({
  URL: location.href,
  name: window.name,
  history: history.length,
  size: [innerWidth, innerHeight, outerWidth, outerHeight, screenX, screenY, screen.width, screen.height],
  zoom: [devicePixelRatio, visualViewport.scale],
  focus: [document.hasFocus(), document.visibilityState],
  navigator: [navigator.userAgent, navigator.languages, navigator.onLine, navigator.maxTouchPoints],
  media: ['print', '(prefers-color-scheme: dark)', '(prefers-reduced-motion)', '(forced-colors)'].map(it => matchMedia(it).matches),
  browser: 'chrome' in window ? 'full' : 'shell',
})`

const PERMISSIONS = [
  ...['geolocation', 'notifications', 'camera', 'microphone', 'clipboard-read', 'midi', 'idle-detection'],
  ...['local-fonts', 'window-management', 'local-network-access', 'pointer-lock', 'keyboard-lock'],
]

const READ_PERMISSIONS = `Promise.all((isSecureContext ? ${JSON.stringify(PERMISSIONS)} : []).map(name =>
  navigator.permissions.query({ name }).then(({ state }) => state === 'denied' && name, () => false),
)).then(names => JSON.stringify({ origin, denied: names.find(Boolean) }))`

export type BlankState = Record<string, unknown>

/** The libraries evaluate with a user gesture, which would be a change of its own. */
export async function blankStateOf(devTools: DevTools, first = ''): Promise<BlankState> {
  const { result } = await devTools.send('Runtime.evaluate', { expression: `${first};${BLANK_STATE}` })
  return JSON.parse(result.value)
}

export interface Wipe {
  tab: DriverTab
  control: TabControl
  monitor: TabMonitor
  fresh: BlankState
  use: PrimitiveUse
  changes: ContextChanges
}

async function waitWhile(isPending: () => boolean, ms: number): Promise<void> {
  const end = realClock.now() + ms
  while (isPending() && realClock.now() < end) await new Promise(resolve => realClock.setTimeout(resolve, 2))
}

/** The full browser refuses each prompt for a permission and remembers that for the origin. The shell keeps nothing. */
async function rememberedPermission({ tab, monitor, fresh }: Wipe): Promise<string | undefined> {
  if (fresh.browser === 'shell' || monitor.origins.size === 0) return undefined
  const { origin, denied } = JSON.parse(String(await tab.mainFrame.evaluate(READ_PERMISSIONS, 'isolated')))
  if (monitor.origins.size > 1 || !monitor.origins.has(origin))
    return 'the tab left an origin that may have asked for a permission'
  return denied && `the permission ${denied} was denied`
}

/** Only when the document unloads in its own frame is it the renderer that ends a pending call, and with these words. */
function observeUnload(devTools: DevTools): Promise<boolean> {
  const pending = { expression: 'window.forever = new Promise(() => {})', awaitPromise: true }
  return devTools.send('Runtime.evaluate', pending).then(
    () => false,
    error => error.message.includes('Execution context was destroyed'),
  )
}

/** Resolves to the reason why the tab cannot be reused, or to undefined once it is clean. */
export async function wipe(work: Wipe): Promise<string | undefined> {
  const { tab, control, monitor, fresh, use, changes } = work
  const { devTools } = control
  const obstacle = () => changes.lasting ?? monitor.obstacle
  const toBlank = () => tab.goto('about:blank', { waitUntil: ['domcontentloaded'], timeout: 0 })
  const known = changes.lasting ?? monitor.lasting ?? (use.holdsInput ? 'a key or a button was still held' : undefined)
  const early = known ?? (await rememberedPermission(work))
  if (early) return early

  // 1. Unload the page with its scripts off, so that it starts nothing, writes nothing and asks nothing as it goes.
  await devTools.send('Emulation.setScriptExecutionDisabled', { value: true })
  // The library takes a new tab's pointer to be at the origin.
  const toOrigin = () => withoutFrameWait(devTools, tab.input([{ type: 'move', x: 0, y: 0 }]))
  const moving = use.movedPointer && toOrigin().catch(() => changes.add('the pointer did not move'))
  await waitWhile(() => monitor.awaitsResponse, RESPONSE_WAIT)
  monitor.testEnded()
  const [isObserved] = await Promise.all([observeUnload(devTools), toBlank()])
  if (!isObserved) return UNSEEN_UNLOAD
  await Promise.all([
    devTools.send('Emulation.setScriptExecutionDisabled', { value: false }),
    waitWhile(() => monitor.workers.size > 0, WORKER_WAIT),
    moving,
    devTools.send('Network.setCookie', { name: 'canary', value: '1', url: CANARY_URL }),
  ])
  const left = obstacle() ?? (monitor.workers.size > 0 ? 'a worker was still busy' : undefined)
  if (left) return left

  // 2. Undo what the test set. A mock goes only now, or a request that it held would reach the server.
  // The test's init scripts have run in the blank document, so that one goes too.
  if (await changes.undo()) await toBlank()

  // 3. Clear what is stored. For Chromium an opaque origin means every origin, with its partitions, session storage and
  // cookies. The cache takes with it preflights, redirects and HSTS.
  await Promise.all([
    devTools.send('Storage.clearDataForOrigin', { origin: '*', storageTypes: 'all' }),
    devTools.send('Network.clearBrowserCache'),
    devTools.send('Page.resetNavigationHistory'),
    control.reset(),
    use.movedPointer && parkPointer(devTools),
  ])

  // 4. Compare.
  const [state, { cookies }] = await Promise.all([
    blankStateOf(devTools, `window.name = ''`),
    devTools.send('Network.getCookies', { urls: [CANARY_URL] }),
  ])
  if (cookies.length > 0) return 'this browser does not clear every origin at once'
  const differing = Object.keys(fresh).find(key => JSON.stringify(state[key]) !== JSON.stringify(fresh[key]))
  return differing ? `after the wipe, the tab differed from a fresh one in its ${differing}` : obstacle()
}

/**
 * Puts the pointer outside the page, where it hovers over nothing. Chromium cannot forget a position, and the next move
 * reports its distance from there, so a new tab's pointer is put there too.
 */
export function parkPointer(devTools: DevTools): Promise<void> {
  return withoutFrameWait(devTools, devTools.send('Input.dispatchMouseEvent', { type: 'mouseMoved', x: -1, y: -1 }))
}

/** Chromium holds a move back until the next frame, unless other input follows. Releasing no button does nothing else. */
async function withoutFrameWait(devTools: DevTools, move: Promise<unknown>): Promise<void> {
  await Promise.all([move, devTools.send('Input.dispatchMouseEvent', { type: 'mouseReleased', x: -1, y: -1 })])
}
