import { definePlugin, readOptions } from '../../kernel/public.js'
import { Locator } from '../../web/locators/locator.js'
import { xpathLiteral } from '../../web/locators/xpath.js'

const cssString = (text: string): string =>
  `"${text.replace(/["\\]/g, '\\$&').replace(/[\n\r\f]/g, character => `\\${character.charCodeAt(0).toString(16)} `)}"`

/** Makes `$save` mean the element whose `data-test-id` is `save`. */
export default definePlugin({
  name: 'customLocator',
  setup(kernel, given) {
    const { prefix, attribute, strategy, showActual } = readOptions('plugin customLocator', given, {
      prefix: '$',
      attribute: ['data-test-id'],
      strategy: 'xpath',
      showActual: false,
    })
    const type = strategy.toLowerCase()
    if (!['xpath', 'css'].includes(type) || !prefix || attribute.length === 0) {
      throw kernel.configError('customLocator needs a prefix, an attribute, and "xpath" or "css" as its strategy.', {
        code: 'INVALID_CONFIG',
      })
    }
    Locator.addFilter((input, locator) => {
      if (typeof input !== 'string' || !input.startsWith(prefix)) return
      const wanted = input.slice(prefix.length)
      const value =
        type === 'css'
          ? attribute.map(name => `[${name}=${cssString(wanted)}]`).join(',')
          : `.//*[${attribute.map(name => `@${name}=${xpathLiteral(wanted)}`).join(' or ')}]`
      Object.assign(locator, { type, value }, showActual && { output: value })
    })
  },
})
