import type { PlainObject } from '../../kernel/public.js'
import { actor, currentKernel, definePlugin, Helper, inject, secret, stages } from '../../kernel/public.js'

declare module '../../kernel/config.js' {
  interface Config {
    /** Leave out the globals that can be imported instead. Those that declare tests stay, with `inject`, `share` and `pause`. */
    noGlobals?: boolean
  }
}

const IMPORTABLE = [
  'Helper',
  'codecept_helper',
  'actor',
  'Actor',
  'codecept_actor',
  'secret',
  'within',
  'session',
  'locate',
  'DataTable',
  'tryTo',
  'retryTo',
]

/** Makes data readable through `inject()`, in every worker unless `local` is set. */
export function share(data: PlainObject, options?: { local?: boolean }): void {
  currentKernel().container.share(data, options)
}

/** The globals that belong to no particular style. */
export const commonGlobals = definePlugin({
  name: 'globals',
  setup(kernel) {
    kernel.registerGlobals({
      Helper,
      codecept_helper: Helper,
      actor,
      Actor: actor,
      codecept_actor: actor,
      inject,
      share,
      secret,
      codecept_debug: (message: unknown) => currentKernel().output.debug(message),
      debugMode: kernel.store.debugMode,
    })
    kernel.hooks.config.tap({ name: 'globals', stage: stages.config.read }, ({ noGlobals = false }) => {
      Object.assign(kernel.store, { noGlobals })
      if (noGlobals) kernel.registerGlobals(Object.fromEntries(IMPORTABLE.map(name => [name, undefined])))
    })
  },
})
