// Steps that pass elements to a callback.

import { refuse } from '../assertions/arguments.js'
import { stepContext } from '../base/ambient.js'
import { realClock } from '../base/clock.js'
import { sleep } from '../base/deadline.js'
import { AssertionFailure, invalidArgument, type RunthroughError } from '../base/errors.js'
import { refuseGenerator } from '../base/generators.js'
import { captureStack } from '../base/stack.js'
import { currentKernel } from '../kernel/facades.js'
import { describeValue, Step } from '../model/step.js'
import { CONFIGURE_STEP, type StepConfigurer } from '../runner/step-runner.js'
import { requireHelpers } from '../web/blocks.js'
import type { WebHelper } from '../web/helper.js'
import { Locator, type LocatorInput } from '../web/locators/locator.js'
import type { WebElement } from '../web/page/element.js'

/** What a function of `runthrough/els` does with an element. */
export type Use<T> = (element: WebElement, index: number) => T | PromiseLike<T>
type Perform = (browser: WebHelper, locator: LocatorInput, use: Use<unknown>) => Promise<unknown>

/** The arguments are `[purpose,] locator, fn[, step config]`. */
function record<T>(
  caller: (...args: never[]) => unknown,
  usual: string,
  args: unknown[],
  perform: Perform,
): Promise<T> {
  const at = args.findIndex(arg => typeof arg === 'function')
  if (at < 1 || at > 2) {
    throw invalidArgument(`${caller.name}() takes a locator and a function.`)
  }
  const [locator, use, config] = args.slice(at - 1) as [LocatorInput, Use<unknown>, Partial<StepConfigurer>?]
  refuseGenerator(use, `The function of ${caller.name}()`)
  const kernel = currentKernel()
  const [browser] = requireHelpers<WebHelper>(kernel, 'grabWebElements', caller.name) as [WebHelper]
  const step = new Step(at === 2 ? String(args[0]) : usual, [locator, use])
  step.helper = browser
  step.trace = captureStack(caller, 5)
  config?.[CONFIGURE_STEP]?.(step)
  return kernel.runner.steps.record(step, () => perform(browser, locator, use)) as Promise<T>
}

/** A method that was not called is always truthy. */
const verdictOf = (result: unknown): boolean =>
  typeof result === 'function' ? refuse('true or false from its function', result, 'Call the method.') : Boolean(result)

/** Retries like any positive check. `judge` receives the result for each match, and returns what is wrong. */
function expecting(first: boolean, judge: (verdicts: boolean[]) => string | undefined): Perform {
  return async (browser, locator, test) => {
    const end = realClock.now() + (stepContext().autoWait ? browser.options.autoWait : 0)
    for (;;) {
      const isLast = realClock.now() >= end
      const one = await browser.grabWebElement(locator)
      const verdicts: boolean[] = []
      let fault: string | undefined
      try {
        const all = first ? [one] : await browser.grabWebElements(locator)
        for (const [index, each] of all.entries()) verdicts.push(verdictOf(await test(each, index)))
        fault = verdicts.length > 0 ? judge(verdicts) : 'an element of'
        if (!fault) return
      } catch (error) {
        if (isLast || (error as RunthroughError).code !== 'ELEMENT_DETACHED') throw error
      }
      if (isLast)
        throw new AssertionFailure(`expected ${fault} (${new Locator(locator)}) to satisfy ${describeValue(test)}`)
      await sleep(50)
    }
  }
}

/** Calls `fn` with the first match, and resolves to what it returns. `purpose` names the step. */
export function element<T>(locator: LocatorInput, fn: Use<T>, config?: object): Promise<T>
export function element<T>(purpose: string, locator: LocatorInput, fn: Use<T>, config?: object): Promise<T>
export function element(...args: unknown[]): Promise<unknown> {
  return record(element, 'useElement', args, async (browser, locator, use) =>
    use(await browser.grabWebElement(locator), 0),
  )
}

/** Calls `fn` with each match in order. If it throws for one, the rest still run, and then the step fails. */
export function eachElement(locator: LocatorInput, fn: Use<unknown>, config?: object): Promise<void>
export function eachElement(purpose: string, locator: LocatorInput, fn: Use<unknown>, config?: object): Promise<void>
export function eachElement(...args: unknown[]): Promise<void> {
  return record(eachElement, 'useEachElement', args, async (browser, locator, use) => {
    const errors: unknown[] = []
    for (const [index, each] of (await browser.grabWebElements(locator)).entries()) {
      try {
        await use(each, index)
      } catch (error) {
        errors.push(error)
      }
    }
    if (errors.length > 0) throw errors[0]
  })
}

/** Checks that `test` is true of the first match. */
export function expectElement(locator: LocatorInput, test: Use<unknown>, config?: object): Promise<void> {
  const judge = ([verdict]: boolean[]) => (verdict ? undefined : 'element')
  return record(expectElement, 'expectElement', [locator, test, config], expecting(true, judge))
}

/** Checks that `test` is true of at least one match. */
export function expectAnyElement(locator: LocatorInput, test: Use<unknown>, config?: object): Promise<void> {
  const judge = (verdicts: boolean[]) => (verdicts.includes(true) ? undefined : 'any element of')
  return record(expectAnyElement, 'expectAnyElement', [locator, test, config], expecting(false, judge))
}

/** Checks that there is a match, and that `test` is true of each. */
export function expectAllElements(locator: LocatorInput, test: Use<unknown>, config?: object): Promise<void> {
  const judge = (verdicts: boolean[]) =>
    verdicts.includes(false) ? `element #${verdicts.indexOf(false) + 1} of` : undefined
  return record(expectAllElements, 'expectAllElements', [locator, test, config], expecting(false, judge))
}

export default { element, eachElement, expectElement, expectAnyElement, expectAllElements }
