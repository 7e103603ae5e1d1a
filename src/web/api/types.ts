// The page API: what a plugin can see and do in the browser, on any driver.
import type { Step } from '../../kernel/public.js'
import type { Cookie, CookieInput } from '../driver.js'
import type { Emulation, SavedStorage } from '../emulation/types.js'
import type { LocatorInput } from '../locators/locator.js'
import type { AriaTree, AriaTreeOptions, LocatorSuggestion } from '../protocol/aria.js'

/** What a driver may lack. */
export type PageFeature =
  | 'network'
  | 'routing'
  | 'logs'
  | 'initScripts'
  | 'isolation'
  | 'earlyTabs'
  | 'emulation'
  | 'mediaEmulation'
  | 'mobileEmulation'
  | 'cpuSlowdown'
  | 'storageState'

/** The browser pages of one kernel's tests. Get it from `pagesOf(kernel)`. */
export interface Pages {
  /** Whether the config has a browser helper that the page API can use. It is final from the `ready` hook on. */
  readonly isAvailable: boolean
  /** The sessions that are open now, the test's own first. */
  readonly sessions: PageSession[]
  /** Whether the configured driver has a feature. It starts the browser if need be, and is false with no browser helper. */
  can(feature: PageFeature): Promise<boolean>
  /** Rejects, with the code `UNSUPPORTED` and the drivers that can, unless the configured driver has the feature. */
  require(feature: PageFeature): Promise<void>
  /** The page that steps go to now, inside any `session`, `within` or `switchTo`. It opens one if there is none. */
  current(): Promise<Page>
  /** Adds a listener, and returns a function that removes it. A listener that throws or rejects fails the test. */
  on<Name extends keyof PageEvents>(
    event: Name,
    listener: (subject: PageEvents[Name]) => unknown,
    options?: SupportOptions,
  ): () => void
  /** Runs a script in the page's own world, ahead of its own scripts, in each document that opens from now on. */
  addInitScript<Arg>(script: string | ((arg: Arg) => unknown), options?: InitScriptOptions<Arg>): Promise<Remove>
  /** Pauses each request from now on until `handler` has returned. The newest handler comes first. */
  intercept(handler: RouteListener, options?: InterceptOptions): Promise<Remove>
  /** The element that a step acted on or read, if it found one. */
  targetOf(step: Step): PageElement | undefined
}

/** Undoes an addition. It may be called again. */
export type Remove = () => Promise<void>

/** What happens on a driver that lacks the feature. */
export interface SupportOptions {
  /** Does nothing on such a driver. Default: false, which fails the test with the code `UNSUPPORTED`. */
  ifSupported?: boolean | undefined
}

/** Where an addition applies, and for how long. */
export interface ScopeOptions extends SupportOptions {
  /** `test` ends it with the running attempt. Default: `test` while a test runs, and otherwise `run`. */
  scope?: 'test' | 'run' | undefined
  /** Limits it to one session, and ends it with that. Default: every session. */
  session?: PageSession | undefined
}

/** The options of `addInitScript`. */
export interface InitScriptOptions<Arg> extends ScopeOptions {
  /** What the function receives. It is sent as JSON. */
  arg?: Arg
}

/** The options of `intercept`. */
export interface InterceptOptions extends ScopeOptions {
  /** A substring, a glob or a RegExp that the URL must match, as for `I.mockRoute`. Default: any URL. */
  url?: string | RegExp | undefined
}

/** What each event's listener receives. */
export interface PageEvents {
  /** A test has been given a browser context, which is still blank. The test waits for the listener. */
  session: PageSession
  /** A tab or a frame has requested a new document, so none of that document's scripts has run. */
  page: OpeningPage
  /** A step has found its element. The step waits for the listener, ahead of any mouse or keyboard input. */
  target: StepTarget
  /** A request has been sent. Each hop of a redirect is a request. */
  request: PageRequest
  /** A response's headers have arrived. */
  response: PageResponse
  /** A response's body is complete, or the request has a `failure`. */
  requestEnd: PageRequest
  /** A page has logged something. */
  console: ConsoleMessage
  /** A page has thrown an error or rejected a promise, and nothing caught it. */
  pageError: PageError
}

/** Where and when something happened, and why. */
export interface Happening {
  /** The session whose page it was. */
  readonly session: PageSession
  /** The tab's number in its session, from 1, in the order of opening. */
  readonly tab: number
  /** The step that caused it: the last one that acted in this session. Checks, waits and grabs do not act. */
  readonly step: Step | undefined
  /** When it was reported, in milliseconds since 1970. */
  readonly time: number
}

/** A document that is about to load. */
export interface OpeningPage extends Happening {
  /** The URL that was requested, before any redirect. */
  readonly url: string
  /** The tab or the frame that will show it. */
  readonly page: Page
}

