// What Playwright's public API lacks. Each has a fallback for a release whose internals differ.

import type { BrowserContext, BrowserType, Frame, Page } from 'playwright-core'
import { bypassFakeTimers, orUndefined, realClock } from '../../../kernel/public.js'
import type { CdpClient } from '../cdp-emulation.js'

interface UtilityWorld {
  evaluate(expression: string): Promise<unknown>
}

interface ServerFrame {
  utilityContext?(): Promise<UtilityWorld>
  _utilityContext?(): Promise<UtilityWorld>
}

function serverSideOf<Server>(client: object): Server | undefined {
  const { _connection: connection } = client as { _connection?: { toImpl?(client: object): Server | undefined } }
  // The server drops a closed tab's frames a tick before the client is notified. The public API then reports it.
  return orUndefined(() => connection?.toImpl?.(client))
}

/** The isolated world in which Playwright runs its own selectors. That of a remote server is out of reach. */
export function isolatedWorld(frame: Frame): Promise<UtilityWorld> | undefined {
  const server = serverSideOf<ServerFrame>(frame)
  return (server?.utilityContext ?? server?._utilityContext)?.call(server)
}

interface ServerBrowserType {
  defaultArgs?(options: object, isPersistent: boolean, profile: string): string[] | Promise<string[]>
}

/** Chromium reads only the last `--disable-features`, so one more feature has to be added to the list that it would get. */
export async function disablingAlso(feature: string, engine: BrowserType, args: string[] = []): Promise<string[]> {
  const read = async () => serverSideOf<ServerBrowserType>(engine)?.defaultArgs?.({ args }, false, '')
  const all = await read().catch(() => undefined)
  const flag = all?.findLast(arg => arg.startsWith('--disable-features='))
  return flag ? [...args, `${flag},${feature}`] : args
}

/** The options from which Playwright sets up each new tab and frame of a context, ahead of its first script. */
export function optionsOnServer(context: BrowserContext): Record<string, unknown> | undefined {
  return serverSideOf<{ _options?: Record<string, unknown> }>(context)?._options
}

interface ChromiumPage {
  _sessions?: Map<string, { _client: CdpClient }>
}

/** Playwright's own DevTools sessions with a tab and its frames. Only they can change what Playwright has emulated. */
export function clientsOf(page: Page): CdpClient[] | undefined {
  const server = serverSideOf<{ delegate?: ChromiumPage; _delegate?: ChromiumPage }>(page)
  const sessions = (server?.delegate ?? server?._delegate)?._sessions
  return sessions && Array.from(sessions.values(), session => session._client)
}

interface Instrumented {
  _instrumentation?: { addListener?(listener: object): void; removeListener(listener: object): void }
}

/**
 * The browser's pipes do not hold the process open, and most of Playwright's calls set no timer. This holds it while
 * one is pending, as from a custom helper. It returns the function that ends this, or undefined if it cannot.
 */
export function keepAliveDuringCalls(engine: BrowserType): (() => void) | undefined {
  const { _instrumentation: instrumentation } = engine as Instrumented
  if (!instrumentation?.addListener) return undefined
  const pending = new Set<unknown>()
  const timer = realClock.setInterval(() => {}, 2 ** 30).unref()
  const listener = {
    onApiCallBegin(...args: unknown[]) {
      // The call travels by setImmediate, which the caller may have just faked.
      bypassFakeTimers()
      pending.add(callOf(args))
      timer.ref()
    },
    onApiCallEnd(...args: unknown[]) {
      pending.delete(args[0])
      if (pending.size === 0) timer.unref()
    },
  }
  instrumentation.addListener(listener)
  return () => {
    instrumentation.removeListener(listener)
    realClock.clearInterval(timer)
  }
}

/** Older releases pass the call's name first, and the object that identifies it last. */
const callOf = (args: unknown[]) =>
  typeof args[0] === 'string' ? args.findLast(arg => typeof arg === 'object') : args[0]
