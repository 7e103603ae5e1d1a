import { expectedCount } from '../../assertions/arguments.js'
import { AssertionFailure, sleep } from '../../kernel/public.js'
import type { MatchCount } from '../in-page/reads.js'
import type { ContextLocator, LocatorInput } from '../locators/locator.js'
import { refuseUnknownRoles } from '../locators/roles.js'
import type { WebOptions } from '../options.js'
import { lookForAbsence } from '../page/absence.js'
import { numberOf } from '../page/checks.js'
import { listing, seconds } from '../page/explain.js'
import { pointFor } from '../page/input.js'
import { lookForPresence } from '../page/reveal.js'
import type { Subject, View, WaitOptions } from '../page/view.js'
import type { Outcome, TargetKind } from '../protocol/messages.js'
import { WebBase } from './base.js'

type Seconds = number | null | undefined
type CountOutcome = Outcome<MatchCount>

const countOf = (outcome: CountOutcome) => (outcome.state === 'ready' ? outcome.count : 0)

interface Count {
  visible: boolean
  /** How many there should be, or any number above 0. */
  wanted: number | 'some'
}

interface CountCheck extends Count, WaitOptions {
  headline: (found: number) => string
}

async function checkCount(view: View, subject: Subject, check: CountCheck): Promise<void> {
  const { visible, wanted, headline, ...waiting } = check
  const { target } = subject
  if (wanted === 0) refuseUnknownRoles(target.query)
  const passes = (outcome: CountOutcome) =>
    outcome.state !== 'no-context' && (wanted === 'some' ? countOf(outcome) > 0 : countOf(outcome) === wanted)
  // Outside an explicit wait, to expect none is a negative check.
  const isNegative = wanted === 0 && waiting.ms === undefined
  const args = { target, visible }
  const outcome = await (isNegative
    ? lookForAbsence(view, 'countMatches', args, {
        isPresent: found => countOf(found) > 0,
        canJudge: found => found.state !== 'no-context',
      })
    : visible && wanted !== 0
      ? lookForPresence(view, 'countMatches', args, passes, { ms: waiting.ms, target })
      : view.callUntil('countMatches', args, passes, waiting))
  if (passes(outcome)) return
  const found = countOf(outcome)
  if (outcome.state !== 'ready') throw await view.failure(subject, outcome, waiting.ms, headline(found))
  if (wanted === 'some') {
    const why = visible ? await view.call('visibility', { target }) : outcome
    throw await view.failure(subject, why, waiting.ms, headline(0))
  }
  const details = found ? [listing('Matches', outcome.elements, found)] : []
  const hint = isNegative
    ? 'This check waits only for what the last actions set off. For something that goes away by itself, use I.waitForInvisible().'
    : undefined
  throw new AssertionFailure(headline(found), { expected: wanted, actual: found, details, hint })
}

async function see(
  helper: WebBase,
  locator: LocatorInput,
  context: ContextLocator | undefined,
  count: Count,
  problem: string,
) {
  const view = await helper._view()
  const subject = view.subject(locator, 'element', context)
  await checkCount(view, subject, { ...count, headline: () => `Element "${subject.name}" ${problem}.` })
}

async function seeNumber(helper: WebBase, locator: LocatorInput, number: number, visible: boolean): Promise<void> {
  const view = await helper._view()
  const subject = view.subject(locator)
  const headline = (found: number) =>
    `expected number of ${visible ? 'visible ' : ''}elements (${subject.name}) is ${number}, but found ${found}`
  await checkCount(view, subject, { visible, wanted: expectedCount(number), headline })
}

/** The view, subject and timeout of an explicit wait, which also matches the element of the enclosing `within`. */
async function prepareWait(helper: WebBase, locator: LocatorInput, sec: Seconds, kind: TargetKind = 'element') {
  const view = await helper._view()
  const subject = view.subject(locator, kind)
  subject.target.includeWithin = true
  const ms = helper._waitTime(sec)
  const still = (problem: string) => `element (${subject.name}) still ${problem} after ${seconds(ms)}`
  return { view, subject, ms, still }
}

async function waitFor(helper: WebBase, locator: LocatorInput, sec: Seconds, count: Count, problem: string) {
  const { view, subject, ms, still } = await prepareWait(helper, locator, sec)
  await checkCount(view, subject, { ...count, ms, headline: () => still(problem) })
}

async function waitForState(helper: WebBase, locator: LocatorInput, sec: Seconds, enabled: boolean) {
  const { view, subject, ms, still } = await prepareWait(helper, locator, sec)
  const has = (read: Outcome<{ values: boolean[] }>) => read.state === 'ready' && read.values.includes(enabled)
  const read = await view.read(subject, 'enabled', has, { ms })
  if (has(read)) return
  const headline = still(enabled ? 'not enabled' : 'not disabled')
  if (read.state === 'ready' && read.values.length) throw new AssertionFailure(headline)
  throw await view.failure(subject, read, ms, headline)
}

