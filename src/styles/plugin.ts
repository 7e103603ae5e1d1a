import type { PlainObject } from '../base/objects.js'
import type { Kernel } from '../kernel/kernel.js'
import { definePlugin } from '../kernel/plugin.js'
import { collectMarking } from './marker/collect.js'
import type { MarkSettings } from './marker/types.js'
import { collectPlans } from './plan/files.js'
import { collectSpec } from './spec/collect.js'

declare module '../kernel/config.js' {
  interface Config {
    /** `logDir` is where specs write their logs. The default is `./logs`. */
    specs?: { logDir?: string }
    /** What marking modules mark, relative to the config file, unless they export `PAGE`; and the limits. */
    marking?: MarkSettings & { page?: string | readonly string[] }
  }
  interface Options {
    /** Opens the reloading shell at a failure, or with `'wait'` before the first step. */
    dev?: boolean | 'wait'
    /** Takes the place of the config's `specs.logDir`. */
    logDir?: string
  }
}

interface Closable {
  close(): Promise<void>
}

/** Gives a function that makes a thing at its first call, and lists it in `made`. */
function onFirstUse<T extends Closable>(made: Promise<Closable>[], make: () => Promise<T>): () => Promise<T> {
  let thing: Promise<T> | undefined
  return () => {
    if (!thing) {
      thing = make()
      made.push(thing)
    }
    return thing
  }
}

function addShell(kernel: Kernel): void {
  let shells: import('../plugins/debug/stepper/attach.js').Shells | undefined
  kernel.hooks.selectTests.tapPromise({ name: 'shell', stage: 1000 }, async tests => {
    shells ??= new (await import('../plugins/debug/stepper/attach.js')).Shells(kernel)
    shells.adopt(tests)
    return tests
  })
}

/** Plans, specs and marking modules, and the reloading shell. */
export const moreStyles = definePlugin<PlainObject, Promise<Closable>[]>({
  name: 'styles',
  setup(kernel) {
    const { collectFile } = kernel.hooks
    const made: Promise<Closable>[] = []
    const specs = onFirstUse(made, async () => new (await import('./spec/runner.js')).SpecRunner(kernel))
    const marking = onFirstUse(made, async () => new (await import('./marker/runner.js')).MarkingRunner(kernel))
    collectFile.tap('plans', file => collectPlans(kernel, file))
    collectFile.tap('specs', file => collectSpec(file, async (spec, test) => (await specs()).run(spec, test)))
    collectFile.tap('marking', file => collectMarking(kernel, file, async (...args) => (await marking()).run(...args)))
    if (kernel.opts.dev) addShell(kernel)
    return made
  },
  dispose: made => Promise.all(made.map(async thing => (await thing).close())),
})
