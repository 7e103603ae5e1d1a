import type { Kernel } from '../kernel/public.js'

/** The part of a page that Puppeteer and Playwright have in common. */
export interface NativePage {
  on(event: string, listener: (subject: never) => void): unknown
  off(event: string, listener: (subject: never) => void): unknown
  screenshot(options: { type: 'jpeg'; quality: number; fullPage: boolean }): Promise<Uint8Array>
}

/** What plugins use of a browser helper. All of it is public, so a helper from a package can offer it too. */
export interface BrowserHelper {
  page?: NativePage
  /** False while no page is open. */
  isRunning?: boolean
  saveScreenshot(path: string, fullPage?: boolean): Promise<unknown>
  setCookie(cookies: unknown): Promise<unknown>
  grabCurrentUrl(): Promise<string>
  grabBrowserLogs(): Promise<unknown[] | undefined>
  executeScript<Argument, Value>(script: (argument: Argument) => Value, argument: Argument): Promise<Value>
}

/** The helper that drives a browser, if the config has one. */
export function browserHelper({ container }: Kernel): BrowserHelper | undefined {
  const helpers = Object.values(container.helpers()) as Partial<BrowserHelper & { amOnPage: unknown }>[]
  return helpers.find(helper => helper.amOnPage && helper.saveScreenshot) as BrowserHelper | undefined
}

/** The same, while it has a page open. */
export function openBrowser(kernel: Kernel): BrowserHelper | undefined {
  const helper = browserHelper(kernel)
  return helper?.isRunning === false || kernel.store.dryRun ? undefined : helper
}
