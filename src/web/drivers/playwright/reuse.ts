import type { Page, Request } from 'playwright-core'
import type { DevTools, TabReuse } from '../../session/tab-reuse.js'
import { contextOptionsOf, engineOf, type PlaywrightOptions } from './options.js'

/** The options of a context that hold for its whole life, and that a wipe leaves as they are. */
const CONSTANT = [
  ...['viewport', 'screen', 'deviceScaleFactor', 'isMobile', 'hasTouch', 'userAgent', 'defaultBrowserType'],
  ...['locale', 'timezoneId', 'colorScheme', 'reducedMotion', 'forcedColors', 'contrast', 'geolocation'],
  ...['ignoreHTTPSErrors', 'bypassCSP', 'baseURL', 'acceptDownloads', 'strictSelectors', 'serviceWorkers'],
]

/** Newer releases keep a page's recent requests, and have no call that forgets them. */
function forgetRequests(page: Page): () => void {
  let current = new WeakSet<Request>()
  const all = page.requests?.bind(page)
  if (all) {
    page.on('request', request => current.add(request))
    page.requests = async () => (await all()).filter(request => current.has(request))
  }
  return () => {
    current = new WeakSet()
  }
}

export const playwrightReuse: TabReuse<PlaywrightOptions> = {
  // After a locale it sends another Accept-Language, and after touch the page has no hover.
  undoneEmulation: [],

  obstacle(options) {
    if (engineOf(options) !== 'chromium') return 'only Chromium can be wiped'
    const name =
      (['trace', 'recordHar'] as const).find(it => options[it]) ??
      Object.keys(contextOptionsOf(options)).find(it => !CONSTANT.includes(it))
    return name && `the option "${name}" is set`
  },

  async connect(tab) {
    const page = tab.native as Page
    const viewport = page.viewportSize()
    const forget = forgetRequests(page)
    return {
      devTools: (await page.context().newCDPSession(page)) as unknown as DevTools,
      async reset() {
        forget()
        const isResized = viewport && JSON.stringify(page.viewportSize()) !== JSON.stringify(viewport)
        await Promise.all([
          page.clearConsoleMessages?.(),
          page.clearPageErrors?.(),
          isResized && page.setViewportSize(viewport),
        ])
      },
    }
  },
}
