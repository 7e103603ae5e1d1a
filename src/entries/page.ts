export { pagesOf } from '../web/api/pages.js'
export type * from '../web/api/types.js'
export type { Cookie, CookieInput } from '../web/driver.js'
export type { LocatorInput } from '../web/locators/locator.js'
