import { definePlugin } from '../../kernel/public.js'
import { findHelpers } from '../../web/browser-helper.js'

/** Takes a screenshot of each failure, whether or not the `screenshot` plugin is on. */
export const failureScreenshot = definePlugin({
  name: 'failureScreenshot',
  setup(kernel) {
    kernel.hooks.failure.tapPromise('screenshot', async (failure, test) => {
      if (findHelpers(kernel, 'saveScreenshot').length === 0) return
      await (await import('../optional/screenshot.js')).screenshotFailure(kernel, failure, test)
    })
  },
})
