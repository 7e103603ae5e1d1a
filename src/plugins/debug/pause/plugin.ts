import { definePlugin } from '../../../kernel/public.js'
import { pause } from './pause.js'

/** `pause()`, and the plugins that call it. The prompt loads when it first opens. */
export const pauseSupport = definePlugin({
  name: 'pauseSupport',
  setup(kernel) {
    kernel.registerGlobals({ pause })
    kernel.registerPlugin('pause', async () => (await import('./auto-pause.js')).pausePlugin)
    kernel.registerPlugin('pauseOnFail', async () => (await import('./auto-pause.js')).pauseOnFail)
  },
})
