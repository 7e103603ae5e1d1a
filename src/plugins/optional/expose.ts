import type { Kernel, PlainObject } from '../../kernel/public.js'
import { definePlugin, didYouMean, readOptions, scopedKernel } from '../../kernel/public.js'
import { BROWSER_HELPERS } from '../browser-configs.js'

const RESERVED = ['I', 'test', 'suite']
/** The properties that need no helper's name. */
const SHORT_NAMES = ['page', 'browser', 'browserContext', 'context']

/** Gives tests and `inject()` properties of helpers, such as the browser library's `page`. */
export default definePlugin({
  name: 'expose',
  setup(kernel, given: PlainObject) {
    const { inject } = readOptions('plugin expose', given, { inject: {} })
    for (const [name, source] of Object.entries(inject)) {
      const refuse = (reason: string) =>
        kernel.configError(`The plugin "expose" cannot inject "${name}": ${reason}`, {
          code: 'INVALID_CONFIG',
          hint: "For example: inject: { page: 'Playwright.page' }",
        })
      if (RESERVED.includes(name)) throw refuse('tests already get a value of that name.')
      const [, helper, property] = (typeof source === 'string' && /^(?:([^.]+)\.)?([^.]+)$/.exec(source)) || []
      if (!property || !(helper || SHORT_NAMES.includes(property))) {
        throw refuse(`its value must be "Helper.property", or one of ${SHORT_NAMES.join(', ')}.`)
      }
      const ownerIn = ({ container }: Kernel) =>
        (helper ? [helper] : BROWSER_HELPERS).map(each => container.helpers<PlainObject>(each)).find(Boolean)
      // A page object keeps the value from its import, and may then serve another kernel.
      kernel.container.append({ support: { [name]: liveView(() => ownerIn(scopedKernel() ?? kernel)?.[property]) } })
      kernel.hooks.ready.tap('expose', () => {
        if (ownerIn(kernel)) return
        const near = didYouMean(helper ?? '', Object.keys(kernel.container.helpers()))
        throw refuse(helper ? `the config has no helper "${helper}".${near}` : 'the config has no browser helper.')
      })
    }
  },
})

/** Stands for whatever `read` returns at each use. It is a function, so that its methods are not taken for steps. */
function liveView(read: () => unknown): object {
  const current = (): object => Object(read())
  return new Proxy(() => {}, {
    get(_, key) {
      const target = current()
      const value: unknown = Reflect.get(target, key)
      return typeof value === 'function' && key !== 'constructor' ? value.bind(read() ?? target) : value
    },
    set: (_, key, value) => Reflect.set(current(), key, value),
    has: (_, key) => key in current(),
    apply: (_, self, args) => Reflect.apply(current() as () => unknown, self, args),
    getPrototypeOf: () => Object.getPrototypeOf(current()),
    ownKeys: () => Reflect.ownKeys(current()),
    getOwnPropertyDescriptor(_, key) {
      const descriptor = Object.getOwnPropertyDescriptor(current(), key)
      return descriptor && { ...descriptor, configurable: true }
    },
  })
}
