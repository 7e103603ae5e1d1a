import { definePlugin } from '../../kernel/public.js'

/** Takes a screenshot of each failure, whether or not the `screenshot` plugin is on. */
export const failureScreenshot = definePlugin({
  name: 'failureScreenshot',
  setup(kernel) {
    kernel.hooks.failure.tapPromise('screenshot', async (failure, test) => {
      if (!Object.values(kernel.container.helpers()).some(helper => 'saveScreenshot' in helper)) return
      await (await import('../optional/screenshot.js')).screenshotFailure(kernel, failure, test)
    })
  },
})
