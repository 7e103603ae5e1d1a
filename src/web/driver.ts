// What the web layer needs from a browser library. Steps are written once, above these primitives.
//
// A driver does no waiting, locating or checking of its own, and need not set deadlines: its caller does.
// An optional member is a capability. Where it is missing, the steps that need it fail and say so.
import { RunthroughError } from '../kernel/public.js'
import type { PageFeature, ResponseHead, ScriptLocation } from './api/types.js'
import type { EmulationChange } from './emulation/types.js'
import type { WebOptions } from './options.js'
import type { TabReuse } from './session/tab-reuse.js'

/** A position, in CSS pixels. */
export interface Point {
  x: number
  y: number
}

/** A size, in CSS pixels. */
export interface Size {
  width: number
  height: number
}

/**
 * A browser library, as the web layer uses it. Pass it to the constructor of `WebHelper`.
 *
 * @experimental This and the interfaces that it leads to may change in any release.
 */
export interface Driver<Options extends WebOptions = WebOptions> {
  /** The name that messages use. */
  readonly name: string
  /** The options that affect the launch. Options whose keys are equal as JSON share a browser. */
  launchKey(options: Options): unknown
  /** The part of the options, beyond `ContextSettings`, that `newContext` reads. */
  contextKey?(options: Options): unknown
  /** What `newContext` would read from files now. A spare context that was created from other content is discarded. */
  contextInput?(options: Options): string | undefined
  /** Starts a browser or connects to one. While no call is pending, it must not keep the process alive. */
  launch(options: Options): Promise<DriverBrowser<Options>>
  /** @internal Without it, each test gets a fresh context. */
  readonly reuse?: TabReuse<Options>
}

/** A running browser. */
export interface DriverBrowser<Options extends WebOptions = WebOptions> {
  /** The library's own object, which users get as `helper.browser`. */
  readonly native: unknown
  readonly connected: boolean
  /** Its name in the table of capabilities, if that differs from the driver's name. */
  readonly name?: string | undefined
  /** For a driver from a package: the features of the page API that it has. Default: none. */
  readonly features?: readonly PageFeature[]
  /** True when contexts cannot be made ahead of time, as when each opens a window. */
  readonly noSpareContext: boolean
  /** True when the main context is the browser's own profile, so that only a new browser has a clean state. */
  readonly persistent: boolean
  /** True when `close` does not end the contexts, as with a remote browser, so that each must be closed first. */
  readonly shared: boolean
  /** True when releasing the mouse does not complete an HTML drag and drop. */
  readonly noHtmlDrag?: boolean
  /** True when native controls see a button as held only during the `input` call that pressed it. */
  readonly noHeldButtons?: boolean
  /** True when `newContext` itself applies `emulate` and `storageState`, apart from a device and session storage. */
  readonly appliesOptions?: boolean
  /** True when the driver reports no requests. */
  readonly noNetworkEvents?: boolean
  /** Opens a context that shares no state with any other, with one blank tab. */
  newContext(settings: ContextSettings, listener: ContextListener, options: Options): Promise<DriverContext>
  /** Resolves once no process or temporary folder is left, even if the browser hangs or is dead. May be called again. */
  close(): Promise<void>
}

/** These apply to every tab of a context, including those that a page opens. */
export interface ContextSettings {
  /** False for the context of a `session()`. */
  main: boolean
  /** An init script. It runs in the page's own world, in every frame, before the page's scripts. */
  preload: string
  /** @internal An init script for the isolated world, which a driver may leave out. */
  isolatedPreload?: string
  viewport: Size | undefined
  userAgent: string | undefined
  basicAuth: { username: string; password: string } | undefined
}

/** What a driver reports. It may leave out what it cannot know. */
export interface ContextListener {
  /** The listener answers each dialog at once. */
  dialog(dialog: DriverDialog): void
  /** `entry` is the library's own console message, which `grabBrowserLogs` returns. */
  log(entry: unknown, type: string, text: string, details?: () => DriverMessage): void
  pageError(error: DriverMessage): void
  request(request: DriverRequest): void
  response(request: DriverRequest, response: DriverResponse): void
  /** Receives the same object as `request` did. */
  requestEnded(request: DriverRequest, failed: boolean, reason?: string): void
  tabOpened(tab: DriverTab): void
  tabGone(tab: DriverTab, why: 'closed' | 'crashed'): void
  browserGone(): void
}

