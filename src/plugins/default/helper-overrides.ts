import type { Helper, Kernel, Suite, Test } from '../../kernel/public.js'
import { deepCopy, deepMerge, definePlugin, didYouMean, isPlainObject, RunthroughError } from '../../kernel/public.js'

type Undo = () => unknown

/** Applies `.config()`, and options under a helper's name, while their test or suite hook runs. */
export const helperOverrides = definePlugin({
  name: 'helperOverrides',
  setup(kernel) {
    const { hooks, events, recorder } = kernel
    hooks.wrapAttempt.tap('helperOverrides', (next, test) => {
      if (overridesOf(kernel, test).length + overridesOf(kernel, test.parent).length === 0) return next
      return async () => {
        const undo: Undo[] = []
        try {
          for (const subject of [test.parent, test]) await apply(kernel, subject, undo)
          await next()
        } finally {
          await revert(undo)
        }
      }
    })

    const forSuiteHook: Undo[] = []
    events.on(
      'hook.start',
      ({ test, suite }) => test ?? recorder.add('override helper config', () => apply(kernel, suite, forSuiteHook)),
    )
    events.on('hook.finished', ({ test }) => test ?? recorder.add('restore helper config', () => revert(forSuiteHook)))
  },
})

function overridesOf({ container }: Kernel, { opts, config }: Suite | Test): [string, unknown][] {
  const underName = Object.entries(opts).filter(([name, value]) => isPlainObject(value) && container.helpers(name))
  return [...underName, ...Object.entries(config)]
}

async function apply(kernel: Kernel, subject: Suite | Test, undo: Undo[]): Promise<void> {
  const helpers = kernel.container.helpers() as Record<string, Partial<Helper>>
  for (const [key, given] of overridesOf(kernel, subject)) {
    const name = key === '0' ? (Object.keys(helpers)[0] ?? '') : key
    const helper = helpers[name]
    if (!helper?._setConfig) {
      const reason = helper
        ? 'has no _setConfig method'
        : `is not in the config.${didYouMean(name, Object.keys(helpers))}`
      throw new RunthroughError(`"${subject.title}" overrides the helper "${name}", which ${reason}`, {
        code: 'UNKNOWN_HELPER',
      })
    }
    const overrides: object = (typeof given === 'function' ? await given(subject) : given) ?? {}
    const before = helper.options ?? helper.config ?? {}
    undo.push(() => helper._setConfig?.(before))
    await helper._setConfig(deepMerge(deepCopy(before), overrides))
  }
}

async function revert(undo: Undo[]): Promise<void> {
  for (const restore of undo.splice(0).reverse()) await restore()
}
