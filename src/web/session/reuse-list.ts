// What each driver primitive does to a context. One that is not listed as harmless or undone prevents reuse.
import type { DriverContext, DriverTab, InputEvent } from '../driver.js'
import type { EmulationChange } from '../emulation/types.js'
import type { ContextChanges } from './changes.js'

/** These leave nothing, or only what the wipe clears or the monitor notices. */
export const HARMLESS = [
  ...['tabs', 'activate', 'cookies', 'setCookies', 'deleteCookies', 'pollDialogs'],
  ...['goto', 'reload', 'screenshot', 'bringToFront', 'close'],
  ...['children', 'evaluate', 'elements', 'run', 'locate', 'contentFrame', 'setFiles'],
]

/** The wipe undoes these, or their caller registers the undo in `session.changes`. */
export const UNDONE = [
  'input',
  'resize',
  'setHeaders',
  'intercept',
  'watchSockets',
  'addInitScript',
  'route',
  'emulate',
]

/** The settings of `emulate` that every driver is shown to put back exactly. */
export const UNDONE_EMULATION = [
  'viewport',
  'deviceScaleFactor',
  'colorScheme',
  'reducedMotion',
  'timezoneId',
  'offline',
]

/** These get the next test a fresh context, for this reason. */
export const LASTING: Record<string, string> = {
  newTab: 'the test opened another tab',
  allowClipboard: 'the test was given the permission to use the clipboard',
  downloadTo: 'the test set a folder for downloads',
}

/** What the drivers' own classes call among themselves. */
const INTERNAL = ['constructor', 'frameOf', 'ownerOf', 'reportOf', 'loadedClients', 'devTools', 'adopt']

type Method = (...args: unknown[]) => unknown

/** Reports each call of a primitive that may leave something behind. */
export function watchPrimitives(
  owner: DriverContext | DriverTab,
  called: (name: string, args: unknown[]) => void,
): void {
  const members = [Object.getPrototypeOf(owner), owner].flatMap(it =>
    Object.entries(Object.getOwnPropertyDescriptors(it)),
  )
  for (const [name, { value }] of members) {
    if (typeof value !== 'function' || HARMLESS.includes(name) || INTERNAL.includes(name)) continue
    const watched: Method = (...args) => {
      called(name, args)
      return (value as Method).apply(owner, args)
    }
    Object.defineProperty(owner, name, { value: watched, configurable: true, writable: true })
  }
}

const ZOOM_KEY = /^([-+=0]|Minus|Equal|Digit0|Numpad(Add|Subtract|0))$/

/** The primitives that one test has called on its tab. */
export class PrimitiveUse {
  readonly #called = new Set<string>()
  readonly #held = new Set<string>()
  movedPointer = false

  constructor(
    private readonly tab: DriverTab,
    private readonly changes: ContextChanges,
    private readonly undoneEmulation: readonly string[],
  ) {}

  get holdsInput(): boolean {
    return this.#held.size > 0
  }

  note(name: string, args: unknown[]): void {
    const { tab, changes } = this
    if (name === 'input') for (const event of args[0] as InputEvent[]) this.#noteInput(event)
    if (name === 'emulate') {
      const setting = (args[0] as EmulationChange).changed.find(it => !this.undoneEmulation.includes(it))
      if (setting) changes.add(`the test emulated "${setting}"`)
    }
    if (this.#called.has(name)) return
    this.#called.add(name)
    if (!UNDONE.includes(name)) changes.add(LASTING[name] ?? `the driver's ${name}() was called, which has no undo`)
    else if (name === 'setHeaders') changes.add('the test set request headers', () => tab.setHeaders?.({}))
    else if (name === 'intercept') changes.add('the test mocked requests', () => tab.intercept?.(undefined))
  }

  #noteInput(event: InputEvent): void {
    const held = this.#held
    const zooms = event.type === 'wheel' || (event.type === 'keyDown' && ZOOM_KEY.test(event.key))
    // The browser keeps a zoom level for each host.
    if (zooms && [...held].some(key => /^(Control|Meta)/.test(key)))
      this.changes.add('the test may have zoomed the page')
    if (event.type === 'keyDown') held.add(event.key)
    else if (event.type === 'keyUp') held.delete(event.key)
    else if (event.type === 'down') held.add(`${event.button} button`)
    else if (event.type === 'up') held.delete(`${event.button} button`)
    this.movedPointer ||= ['move', 'wheel', 'down'].includes(event.type)
  }
}
