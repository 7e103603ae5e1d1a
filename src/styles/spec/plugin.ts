import { definePlugin, type PlainObject } from '../../kernel/public.js'
import { kernelRecordsOf } from '../../reporters/record/records.js'
import { collectSpec } from './collect.js'
import type { SpecRunner } from './runner.js'

declare module '../../kernel/config.js' {
  interface Config {
    /** `logDir` is where specs write their logs. The default is `./logs`. */
    specs?: { logDir?: string }
  }
  interface Options {
    /** Takes the place of the config's `specs.logDir`. */
    logDir?: string
  }
}

/** miss-piggy's specs. */
export const specStyle = definePlugin<PlainObject, { runner?: Promise<SpecRunner> }>({
  name: 'specs',
  setup(kernel) {
    const loaded: { runner?: Promise<SpecRunner> } = {}
    const runner = () => (loaded.runner ??= import('./runner.js').then(module => new module.SpecRunner(kernel)))
    kernel.hooks.collectFile.tap('specs', file => {
      const { length } = file.suites
      collectSpec(file, async (spec, test) => (await runner()).run(spec, test))
      if (file.suites.length > length) kernelRecordsOf(kernel).expectsPages = true
    })
    return loaded
  },
  dispose: async ({ runner }) => (await runner)?.close(),
})
