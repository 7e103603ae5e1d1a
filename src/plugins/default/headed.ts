import { definePlugin, isPlainObject, type PlainObject } from '../../kernel/public.js'

declare module '../../kernel/config.js' {
  interface Options {
    /** Show the browser's window, whatever the config says. */
    headed?: boolean
  }
}

const BROWSER_HELPERS = ['Puppeteer', 'Playwright', 'WebDriver', 'WebDriverIO']

/** The option `headed`. It changes the config before the helpers are made. */
export const headed = definePlugin({
  name: 'headed',
  setup({ opts, config }) {
    if (!opts.headed) return
    for (const [name, helper] of Object.entries(config.helpers)) {
      if (!helper || !(BROWSER_HELPERS.includes(name) || 'show' in helper)) continue
      helper.show = true
      dropHeadless(helper)
    }
  },
})

/** Launch options and capabilities can ask for a headless browser too, and would win over `show`. */
function dropHeadless(options: PlainObject): void {
  delete options.headless
  if (Array.isArray(options.args)) options.args = options.args.filter(arg => !/^-*headless(=|$)/.test(String(arg)))
  for (const inner of Object.values(options)) if (isPlainObject(inner)) dropHeadless(inner)
}