/** A step, with the element that it has found. */
export interface StepTarget {
  /** The running step. */
  readonly step: Step
  /** The first element that it found. */
  readonly element: PageElement
}

/** A request. It is the same object in every event and route. Nothing in it is masked. */
export interface PageRequest extends Happening {
  /** The whole URL. */
  readonly url: string
  /** In capitals. */
  readonly method: string
  /** `document`, `script`, `stylesheet`, `image`, `fetch`, `xhr` and so on. */
  readonly type: string
  /** The names are in lower case. */
  readonly headers: Record<string, string>
  /** Set once the response's headers have arrived. */
  readonly response: PageResponse | undefined
  /** Why it failed, in the browser's words. An answer with any status is no failure. */
  readonly failure: string | undefined
  /** The body that was sent, if there was one. */
  text(): Promise<string | undefined>
}

/** The answer to a request. */
export interface PageResponse {
  /** The request, which tells the step, the tab and the session. */
  readonly request: PageRequest
  /** The HTTP status. */
  readonly status: number
  /** It is empty over HTTP/2. */
  readonly statusText: string
  /** The names are in lower case. */
  readonly headers: Record<string, string>
  /** Waits for the whole body. It rejects if the browser has dropped that, as it may at the next navigation. */
  body(): Promise<Uint8Array>
  /** The body as UTF-8. */
  text(): Promise<string>
}

/** A place in a page's script. Lines and columns count from 1. */
export interface ScriptLocation {
  /** The script's URL. */
  url: string
  /** The line, if it is known. */
  line?: number | undefined
  /** The column, if it is known. */
  column?: number | undefined
}

/** A call of `console`, or a message of the browser's own. */
export interface ConsoleMessage extends Happening {
  /** `log`, `info`, `debug`, `warning`, `error` and so on. */
  readonly type: string
  /** The arguments on one line, with objects written out as in `{id: 7, name: "Ann"}`. */
  readonly text: string
  /** Where it was logged. */
  readonly location: ScriptLocation | undefined
}

/** An error that a page did not catch. */
export interface PageError extends Happening {
  /** With the error's name, as in `TypeError: x is not a function`. */
  readonly message: string
  /** The stack's frames, one on each line. */
  readonly stack: string
  /** Where it was thrown. */
  readonly location: ScriptLocation | undefined
}

/** Decides about one request. To delay it, await something. To pass it on, return without `answer` or `fail`. */
export type RouteListener = (route: Route) => unknown

/** A request that is paused. */
export interface Route {
  /** The request. */
  readonly request: PageRequest
  /** Aborts when the session ends, so that a delay can end with it. */
  readonly signal: AbortSignal
  /** Answers the request without sending it. */
  answer(response: RouteAnswer): void
  /** Makes the request fail as a network error, without sending it. */
  fail(): void
  /** Keeps the answer from the page until `until` has returned. The request itself is sent at once. */
  holdResponse(until: (response: ResponseHead) => unknown): void
}

/** The start of a response. */
export interface ResponseHead {
  /** The HTTP status. */
  status: number
  /** The names are in lower case. */
  headers: Record<string, string>
}

/** A response that a plugin makes up. */
export interface RouteAnswer {
  /** Default: 200. */
  status?: number | undefined
  /** A header that comes several times, such as `set-cookie`, has a line for each value. */
  headers?: Record<string, string> | undefined
  /** Default: empty. */
  body?: string | Uint8Array | undefined
  /** In place of `body`: a value to send as JSON, with its content type. */
  json?: unknown
}

/** A browser context, for as long as one test has it: the test's own, or one that `session()` opened. */
export interface PageSession {
  /** The name given to `session()`. The test's own has the empty name. */
  readonly name: string
  /** The driver's name, such as `Puppeteer` or `WebDriver without BiDi`. */
  readonly driver: string
  /** `chromium`, `firefox`, `webkit`, or another name from the helper's `browser` option. */
  readonly browser: string
  /** Aborts when the test gives the session up. */
  readonly signal: AbortSignal
  /** The top page of the tab that steps go to. */
  readonly page: Page
  /** Whether this session's driver has a feature. */
  can(feature: PageFeature): boolean
  /** The top page of each open tab, oldest first. */
  tabs(): Promise<Page[]>
  /** The cookies of every site. */
  cookies(): Promise<Cookie[]>
  /** Adds cookies, each with a `url` or a `domain`. */
  setCookies(cookies: CookieInput[]): Promise<void>
  /** The cookies and the web storage of the origins that its tabs have shown, for the option `storageState`. */
  storageState(): Promise<SavedStorage>
  /** Adds to what every tab emulates, later ones too, until the test ends. */
  emulate(settings: Emulation): Promise<void>
}

