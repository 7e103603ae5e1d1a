// Reads and restores cookies and web storage, in the form of Playwright's storage state.
import { resolve } from 'node:path'
import { hasFields } from '../../assertions/arguments.js'
import { codeOf, projectFolders, RunthroughError, readJsonFile, reveal } from '../../kernel/public.js'
import type { Cookie, Decision, DriverFrame, DriverTab } from '../driver.js'
import { unsupported } from '../drivers/capabilities.js'
import type { WebSession } from '../session/session.js'
import type { OriginStorage, SavedStorage } from './types.js'

/** An empty page is made up at this path, so that an origin's storage can be reached without asking its server. */
export const BLANK_PATH = '/__runthrough_storage__'
export const BLANK_PAGE = { headers: { 'content-type': 'text/html' }, body: '<link rel="icon" href="data:,">' }

const AREAS = ['localStorage', 'sessionStorage'] as const
const isListOf = (list: unknown, accepts: (item: never) => unknown): boolean =>
  list === undefined || (Array.isArray(list) && list.every(item => hasFields(item) && accepts(item as never)))
const isItem = ({ name, value }: Record<string, unknown>) => typeof name === 'string' && typeof value === 'string'

function faultOf(state: SavedStorage): string | undefined {
  if (!hasFields(state) || !('cookies' in state || 'origins' in state)) return 'It has neither "cookies" nor "origins".'
  const isCookie = (cookie: Record<string, unknown>) => isItem(cookie) && (cookie.domain || cookie.url)
  if (!isListOf(state.cookies, isCookie)) return 'Each of its cookies needs a name, a value and a domain.'
  if (!isListOf(state.origins, ({ origin }: OriginStorage) => URL.canParse(origin)))
    return 'Each of its origins needs an "origin" such as "https://example.com".'
  const bad = state.origins?.find(each => !AREAS.every(area => isListOf(each[area], isItem)))
  return bad && `The storage of ${bad.origin} must be a list of { name, value }, both strings.`
}

/** The state that the option `storageState` holds or names, with every list that may be left out. */
export function loadStorage(option: unknown): SavedStorage {
  const path = typeof option === 'string' ? resolve(projectFolders().root, option) : undefined
  const state = (path ? readJsonFile(path) : reveal(option)) as SavedStorage | undefined
  const fault = state === undefined ? 'There is no such file.' : faultOf(state)
  if (fault || !state) {
    throw new RunthroughError(`The option "storageState"${path ? `, ${path},` : ''} cannot be used. ${fault}`, {
      code: 'INVALID_OPTION',
      hint: "Save one with I.grabStorageState({ path: 'state.json' }).",
    })
  }
  const origins = (state.origins ?? []).map(each => ({ localStorage: [], ...each }))
  return { ...state, cookies: state.cookies ?? [], origins }
}

/** A cookie with the fields that every driver takes back. One that names no `sameSite` counts as `Lax`. */
export function savedCookie({
  name,
  value,
  domain,
  path,
  expires = -1,
  httpOnly = false,
  secure = false,
  sameSite,
}: Cookie): Cookie {
  const isNamed = sameSite === 'Strict' || (sameSite === 'None' && secure)
  return { name, value, domain, path, expires, httpOnly, secure, sameSite: isNamed ? sameSite : 'Lax' }
}

async function visit(session: WebSession, tab: DriverTab, url: string): Promise<void> {
  const options = { waitUntil: ['load' as const], timeout: session.options.getPageTimeout }
  await session.wait(tab.goto(url, options), { anyTab: true })
}

/** Fills a context that no test has used yet. */
export async function restoreStorage(session: WebSession, option: unknown, driver: string): Promise<void> {
  const { cookies = [], origins = [] } = loadStorage(option)
  const { browser, context, tab } = session
  if (!context.route) throw unsupported(browser.name ?? driver, 'storageState')
  const areas = browser.appliesOptions ? (['sessionStorage'] as const) : AREAS
  if (!browser.appliesOptions) {
    if (origins.some(each => (each as { indexedDB?: unknown[] }).indexedDB?.length))
      throw unsupported(browser.name ?? driver, 'indexedDB')
    if (cookies.length > 0) await session.wait(context.setCookies(cookies))
  }
  const filled = origins.filter(each => areas.some(area => each[area]?.length))
  if (filled.length === 0) return
  const answer: Decision = { action: 'answer', status: 200, ...BLANK_PAGE, body: Buffer.from(BLANK_PAGE.body) }
  const uninstall = await session.wait(context.route(async () => answer))
  try {
    for (const each of filled) {
      await visit(session, tab, new URL(BLANK_PATH, each.origin).href)
      const fill = areas.map(
        area => `${JSON.stringify(each[area] ?? [])}.forEach(it => ${area}.setItem(it.name, it.value))`,
      )
      await session.wait(tab.mainFrame.evaluate(`void [${fill}]`, 'isolated'))
    }
    await visit(session, tab, 'about:blank')
  } finally {
    await session.wait(uninstall())
  }
  session.logs.flush()
}

const READ = `(() => {
  const itemsOf = area => Array.from({ length: area.length }, (_, index) => area.key(index)).sort()
    .map(name => ({ name, value: area.getItem(name) }))
  try {
    // A frame of another site has a partition of its own, which a restored state would not reach.
    if (/^http/.test(origin) && top.origin === origin)
      return JSON.stringify({ origin, localStorage: itemsOf(localStorage), sessionStorage: itemsOf(sessionStorage) })
  } catch {}
})()`

async function storageIn(session: WebSession, frame: DriverFrame): Promise<OriginStorage[]> {
  const read = () => session.wait(frame.evaluate(READ, 'isolated'), { anyTab: true })
  const json = await read().catch(error => (codeOf(error) === 'DOCUMENT_GONE' ? read() : Promise.reject(error)))
  return json ? [JSON.parse(json)] : []
}

/** Adds the session storage of the open tabs. Where tabs show the same origin, that of the current one counts. */
export async function withSessionStorage(session: WebSession, origins: OriginStorage[]): Promise<OriginStorage[]> {
  const byOrigin = new Map(origins.map(each => [each.origin, each]))
  const tabs = await session.tabs()
  for (const tab of [...tabs.filter(each => each !== session.tab), ...tabs.filter(each => each === session.tab)]) {
    for (const { origin, localStorage, sessionStorage } of await storageIn(session, tab.mainFrame)) {
      if (sessionStorage?.length)
        byOrigin.set(origin, { origin, localStorage, ...byOrigin.get(origin), sessionStorage })
    }
  }
  return [...byOrigin.values()]
}

/** The local storage of each origin that the context has visited. `makeUpPages` starts to answer `BLANK_PATH`. */
export async function readLocalStorage(
  session: WebSession,
  makeUpPages: () => Promise<void>,
): Promise<OriginStorage[]> {
  const found = new Map<string, OriginStorage>()
  const note = async ({ mainFrame }: DriverTab) => {
    for (const { origin, localStorage } of await storageIn(session, mainFrame))
      found.set(origin, { origin, localStorage })
  }
  for (const tab of await session.tabs()) await note(tab)
  const closed = [...session.origins].filter(origin => !found.has(origin))
  if (closed.length > 0) {
    await makeUpPages()
    const tab = await session.wait(session.context.newTab(), { anyTab: true })
    try {
      for (const origin of closed) await visit(session, tab, origin + BLANK_PATH).then(() => note(tab))
    } finally {
      await session.wait(tab.close(), { anyTab: true })
      if (session.isTabOpen) await session.wait(session.tab.bringToFront())
    }
  }
  return [...found.values()].filter(each => each.localStorage?.length)
}
