import { definePlugin } from '../../kernel/public.js'
import { browserConfigs, setShown } from '../browser-configs.js'

declare module '../../kernel/config.js' {
  interface Options {
    /** Show the browser's window, whatever the config says. */
    headed?: boolean
  }
}

/** The option `headed`. It changes the config before the helpers are made. */
export const headed = definePlugin({
  name: 'headed',
  setup({ opts, config }) {
    if (opts.headed) for (const section of browserConfigs(config)) setShown(section, true)
  },
})