/** A script that is too big to send with each call. It is sent once for each document and world. */
export interface PageLibrary {
  /** Tells it from other libraries. */
  name: string
  /** An expression, whose value each evaluated function receives as its last argument. */
  source(): string
}

/** The options of `evaluate`. */
export interface EvaluateOptions {
  /** `isolated` shares the DOM with the page but none of its scripts' globals. Default: `page`. */
  world?: 'page' | 'isolated' | undefined
  /** A script that the function needs. */
  library?: PageLibrary | undefined
  /** In milliseconds. Default: the helper's `getPageTimeout`. */
  timeout?: number | undefined
}

/** An argument as the page receives it: each `PageElement` in it is a DOM element. */
export type Unwrapped<Arg> = Arg extends PageElement
  ? HTMLElement
  : Arg extends object
    ? { [Key in keyof Arg]: Unwrapped<Arg[Key]> }
    : Arg

/** The options of `find`. */
export interface FindOptions {
  /** Reads a plain string first as the text or the label of such an element. Default: only as a selector. */
  as?: 'clickable' | 'field' | 'checkable' | undefined
  /** Waits until a person could see the element. Default: false. */
  visible?: boolean | undefined
}

/** A tab or a frame, whichever document it shows. */
export interface Page {
  /** The session that it is in. */
  readonly session: PageSession
  /** Its tab's number in the session, from 1. */
  readonly tab: number
  /** Whether it is a frame inside another page. */
  readonly isFrame: boolean
  /** The whole tab that it is in, outside any `within`. */
  readonly top: Page
  /** How long a step should retry now, in milliseconds: the helper's `autoWait`, or 0 inside `tryTo`. */
  readonly autoWait: number
  /** The document's URL. */
  url(): Promise<string>
  /**
   * Runs a function or an expression at once, and returns its awaited value. `arg` and the value travel as JSON, and
   * `arg` may hold elements of this page. If the page navigates meanwhile, it rejects with the code `DOCUMENT_GONE`.
   */
  evaluate<Result = unknown, Arg = undefined, Library = unknown>(
    script: string | ((arg: Unwrapped<Arg>, library: Library) => Result),
    arg?: Arg,
    options?: EvaluateOptions,
  ): Promise<Awaited<Result>>
  /** Waits for a match as a step does, and returns the one that an action would take. */
  find(locator: LocatorInput, options?: FindOptions): Promise<PageElement>
  /** Every match that is there now. */
  findAll(locator: LocatorInput, options?: Pick<FindOptions, 'as'>): Promise<PageElement[]>
  /** The element of the innermost `within`, or else the document's root element. */
  root(): Promise<PageElement>
  /** The frames directly inside it. */
  frames(): Promise<Page[]>
  /** Waits, as a `grab` does, for the navigation, requests and timers that the last action caused. */
  settle(): Promise<void>
  /** Runs `action` as the running step's action, so that later steps wait for what it causes. */
  act<Result>(action: () => Promise<Result>): Promise<Result>
  /**
   * Calls `read` until `accept` passes or `autoWait` is up, and returns the last value. It also calls again when the page
   * has navigated or replaced an element.
   */
  retry<Value>(read: () => Promise<Value>, accept?: (value: Value) => unknown): Promise<Value>
  /** The ARIA tree of the document, or of the `within`, as it is now. It includes frames, and secrets and passwords are masked. */
  ariaTree(options?: AriaTreeOptions): Promise<AriaTree>
  /** A PNG of its tab's viewport, or with `fullPage` of the whole document. */
  screenshot(options?: { fullPage?: boolean | undefined }): Promise<Uint8Array>
}

/** One element. Once the page has removed it, its methods reject with the code `ELEMENT_DETACHED`. */
export interface PageElement {
  /** The page that it is in. */
  readonly page: Page
  /** Its opening tag and short text, as in `<button id="pay">Pay</button>`, with secrets masked. */
  readonly description: string
  /** As `page.evaluate`, with the element as the function's first argument. */
  evaluate<Result = unknown, Arg = undefined, Library = unknown>(
    script: (element: HTMLElement, arg: Unwrapped<Arg>, library: Library) => Result,
    arg?: Arg,
    options?: EvaluateOptions,
  ): Promise<Awaited<Result>>
  /** The page inside it, if it is a frame. */
  contentPage(): Promise<Page | undefined>
  /** As `page.ariaTree`, from this element down. */
  ariaTree(options?: AriaTreeOptions): Promise<AriaTree>
  /** The best locator that matches it and no other element of its document, with secrets masked. */
  suggestLocator(): Promise<LocatorSuggestion>
  /** A PNG of the element. */
  screenshot(): Promise<Uint8Array>
}
