import type { Page } from 'puppeteer-core'
import type { TabReuse } from '../../session/tab-reuse.js'
import type { PuppeteerOptions } from './launch.js'

export const puppeteerReuse: TabReuse<PuppeteerOptions> = {
  undoneEmulation: ['locale', 'userAgent', 'hasTouch', 'isMobile'],

  obstacle({ browser, trace }) {
    if (browser === 'firefox') return 'only Chromium can be wiped'
    return trace ? 'the option "trace" is set' : undefined
  },

  async connect(tab) {
    const page = tab.native as Page
    const viewport = page.viewport()
    return {
      devTools: await page.createCDPSession(),
      async reset() {
        if (page.viewport() !== viewport) await page.setViewport(viewport)
      },
    }
  },
}
