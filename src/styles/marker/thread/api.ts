import { invalidArgument } from '../../../kernel/public.js'
import { block, code, html, SafeString, type Text, toWording, UnsafeString } from '../strings.js'
import type { DialogOptions, DialogType, FailureReportOptions } from '../types.js'
import { type MarkerClient, reportParts } from './client.js'
import type { Element } from './element.js'
import { ElementGroup, findElement, toQuery } from './find.js'

const DIALOG_TYPES = ['alert', 'confirm', 'prompt']

/** What a marking module exports. */
export interface MarkingModule {
  /** Checks one page. */
  runTest(api: TestCaseAPI): unknown
  /** Says which dialogs to expect while the page loads. */
  handleDialogs?(api: TestCaseAPI): unknown
  /** Supplies the failure message when the page navigates. */
  handleUnexpectedNavigation?(api: TestCaseAPI): unknown
  /** Holds each animation after its first frame, for `fastForwardRaf`. */
  INTERCEPT_RAF?: boolean
  /** For `runthrough run`: what to mark, relative to the module. */
  PAGE?: string | readonly string[]
}

/** What a marking module works with. Every method is synchronous. */
export class TestCaseAPI {
  readonly #client: MarkerClient

  /** @internal */
  constructor(client: MarkerClient) {
    this.#client = client
  }

  /**
   * The first element that a CSS selector matches, which must have the tag `tagName`. Reports call it by `article`
   * and `description`, in which `{div}` is formatted as a tag.
   */
  getElement(
    selector: string,
    tagName?: string | null,
    article?: string,
    description?: Text,
    options?: FailureReportOptions,
  ): Element {
    return findElement(this.#client, toQuery(selector, tagName, article, description), reportParts(options))
  }

  /** All elements that a CSS selector matches, which may be none. `description` is that of one of them. */
  getElements(
    selector: string,
    tagName?: string | null,
    article?: string,
    description?: Text,
    options?: FailureReportOptions,
  ): ElementGroup {
    return new ElementGroup(this.#client, toQuery(selector, tagName, article, description), reportParts(options))
  }

  /** Ends the check as passed, unless an expected dialog is missing. */
  pass(message?: Text): never {
    return this.#client.pass(message)
  }

  /** Ends the check as failed. */
  fail(reason: Text = 'The check failed.', options?: FailureReportOptions): never {
    return this.#client.fail(reason, reportParts(options))
  }

  /** Says what the next dialog must be, after those that are already expected, and how to answer it. */
  expectDialog(type: DialogType, options: DialogOptions = {}): void {
    if (!DIALOG_TYPES.includes(type))
      throw invalidArgument(`A dialog is one of ${DIALOG_TYPES.join(', ')}, and not "${type}".`)
    const report = reportParts(options, ['message', 'response'])
    const { message, response } = options
    const accept = response !== false && response !== null
    const typed = typeof response === 'string' || typeof response === 'number' ? String(response) : undefined
    this.#client.call('expectDialog', { type, message, accept, response: typed, report })
  }

  /** Fails unless every dialog that is expected so far has appeared. The end of a check does this too. */
  expectAllDialogsShown(options?: FailureReportOptions): void {
    this.#client.call('awaitDialogs', reportParts(options))
  }

  /** Runs that many animation frames, each a sixtieth of a second on. It needs `INTERCEPT_RAF`. */
  fastForwardRaf(frames = 1): void {
    if (!Number.isInteger(frames) || frames < 0)
      throw invalidArgument(`fastForwardRaf() takes a count, but got ${frames}.`)
    const description = `Advanced the animation by ${frames} frame${frames === 1 ? '' : 's'}`
    this.#client.call('act', { type: 'frames', count: frames }, toWording(description))
  }

  /** Lets the page's timers run for some milliseconds. */
  wait(ms: number): void {
    if (!(ms >= 0)) throw invalidArgument(`wait() takes milliseconds, but got ${ms}.`)
    this.#client.call('act', { type: 'wait', ms }, toWording(`Waited for ${ms / 1000} second${ms === 1000 ? '' : 's'}`))
  }

  /** Shows a string on lines of its own, with its white space kept. */
  readonly formatBlock = (text: unknown): UnsafeString => block(text)
  /** Formats text as code. */
  readonly formatCode = (text: unknown): UnsafeString => code(text)
  /** Formats text as JavaScript. */
  readonly formatJavascript = (text: unknown): UnsafeString => code(text)
  /** Formats the name of a tag. */
  readonly formatTag = (name: string): UnsafeString => code(`<${name}>`)
  /** Formats an attribute, with its value if there is one. */
  readonly formatAttr = (name: string, value?: unknown): UnsafeString =>
    code(value === undefined ? name : `${name}="${value}"`)
  /** Formats a CSS property, with its value if there is one. */
  readonly formatStyle = (name: string, value?: unknown): UnsafeString =>
    code(value === undefined ? name : `${name}: ${value}`)

  /** A template tag for HTML of your own. What is put into it is escaped. */
  readonly html = html
  readonly SafeString = SafeString
  readonly UnsafeString = UnsafeString
}
