import { definePlugin } from '../kernel/public.js'
import { closeSessions, session, within } from './blocks.js'
import { locate } from './locators/locator.js'

/** `within`, `session` and `locate`. */
export const webSupport = definePlugin({
  name: 'web',
  setup(kernel) {
    kernel.registerGlobals({ within, session, locate })
    for (const event of ['test.before', 'test.after', 'suite.after'] as const) {
      kernel.events.on(event, () => closeSessions(kernel))
    }
  },
})