/** A console message or an uncaught error. */
export interface DriverMessage {
  /** Undefined for a tab that is still opening. */
  tab: DriverTab | undefined
  /** With objects written out. */
  text?: string | undefined
  /** True for a log entry that `pageError` reports too. */
  isError?: boolean | undefined
  stack?: string | undefined
  location?: ScriptLocation | undefined
}

/** Takes something out of a context again. */
export type Uninstall = () => Promise<unknown>

/** What to do with a paused request. `hold` keeps the response from the page until it has resolved. */
export type Decision =
  | { action: 'pass'; hold?: ((response: ResponseHead) => Promise<void>) | undefined }
  | { action: 'fail' }
  | ({ action: 'answer'; body: Uint8Array } & ResponseHead)

/** It never rejects. */
export type RequestDecider = (request: DriverRequest) => Promise<Decision>

/** A browser context: tabs that share cookies and storage. */
export interface DriverContext {
  readonly native: unknown
  /** The open tabs, oldest first. A tab is always the same object. */
  tabs(): Promise<DriverTab[]>
  newTab(): Promise<DriverTab>
  /** Called when steps start to use this context. */
  activate?(): void
  /** Every cookie of the context, or only those that a request to `url` would carry. */
  cookies(url?: string): Promise<Cookie[]>
  /** Each cookie has a `url` or a `domain`. */
  setCookies(cookies: CookieInput[]): Promise<void>
  deleteCookies(cookies: Cookie[]): Promise<void>
  /** For a driver that receives no dialog events: reports one that is open. */
  pollDialogs?(): Promise<void>
  /** Adds an init script to every tab and frame, later ones too. Resolves to undefined if that cannot be undone. */
  addInitScript?(source: string): Promise<Uninstall | undefined>
  /** Pauses each request of every tab that the test's own mocks let through, and does what `decide` says. */
  route?(decide: RequestDecider): Promise<Uninstall>
  /** Changes what every tab and frame emulates, later ones too. */
  emulate?(change: EmulationChange): Promise<void>
  allowClipboard?(origin: string): Promise<void>
  /** Saves later downloads in `folder`, under the names that the server suggests. */
  downloadTo?(folder: string): Promise<void>
  close(): Promise<void>
}

/** The point at which a page counts as loaded. */
export type LoadState = 'load' | 'domcontentloaded' | 'networkidle0' | 'networkidle2' | 'networkidle'

/** When a navigation is done, and how long it may take. */
export interface LoadOptions {
  waitUntil: LoadState[]
  /** In milliseconds. When it passes, stop the navigation and throw an error named `TimeoutError`. */
  timeout: number
}

/** A button of the mouse. */
export type MouseButton = 'left' | 'right' | 'middle'

/** One event of the mouse or the keyboard. */
export type InputEvent =
  | ({ type: 'move' } & Point)
  /** Turns the wheel at the point where the pointer is, by these distances in pixels. */
  | ({ type: 'wheel'; deltaX: number; deltaY: number } & Point)
  | { type: 'down' | 'up'; button: MouseButton; count: number }
  /** `key` is a `KeyboardEvent.key` or `.code`, such as `Enter`, `KeyA` or `ShiftLeft`. */
  | { type: 'keyDown' | 'keyUp'; key: string }
  /** Presses and releases a key for each character, in any script. */
  | { type: 'type'; text: string }
  /** Inserts text at once, with no key events. */
  | { type: 'insert'; text: string }

/** A recorded WebSocket message. */
export interface SocketMessage {
  direction: 'SENT' | 'RECEIVED' | 'ERROR'
  socket: string
  timestamp: number
  data: string
}

/** Receives the library's own request or route, and must answer it. */
export type RouteHandler = (request: never) => unknown

