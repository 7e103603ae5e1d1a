import type { Kernel } from '../kernel/public.js'

/** What plugins use of a browser helper. A helper from a package can implement it too, or only a part of it. */
export interface BrowserHelper {
  page?: unknown
  /** False while no page is open. */
  isRunning?: boolean
  options?: { url?: string }
  amOnPage(url: string): unknown
  saveScreenshot(path: string, fullPage?: boolean): Promise<unknown>
  setCookie(cookies: unknown): Promise<unknown>
  grabCurrentUrl(): Promise<string>
  grabBrowserLogs(): Promise<unknown[] | undefined>
  executeScript<Argument, Value>(script: (argument: Argument) => Value, argument: Argument): Promise<Value>
  _locate(locator: unknown): Promise<unknown[]>
  _withinBegin(locator: unknown): unknown
  _withinEnd(): unknown
  _saveSessionScreenshots?(pathOf: (session: string) => string, fullPage?: boolean): Promise<Record<string, string>>
}

/** The configured helpers that have all of `methods`, in the config's order. They may lack any other method. */
export function findHelpers<Helper = BrowserHelper>(
  { container }: Kernel,
  ...methods: NoInfer<keyof Helper & string>[]
): Helper[] {
  const hasMethods = (helper: object): boolean => methods.every(name => typeof Reflect.get(helper, name) === 'function')
  return Object.values(container.helpers()).filter(hasMethods) as Helper[]
}

/** The helper that drives a browser, if it has a page open. */
export function runningBrowser(kernel: Kernel): BrowserHelper | undefined {
  const [helper] = findHelpers(kernel, 'amOnPage', 'saveScreenshot')
  return helper?.isRunning === false || kernel.store.dryRun ? undefined : helper
}
