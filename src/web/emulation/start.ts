import type { WebSession } from '../session/session.js'
import type { Emulation } from './types.js'

/** Applies the options `storageState` and `emulate` to a context that a test has just been given. */
export async function applyStartOptions(session: WebSession, driver: string): Promise<void> {
  const { options, browser } = session
  const state = options.storageState ?? (browser.appliesOptions && Object(options.emulate).storageState)
  if (state && !session.isKept) await (await import('./storage.js')).restoreStorage(session, state, driver)
  const option = browser.appliesOptions ? notApplied(options.emulate) : options.emulate
  if (option || session.emulator) await (await import('./emulator.js')).Emulator.of(session, driver).startTest(option)
}

/** What a library that takes `emulate` as its own options does not know, with the settings that go before a device's. */
function notApplied(option: Emulation = {}): Emulation | undefined {
  const { device, cpuSlowdown, viewport, userAgent, deviceScaleFactor, isMobile, hasTouch } = option
  if (device) return { device, cpuSlowdown, viewport, userAgent, deviceScaleFactor, isMobile, hasTouch }
  return cpuSlowdown ? { cpuSlowdown } : undefined
}
