import { type Config, isPlainObject, type PlainObject } from '../kernel/public.js'

export const BROWSER_HELPERS = ['Playwright', 'WebDriver', 'WebDriverIO', 'Puppeteer']

/** The sections of the config's browser helpers. A custom helper counts if its section has `show`. */
export function browserConfigs({ helpers = {} }: Config): PlainObject[] {
  const sections = Object.entries(helpers) as [string, PlainObject | undefined][]
  return sections.flatMap(([name, section]) =>
    section && (BROWSER_HELPERS.includes(name) || 'show' in section) ? [section] : [],
  )
}

/** Shows or hides the window of the browser that a helper's section describes. */
export function setShown(section: PlainObject, show: boolean): void {
  section.show = show
  dropHeadless(section)
}

/** Launch options and capabilities can say whether the browser is headless too, and would win over `show`. */
function dropHeadless(options: PlainObject): void {
  delete options.headless
  if (Array.isArray(options.args)) options.args = options.args.filter(arg => !/^-*headless(=|$)/.test(String(arg)))
  for (const inner of Object.values(options)) if (isPlainObject(inner)) dropHeadless(inner)
}
