import { definePlugin } from '../../kernel/public.js'
import { findHelpers } from '../../web/browser-helper.js'

/** The option `cookies` of a Feature or a Scenario. */
export const cookies = definePlugin({
  name: 'cookies',
  setup(kernel) {
    kernel.events.on('test.before', test => {
      const cookies = test.opts.cookies ?? test.parent.opts.cookies
      // Only the kernel that runs the test has a browser for it.
      if (!cookies || kernel.store.dryRun || kernel.recorder.test !== test) return
      const [helper] = findHelpers(kernel, 'amOnPage', 'saveScreenshot')
      if (helper) kernel.recorder.add('set the cookies of the scenario', () => helper.setCookie(cookies))
      else kernel.output.warn(`The option "cookies" of "${test.title}" has no effect without a browser helper.`)
    })
  },
})
