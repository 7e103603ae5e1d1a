// What a driver for Chromium provides so that its tabs can be wiped and reused.
import type { CDPSession } from 'puppeteer-core'
import type { DriverTab } from '../driver.js'
import type { WebOptions } from '../options.js'

export type DevTools = Pick<CDPSession, 'send' | 'on'>

export interface TabControl {
  /** A DevTools Protocol session with the tab, apart from the library's own. */
  devTools: DevTools
  /** Puts back the viewport, and whatever the library keeps for the page. */
  reset(): Promise<void>
}

export interface TabReuse<Options extends WebOptions> {
  /** The settings of `emulate` that this driver puts back exactly, beyond those that all do. */
  undoneEmulation: string[]
  /** Why a context that is made with these options cannot be wiped, if it cannot. */
  obstacle(options: Options): string | undefined
  connect(tab: DriverTab): Promise<TabControl>
}
