import { definePlugin, type PlainObject } from '../../kernel/public.js'
import { collectMarking } from './collect.js'
import type { MarkingRunner } from './runner.js'
import type { MarkSettings } from './types.js'

declare module '../../kernel/config.js' {
  interface Config {
    /** What marking modules mark, relative to the config file, unless they export `PAGE`; and the limits. */
    marking?: MarkSettings & { page?: string | readonly string[] }
  }
}

/** Page-marking modules. */
export const markerStyle = definePlugin<PlainObject, { runner?: Promise<MarkingRunner> }>({
  name: 'marking',
  setup(kernel) {
    const loaded: { runner?: Promise<MarkingRunner> } = {}
    const runner = () => (loaded.runner ??= import('./runner.js').then(module => new module.MarkingRunner(kernel)))
    kernel.hooks.collectFile.tap('marking', file =>
      collectMarking(kernel, file, async (...args) => (await runner()).run(...args)),
    )
    return loaded
  },
  dispose: async ({ runner }) => (await runner)?.close(),
})
