import {
  currentKernel,
  definePlugin,
  describeValue,
  invalidArgument,
  readOptions,
  Step,
  sleep,
} from '../../kernel/public.js'
import { startSection } from '../../styles/scenario/step-options.js'
import { findHelpers } from '../../web/browser-helper.js'

export const autoDelay = definePlugin({
  name: 'autoDelay',
  setup({ hooks, store }, given) {
    const { methods, delayBefore, delayAfter } = readOptions('plugin autoDelay', given, {
      methods: ['click', 'fillField', 'checkOption', 'pressKey', 'doubleClick', 'rightClick'],
      delayBefore: 100,
      delayAfter: 200,
    })
    hooks.wrapStep.tap('autoDelay', (next, step) => {
      if (store.debugMode || !methods.includes(step.helperMethod)) return next
      return async () => {
        await sleep(delayBefore)
        const value = await next()
        await sleep(delayAfter)
        return value
      }
    })
  },
})

/** Starts a section with a heading for the steps that follow. Takes a string, or works as a template tag. */
function comment(text: string | TemplateStringsArray, ...values: unknown[]): void {
  startSection(typeof text === 'string' ? text : String.raw(text, ...values))
}

export const commentStep = definePlugin({
  name: 'commentStep',
  setup(kernel, given) {
    const { registerGlobal } = readOptions('plugin commentStep', given, { registerGlobal: undefined as unknown })
    const name = String(registerGlobal ?? false)
    if (name !== 'false') kernel.registerGlobals({ [name === 'true' ? '__' : name]: comment })
    return comment
  },
})

/** Unlike `eachElement` in `runthrough/els`, this passes the browser library's own elements. */
function forEachElement(
  purpose: string,
  locator: unknown,
  use: (element: never, index: number) => unknown,
): Promise<void> {
  const kernel = currentKernel()
  const [helper] = findHelpers(kernel, '_locate')
  if (!helper || typeof use !== 'function') {
    throw invalidArgument('eachElement() needs a browser helper, and takes a purpose, a locator and a function.')
  }
  const step = new Step('eachElement', [purpose, locator])
  step.toString = () => `${purpose || 'each element'} within ${describeValue(locator)}`
  return kernel.runner.steps.record(step, async () => {
    const errors: unknown[] = []
    for (const [index, element] of (await helper._locate(locator)).entries()) {
      try {
        await use(element as never, index)
      } catch (error) {
        errors.push(error)
      }
    }
    if (errors.length > 0) throw errors[0]
  })
}

export const eachElement = definePlugin({
  name: 'eachElement',
  setup(kernel, given) {
    const { registerGlobal } = readOptions('plugin eachElement', given, { registerGlobal: true })
    if (registerGlobal) kernel.registerGlobals({ eachElement: forEachElement })
    return forEachElement
  },
})
