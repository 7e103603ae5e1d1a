import { registerDriverHelpers } from '../helpers/browser/register.js'
import { definePlugin } from '../kernel/plugin.js'
import { closeSessions, session, within } from './blocks.js'
import { locate } from './locators/locator.js'

const screenshots = () => import('../plugins/optional/screenshot.js')

/** The browser's part of a kernel. Steps, drivers and the browser library load only if a config names a helper. */
export const webSupport = definePlugin({
  name: 'web',
  setup(kernel) {
    kernel.registerHelper('Puppeteer', () => import('../helpers/browser/puppeteer.js'))
    registerDriverHelpers(kernel)
    kernel.registerGlobals({ within, session, locate })
    for (const event of ['test.before', 'test.after', 'suite.after'] as const) {
      kernel.events.on(event, () => closeSessions(kernel))
    }

    for (const name of ['screenshot', 'screenshotOnFail']) {
      kernel.registerPlugin(name, async () => (await screenshots()).screenshotPlugin)
    }
    kernel.hooks.failure.tapPromise('screenshot', async (failure, test) => {
      if (!Object.values(kernel.container.helpers()).some(helper => 'saveScreenshot' in helper)) return
      await (await screenshots()).screenshotFailure(kernel, failure, test)
    })
  },
})
