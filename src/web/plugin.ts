import { definePlugin } from '../kernel/public.js'
import { closeSessions, session, within } from './blocks.js'
import { addWebToHelpers } from './helper-access.js'
import { locate } from './locators/locator.js'
import { describeChoices } from './page/choices.js'

addWebToHelpers()

/** `within`, `session` and `locate`, and a failure's note on locators that matched several elements. */
export const webSupport = definePlugin({
  name: 'web',
  setup(kernel) {
    kernel.registerGlobals({ within, session, locate })
    kernel.hooks.failure.tap('choices', (failure, test) => {
      failure.details.push(...describeChoices(test))
    })
    for (const event of ['test.before', 'test.after', 'suite.after'] as const) {
      kernel.events.on(event, () => closeSessions(kernel))
    }
  },
})