/** One tab of a context. */
export interface DriverTab {
  /** The library's own object, which users get as `helper.page`. */
  readonly native: unknown
  readonly mainFrame: DriverFrame
  /** @internal Whether the main frame's document has run `isolatedPreload`. */
  readonly isPreloaded?: boolean
  goto(url: string, options: LoadOptions): Promise<void>
  reload(options: LoadOptions): Promise<void>
  /** Sends trusted input, in order and in as few round trips as it can. Points are in the main frame's viewport. */
  input(events: InputEvent[]): Promise<void>
  /** A PNG. */
  screenshot(fullPage: boolean): Promise<Uint8Array>
  resize(size: Size | 'maximize'): Promise<void>
  bringToFront(): Promise<void>
  close(): Promise<void>
  setHeaders?(headers: Record<string, string>): Promise<void>
  /** Calls `route` for each request; one with no handler continues unchanged. `undefined` ends the interception. */
  intercept?(route: ((url: string) => RouteHandler | undefined) | undefined): Promise<void>
  /** Resolves to a function that stops the watching. */
  watchSockets?(listener: (message: SocketMessage) => void): Promise<() => Promise<void>>
}

/** A driver with no isolated world may use the page's own for both. */
export type World = 'isolated' | 'page'

/** A function or an expression that runs in the page. */
export type PageFunction = string | ((...args: never[]) => unknown)

/** A frame is always the same object. Its methods throw `documentGone()` when a navigation or removal interrupts them. */
export interface DriverFrame {
  readonly native: unknown
  readonly detached: boolean
  /** The frames directly inside it. */
  children(): Promise<DriverFrame[]>
  /** Evaluates an expression whose value, once awaited, is a string or undefined. */
  evaluate(expression: string, world: World): Promise<string | undefined>
  /** Evaluates, in the isolated world, an expression whose value is an array of elements. */
  elements(expression: string): Promise<DriverElement[]>
  /** Runs a user's function or expression in the page's own world. `args` may hold native elements. */
  run(script: PageFunction, args: unknown[]): Promise<unknown>
  /** Finds elements with the library's own selectors (`{ pw }`), and maps each with `pathOf`, which runs in the page. */
  locate?(selector: unknown, pathOf: (element: Element) => number[]): Promise<number[][]>
}

/** A handle of an element in a frame. */
export interface DriverElement {
  /** The library's own handle, in the page's own world. */
  readonly native: unknown
  contentFrame(): Promise<DriverFrame | undefined>
  setFiles(paths: string[]): Promise<void>
  screenshot(): Promise<Uint8Array>
}

/** An open alert, confirmation or prompt. */
export interface DriverDialog {
  type: string
  message: string
  /** A prompt is accepted with its default text. */
  answer(accept: boolean): Promise<void>
}

/** A request of a page. */
export interface DriverRequest {
  readonly native: unknown
  /** Where `route` and the listener get different objects for one request, both have the same id. */
  id?: string | undefined
  /** Undefined for a tab that is still opening. */
  tab: DriverTab | undefined
  url: string
  method: string
  /** `document`, `script`, `stylesheet`, `fetch`, `xhr` and so on. */
  type: string
  /** The frame that this request navigates, if it is a navigation. */
  navigates: DriverFrame | undefined
  headers(): Record<string, string>
  postData(): Promise<string | undefined>
}

/** The response to a page's request. */
export interface DriverResponse {
  readonly native: unknown
  status: number
  statusText: string
  headers(): Record<string, string>
  body(): Promise<Uint8Array>
  text(): Promise<string>
}

/** A cookie to set. It needs a `url` or a `domain`. */
export interface CookieInput {
  name: string
  value: string
  url?: string
  domain?: string
  path?: string
  /** Unix time in seconds; -1 for a session cookie. */
  expires?: number
  httpOnly?: boolean
  secure?: boolean
  sameSite?: 'Strict' | 'Lax' | 'None' | 'Default'
}

/** A cookie as the browser holds it. */
export interface Cookie extends CookieInput {
  domain: string
  path: string
}

/** The error to throw when a navigation or a removal interrupts a call into a frame. */
export function documentGone(cause?: unknown): RunthroughError {
  return new RunthroughError('The page navigated while the step was using it.', { code: 'DOCUMENT_GONE', cause })
}