/** Presence of elements */
export class PresenceSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Checks that an element is visible. */
  async seeElement(locator: LocatorInput, context?: ContextLocator): Promise<void> {
    await see(this, locator, context, { visible: true, wanted: 'some' }, 'is not visible on page')
  }

  /** Checks that no match is visible. A `context` has to be there. */
  async dontSeeElement(locator: LocatorInput, context?: ContextLocator): Promise<void> {
    await see(this, locator, context, { visible: true, wanted: 0 }, 'is still visible on page')
  }

  /** Checks that an element is in the page, visible or not. */
  async seeElementInDOM(locator: LocatorInput): Promise<void> {
    await see(this, locator, null, { visible: false, wanted: 'some' }, 'is not seen in DOM')
  }

  /** Checks that an element is not in the page at all. */
  async dontSeeElementInDOM(locator: LocatorInput): Promise<void> {
    await see(this, locator, null, { visible: false, wanted: 0 }, 'is still seen in DOM')
  }

  /** Checks how many elements match, visible or not. */
  async seeNumberOfElements(locator: LocatorInput, number: number): Promise<void> {
    await seeNumber(this, locator, number, false)
  }

  /** Checks how many visible elements match. */
  async seeNumberOfVisibleElements(locator: LocatorInput, number: number): Promise<void> {
    await seeNumber(this, locator, number, true)
  }

  /** Returns how many visible elements match. */
  async grabNumberOfVisibleElements(locator: LocatorInput): Promise<number> {
    const view = await this._view()
    const { target } = view.subject(locator)
    const count = countOf(await view.call('countMatches', { target, visible: true }, true))
    if (count === 0) refuseUnknownRoles(target.query)
    return count
  }

  /** Sleeps. A test rarely needs this, since steps wait for what they need. */
  async wait(sec: number): Promise<void> {
    await sleep(this._waitTime(numberOf(sec), 0))
  }

  /** Waits for an element to be in the page, visible or not. */
  async waitForElement(locator: LocatorInput, sec?: number | null): Promise<void> {
    await waitFor(this, locator, sec, { visible: false, wanted: 'some' }, 'not present on page')
  }

  /** Waits for an element to be visible. */
  async waitForVisible(locator: LocatorInput, sec?: number | null): Promise<void> {
    await waitFor(this, locator, sec, { visible: true, wanted: 'some' }, 'not visible')
  }

  /** Waits for every match to be hidden or gone. */
  async waitForInvisible(locator: LocatorInput, sec?: number | null): Promise<void> {
    await waitFor(this, locator, sec, { visible: true, wanted: 0 }, 'visible')
  }

  /** The same as `waitForInvisible`. */
  async waitToHide(locator: LocatorInput, sec?: number | null): Promise<void> {
    await waitFor(this, locator, sec, { visible: true, wanted: 0 }, 'not hidden')
  }

  /** Waits for every match to leave the page. */
  async waitForDetached(locator: LocatorInput, sec?: number | null): Promise<void> {
    await waitFor(this, locator, sec, { visible: false, wanted: 0 }, 'on page')
  }

  /** An old name of `waitForDetached`: despite its name, it waits for the element to go. */
  async waitUntilExists(locator: LocatorInput, sec?: number | null): Promise<void> {
    await this.waitForDetached(locator, sec)
  }

  /** Waits for this many visible matches. */
  async waitNumberOfVisibleElements(locator: LocatorInput, number: number, sec?: number | null): Promise<void> {
    const { view, subject, ms } = await prepareWait(this, locator, sec)
    const headline = () => `The number of elements (${subject.name}) is not ${number} after ${seconds(ms)}`
    await checkCount(view, subject, { visible: true, wanted: expectedCount(number), ms, headline })
  }

  /** Waits for an element to be enabled. */
  async waitForEnabled(locator: LocatorInput, sec?: number | null): Promise<void> {
    await waitForState(this, locator, sec, true)
  }

  /** Waits for an element to be disabled. */
  async waitForDisabled(locator: LocatorInput, sec?: number | null): Promise<void> {
    await waitForState(this, locator, sec, false)
  }

  /** Waits for an element to be visible, enabled, at rest and uncovered. */
  async waitForClickable(locator: LocatorInput, sec?: number | null): Promise<void> {
    const { view, subject, ms } = await prepareWait(this, locator, sec, 'clickable')
    await pointFor(view, subject, { purpose: 'check' }, ms)
  }
}
