// within() and session(): blocks of steps that run somewhere else.
import {
  addUserFrames,
  captureStack,
  currentKernel,
  invalidArgument,
  type Kernel,
  MetaStep,
  RunthroughError,
  refuseGenerator,
  toError,
} from '../kernel/public.js'
import { findHelpers } from './browser-helper.js'
import { Locator, type LocatorInput } from './locators/locator.js'
import type { SessionControl } from './steps/base.js'

interface BlockHelper {
  _withinBegin(locator: LocatorInput): unknown
  _withinEnd?(): unknown
  _session(): Partial<SessionControl>
}

export function requireHelpers<Helper>(kernel: Kernel, method: keyof Helper & string, caller: string): Helper[] {
  const found = findHelpers<Helper>(kernel, method)
  if (found.length > 0) return found
  throw new RunthroughError(`${caller}() needs a browser helper.`, {
    code: 'NO_BROWSER_HELPER',
    hint: 'Add Puppeteer to the helpers in the config.',
  })
}

/** A block starts long after its call, so a failure to enter it gets the stack frames of the call. */
function withCallSite(thrown: unknown, call: { stack?: string }): Error {
  return addUserFrames(toError(thrown), call.stack)
}

function requireFunction(fn: unknown, usage: string): void {
  if (typeof fn !== 'function') throw invalidArgument(`The call must be ${usage}.`)
  refuseGenerator(fn, `The block of ${usage}`)
}

/** Runs the steps of `fn` inside an element, or with `{ frame }` inside a frame. Resolves to what `fn` returns. */
export function within<T>(locator: LocatorInput, fn: () => T | PromiseLike<T>): Promise<T> {
  requireFunction(fn, 'within(locator, () => { … })')
  const kernel = currentKernel()
  const call = captureStack(within, 5)
  const helpers = kernel.store.dryRun ? [] : requireHelpers<BlockHelper>(kernel, '_withinBegin', 'within')
  const step = new MetaStep('', `Within "${new Locator(locator)}"`)
  return kernel.runner.steps.group(step, async () => {
    const entered: BlockHelper[] = []
    try {
      for (const helper of helpers) {
        await Promise.resolve(helper._withinBegin(locator)).catch(error => Promise.reject(withCallSite(error, call)))
        entered.push(helper)
      }
      return await kernel.recorder.scope(step, fn)
    } finally {
      for (const helper of entered.reverse()) await helper._withinEnd?.()
    }
  })
}

interface OpenSession {
  control: Partial<SessionControl>
  handle: unknown
}

const openSessions = new WeakMap<Kernel, Map<string, OpenSession>>()

async function openSession(kernel: Kernel, name: string, config: object): Promise<OpenSession> {
  const open = openSessions.get(kernel) ?? new Map<string, OpenSession>()
  openSessions.set(kernel, open)
  const known = open.get(name)
  if (known) return known
  const control = (requireHelpers<BlockHelper>(kernel, '_session', 'session')[0] as BlockHelper)._session()
  const opened = { control, handle: await control.start?.(name, config) }
  open.set(name, opened)
  return opened
}

/** Ends the sessions of the test, or of the suite hook, that has just run. */
export function closeSessions(kernel: Kernel): void {
  const open = [...(openSessions.get(kernel)?.values() ?? [])]
  openSessions.delete(kernel)
  if (open.length === 0) return
  kernel.recorder.add('close sessions', () => Promise.all(open.map(({ control, handle }) => control.stop?.(handle))))
}

/**
 * Runs the steps of `fn` as another user, in a browser context of that name which lasts until the test ends.
 * `config` overrides the helper's options when the context is first opened. Resolves to what `fn` returns.
 */
export function session(name: string, config?: Record<string, unknown>): Promise<void>
export function session<T>(name: string, fn: () => T | PromiseLike<T>): Promise<T>
export function session<T>(name: string, config: object | (() => object), fn: () => T | PromiseLike<T>): Promise<T>
export function session(name: string, second?: object, third?: () => unknown): Promise<unknown> {
  const isBlockSecond = third === undefined && typeof second === 'function'
  const fn = isBlockSecond ? (second as () => unknown) : third
  const given = isBlockSecond ? undefined : second
  if (fn !== undefined || typeof name !== 'string' || !name) {
    requireFunction(typeof name === 'string' && name && fn, 'session(name, [config], () => { … })')
  }
  const kernel = currentKernel()
  const call = captureStack(session, 5)
  return kernel.recorder.scope(`session "${name}"`, async () => {
    const config = (typeof given === 'function' ? given() : given) ?? {}
    const { control, handle }: OpenSession = kernel.store.dryRun
      ? { control: {}, handle: undefined }
      : await openSession(kernel, name, config).catch(error => Promise.reject(withCallSite(error, call)))
    if (!fn) return undefined
    await control.loadVars?.(handle)
    try {
      return await kernel.recorder.scope(`session "${name}"`, fn, { prefix: `${name}: `, session: `session:${name}` })
    } finally {
      await control.restoreVars?.()
    }
  })
}
