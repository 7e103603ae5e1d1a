import { expectedText } from '../../assertions/arguments.js'
import { AssertionFailure } from '../../kernel/public.js'
import type { ContextLocator, LocatorInput } from '../locators/locator.js'
import type { WebOptions } from '../options.js'
import { lookForAbsence } from '../page/absence.js'
import { type Comparison, mismatch, type Text } from '../page/checks.js'
import { nearestText, quoted, seconds, shown } from '../page/explain.js'
import { lookForPresence } from '../page/reveal.js'
import type { View } from '../page/view.js'
import type { Outcome } from '../protocol/messages.js'
import { normalizeText } from '../protocol/normalize-text.js'
import { WebBase } from './base.js'

type Texts = Outcome<{ values: string[] }>

interface Search extends Comparison {
  /** For an explicit wait, in milliseconds. */
  wait?: number
}

async function checkText(
  view: View,
  expected: Text,
  context: ContextLocator | undefined,
  search: Search,
): Promise<void> {
  const { verb, negate = false, wait } = search
  const fold = (text: string) => (view.step.ignoreCase ? text.toLowerCase() : text)
  const given = expectedText(expected)
  // A space at either end of the text still has to be there, as the edge of a word.
  const wanted = fold(
    verb === 'equal' ? normalizeText(given) : given.replace(/\S(.*\S)?/s, normalizeText).replace(/\s+/g, ' '),
  )
  const has = (text: string) =>
    verb === 'equal' ? fold(normalizeText(text)) === wanted : ` ${fold(normalizeText(text))} `.includes(wanted)
  const isThere = (texts: Texts) => texts.state === 'ready' && texts.values.length > 0
  const passes = (texts: Texts) => {
    if (texts.state !== 'ready' || !isThere(texts)) return negate && texts.state === 'no-within'
    return (verb === 'equal' ? texts.values.every(has) : texts.values.some(has)) !== negate
  }

  const subject = view.subject(context || { css: 'body' })
  subject.target.includeWithin = wait !== undefined
  const op = context ? 'shownTexts' : 'areaText'
  const args = { target: subject.target, within: view.area.within }
  const searching = { ...args, around: verb === 'include' ? wanted : undefined }
  let texts = await (negate
    ? lookForAbsence(view, op, searching, {
        isPresent: found => isThere(found) && !passes(found),
        canJudge: found => isThere(found) || passes(found),
        text: wanted,
      })
    : lookForPresence(view, op, searching, passes, { ms: wait, target: subject.target, text: given }))
  if (passes(texts)) return
  if (verb === 'include' && isThere(texts)) {
    // The message quotes the whole text, unless the page has moved on.
    const whole = await view.call(op, args)
    if (!negate && passes(whole)) return
    if (isThere(whole) && !passes(whole)) texts = whole
  }

  const place = context ? `element ${subject.name}` : 'web application'
  const notFound =
    wait === undefined ? undefined : `Text ${quoted(expected)} was not found on page after ${seconds(wait)}`
  if (texts.state !== 'ready' || !isThere(texts)) throw await view.failure(subject, texts, wait, notFound)
  const actual = verb === 'equal' ? (texts.values.find(text => !has(text)) ?? '') : texts.values.join('\n')
  const more = negate || verb === 'equal' ? {} : await whyNotSeen(view, wanted, actual, given)
  if (notFound) throw new AssertionFailure(notFound, { expected: shown(expected), actual: shown(actual), ...more })
  throw mismatch(place, search, expected, actual, more)
}

async function whyNotSeen(view: View, wanted: string, actual: string, given: string) {
  const details = nearestText(wanted, actual)
  const { hidden, inField, frames } = await view.call('textElsewhere', { text: given })
  let hint: string | undefined
  if (normalizeText(actual).toLowerCase().includes(wanted.toLowerCase()))
    hint = 'The text is there in another case, perhaps by CSS.'
  else if (hidden) hint = 'The page has the text, but it is hidden or outside the place that this step looks in.'
  else if (inField) hint = 'The text is the value of a field. Use I.seeInField() for that.'
  else if (frames && !details.length) hint = "The page has frames. To look in one, use within({ frame: '…' })."
  return { details, hint }
}

/** Text */
export class TextSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Checks that a string is visible on the page, or in any element that `context` matches. */
  async see(text: Text, context?: ContextLocator): Promise<void> {
    await checkText(await this._view(), text, context, { verb: 'include' })
  }

  /** Checks that a string is not visible. A `context` has to be there. */
  async dontSee(text: Text, context?: ContextLocator): Promise<void> {
    await checkText(await this._view(), text, context, { verb: 'include', negate: true })
  }

  /** Checks the whole visible text of each element that `context` matches. */
  async seeTextEquals(text: Text, context?: ContextLocator): Promise<void> {
    await checkText(await this._view(), text, context, { verb: 'equal' })
  }

  /** Waits for a string to be visible. */
  async waitForText(text: Text, sec?: number | null, context?: ContextLocator): Promise<void> {
    await checkText(await this._view(), text, context, { verb: 'include', wait: this._waitTime(sec) })
  }

  /** Returns the text of the first match. */
  async grabTextFrom(locator: LocatorInput): Promise<string> {
    const view = await this._view()
    return view.readOne(view.subject(locator), 'text')
  }

  /** Returns the text of every match. */
  async grabTextFromAll(locator: LocatorInput): Promise<string[]> {
    const view = await this._view()
    return view.readAll(view.subject(locator), 'text')
  }

  /** Returns the inner HTML of the first match. */
  async grabHTMLFrom(locator: LocatorInput): Promise<string> {
    const view = await this._view()
    return view.readOne(view.subject(locator), 'html')
  }

  /** Returns the inner HTML of every match. */
  async grabHTMLFromAll(locator: LocatorInput): Promise<string[]> {
    const view = await this._view()
    return view.readAll(view.subject(locator), 'html')
  }
}
