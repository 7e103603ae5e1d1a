// What each driver cannot do. Error messages, the conformance suite's exceptions and the table in the docs come from here.

import { didYouMean, invalidArgument, RunthroughError, scopedKernel } from '../../kernel/public.js'
import type { DriverBrowser } from '../driver.js'

export const DRIVERS = {
  puppeteer: 'Puppeteer',
  firefox: 'Puppeteer with Firefox',
  playwright: 'Playwright',
  webdriver: 'WebDriver',
  classic: 'WebDriver without BiDi',
} as const

type DriverId = keyof typeof DRIVERS

interface Capability {
  /** Completes "cannot …". */
  ability: string
  /** The steps and options that need it. */
  needed?: string
  lacking: DriverId[]
}

export const CAPABILITIES = {
  network: {
    ability: 'watch the network',
    needed: '`waitForRequest`, `waitForResponse`, `startRecordingTraffic`',
    lacking: ['classic'],
  },
  interception: { ability: 'intercept requests', needed: '`mockRoute`', lacking: ['webdriver', 'classic'] },
  routing: {
    ability: 'let plugins intercept requests',
    needed: '`mockTraffic`, `blockTraffic`, `replayFromHar`, `provoke`',
    lacking: ['classic'],
  },
  initScripts: {
    ability: "run a plugin's script before the page's own",
    needed: '`setTime`, `freezeTime`, `advanceTime`',
    lacking: ['classic'],
  },
  emulation: {
    ability: 'emulate a locale, a time zone, a place, a screen or being offline',
    needed: '`emulate`',
    lacking: ['classic'],
  },
  mediaEmulation: { ability: 'emulate `colorScheme` or `reducedMotion`', lacking: ['firefox', 'classic'] },
  mobileEmulation: { ability: "emulate a device's `isMobile` or `hasTouch`", lacking: ['firefox', 'classic'] },
  cpuSlowdown: { ability: 'slow the CPU down', needed: '`cpuSlowdown`', lacking: ['firefox', 'classic'] },
  storageState: {
    ability: 'save or restore the storage of every origin',
    needed: '`storageState`, `grabStorageState`',
    lacking: ['classic'],
  },
  indexedDB: { ability: 'save or restore IndexedDB', lacking: ['puppeteer', 'firefox', 'webdriver', 'classic'] },
  behindWorker: {
    ability: 'intercept a request that a service worker passes on',
    lacking: ['firefox', 'webdriver', 'classic'],
  },
  workerBypass: {
    ability: 'intercept a request that a service worker answers by itself',
    lacking: ['firefox', 'playwright', 'webdriver', 'classic'],
  },
  headers: { ability: 'set request headers', needed: '`set…RequestHeaders`', lacking: ['webdriver', 'classic'] },
  sockets: {
    ability: 'record WebSocket messages',
    needed: '`startRecordingWebSocketMessages`',
    lacking: ['firefox', 'webdriver', 'classic'],
  },
  downloads: { ability: 'save downloads', needed: '`handleDownloads`, `downloadFile`', lacking: ['classic'] },
  clipboard: {
    ability: 'read the clipboard',
    needed: '`seeInClipboard` and the other clipboard steps',
    lacking: ['classic'],
  },
  logs: { ability: 'read console messages', needed: '`grabBrowserLogs`', lacking: ['classic'] },
  leavePrompt: { ability: 'cancel a prompt to stay on the page', lacking: ['webdriver', 'classic'] },
  nativeDrag: { ability: 'drop a draggable element', needed: '`dragAndDrop`', lacking: ['firefox', 'classic'] },
  isolation: { ability: "run locators out of the page's reach", lacking: ['classic'] },
  earlyTabs: { ability: "follow a new tab's first requests and dialogs", lacking: ['firefox', 'webdriver', 'classic'] },
  maximize: {
    ability: 'maximize a window',
    needed: "`resizeWindow('maximize')`",
    lacking: ['puppeteer', 'firefox', 'playwright'],
  },
  pageCookies: { ability: "keep cookie steps to the page's own site", lacking: ['playwright'] },
} satisfies Record<string, Capability>

export type Feature = keyof typeof CAPABILITIES

export function can(driver: DriverId, feature: Feature): boolean {
  return !(CAPABILITIES[feature].lacking as DriverId[]).includes(driver)
}

/** Whether a running browser has a feature. One whose driver is not in the table lists its own. */
export function hasFeature(browser: DriverBrowser, driver: string, feature: Feature): boolean {
  if (!Object.hasOwn(CAPABILITIES, feature))
    throw invalidArgument(`There is no feature "${feature}".${didYouMean(String(feature), Object.keys(CAPABILITIES))}`)
  const id = (Object.keys(DRIVERS) as DriverId[]).find(each => DRIVERS[each] === (browser.name ?? driver))
  return id ? can(id, feature) : !!browser.features?.some(each => each === feature)
}

/** The error for a capability that a driver lacks. It names the running step, and the drivers that can. */
export function unsupported(driver: string, feature: Feature): RunthroughError {
  const step = scopedKernel()?.store.currentStep?.name
  const able = (Object.keys(DRIVERS) as DriverId[]).filter(id => can(id, feature) && DRIVERS[id] !== driver)
  const names = new Intl.ListFormat('en-GB').format(able.map(id => DRIVERS[id]))
  const problem = `${driver} cannot ${CAPABILITIES[feature].ability}${step ? `, which I.${step}() needs` : ''}.`
  const hint = 'Run this test with one of those, or tag it and leave it out for this driver.'
  return new RunthroughError(`${problem} ${names} can.`, { code: 'UNSUPPORTED', hint })
}
