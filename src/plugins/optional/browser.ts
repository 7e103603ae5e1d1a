import { definePlugin, type PlainObject, withArguments } from '../../kernel/public.js'
import { browserConfigs, setShown } from '../browser-configs.js'

const BOOLEANS = new Map<unknown, boolean>([
  ['true', true],
  ['false', false],
])

/** Sets options of every browser helper, as in `--plugins browser:show:windowSize=800x600`. */
export default definePlugin({
  name: 'browser',
  setup(kernel, given: PlainObject) {
    const entries = Object.entries(withArguments(given)).filter(([, value]) => value !== undefined && value !== '')
    const {
      hide,
      show = hide ? false : undefined,
      ...options
    } = Object.fromEntries(entries.map(([name, value]) => [name, BOOLEANS.get(value) ?? value]))
    kernel.hooks.config.tap('browser', config => {
      const helpers = browserConfigs(config)
      if (helpers.length === 0 && entries.length > 0) {
        kernel.output.warn('The plugin "browser" has no effect, as the config has no browser helper.')
      }
      for (const helper of helpers) {
        Object.assign(helper, options)
        if (show !== undefined) setShown(helper, Boolean(show))
      }
    })
  },
})
