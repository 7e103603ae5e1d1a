import { hasFields, RefusedArgument, refuse, refuseUnknownKeys } from '../../../assertions/arguments.js'
import {
  AssertionFailure,
  didYouMean,
  type FailureDetail,
  isPlainObject,
  type Kernel,
  toArray,
} from '../../../kernel/public.js'
import { attach } from '../../../reporters/attach.js'
import { pagesOf } from '../../../web/api/pages.js'
import type { Page, PageElement, PageLibrary } from '../../../web/api/types.js'
import type { LocatorInput } from '../../../web/locators/locator.js'
import { AxeRun, loadAxe, type Violation } from './axe.js'

/** The options of `I.seeNoAccessibilityViolations`. */
export interface AccessibilityOptions {
  /** Checks only the elements that match, and what is in them. Default: the page, or the innermost `within`. */
  locator?: LocatorInput | undefined
  /** Runs only the rules with one of these tags, such as `wcag2a` and `wcag2aa`. Default: axe's usual rules. */
  tags?: string | string[] | undefined
  /** Leaves out the elements that match, and what is in them, in every frame. */
  exclude?: LocatorInput | LocatorInput[] | undefined
  /** Leaves out the rules with these ids, such as `color-contrast`. */
  disableRules?: string | string[] | undefined
}

const KEYS = ['locator', 'tags', 'exclude', 'disableRules']
/** The failure lists this many elements for each rule. The report has them all. */
const MAX_LISTED = 5

/** Accessibility */
export class AccessibilitySteps {
  readonly #kernel: Kernel
  #axe: PageLibrary | undefined

  /** @internal */
  constructor(kernel: Kernel) {
    this.#kernel = kernel
  }

  /** Checks the page and its frames with axe-core, which the project must have. The options are `locator`, `tags`, `exclude` and `disableRules`. */
  async seeNoAccessibilityViolations(options: AccessibilityOptions | string = {}): Promise<void> {
    const isLocator = typeof options === 'string' || (hasFields(options) && !isPlainObject(options))
    const given = (isLocator ? { locator: options } : options) as AccessibilityOptions
    if (!isPlainObject(given as unknown)) refuse('an object of options', given)
    refuseUnknownKeys(given, KEYS, 'seeNoAccessibilityViolations()')
    const [tags, disabled] = [given.tags, given.disableRules].map(names => toArray(names)) as [string[], string[]]
    if (given.tags !== undefined && tags.length === 0) refuse('at least one tag', given.tags)
    const axeOptions = {
      resultTypes: ['violations' as const],
      ...(tags.length > 0 && { runOnly: { type: 'tag' as const, values: tags } }),
      rules: Object.fromEntries(disabled.map(id => [id, { enabled: false }])),
    }
    this.#axe ??= loadAxe()
    const run = new AxeRun(this.#axe, axeOptions, toArray(given.exclude) as LocatorInput[])
    const page = await pagesOf(this.#kernel).current()
    await page.settle()
    const violations = await page.retry(async () => {
      const rules = tags.length + disabled.length > 0 ? await run.rules(page) : []
      // With a misspelt tag no rule would run, and the check would pass.
      refuseUnknown(
        'tag',
        tags,
        rules.flatMap(rule => rule.tags),
      )
      refuseUnknown(
        'rule',
        disabled,
        rules.map(rule => rule.ruleId),
      )
      return run.violations(page, await includedIn(page, given.locator))
    })
    if (violations.length === 0) return
    if (this.#kernel.store.currentTest)
      attach('Accessibility violations', JSON.stringify(violations, null, 2), 'application/json')
    const count =
      violations.length === 1 ? '1 accessibility violation' : `${violations.length} accessibility violations`
    throw new AssertionFailure(`The page has ${count}: ${violations.map(({ id }) => id).join(', ')}.`, {
      details: violations.map(detailOf),
    })
  }
}

function refuseUnknown(kind: string, names: string[], known: string[]): void {
  for (const name of names.filter(each => !known.includes(each))) {
    const problem = `axe-core has no ${kind} "${name}".${didYouMean(String(name), [...new Set(known)])}`
    throw new RefusedArgument(
      problem,
      kind === 'tag' ? 'Common tags are wcag2a, wcag2aa, wcag21aa and best-practice.' : undefined,
    )
  }
}

async function includedIn(page: Page, locator: LocatorInput | undefined): Promise<PageElement[]> {
  if (locator === undefined) {
    const root = await page.root()
    const isWhole = await root.evaluate(element => element === document.documentElement, undefined, {
      world: 'isolated',
    })
    return isWhole ? [] : [root]
  }
  // axe skips what is hidden, so the check would pass on a dialog that has not opened.
  const shown = await page.find(locator, { visible: true })
  return [shown, ...(await page.findAll(locator))]
}

function detailOf({ id, impact, help, helpUrl, nodes }: Violation): FailureDetail {
  const lines = nodes
    .slice(0, MAX_LISTED)
    .flatMap(({ target, html, any, all, none }) => [
      `${target.flat().join(' >>> ')}  ${html.replace(/\s+/g, ' ')}`,
      ...[...any.slice(0, 1), ...all, ...none].map(({ message }) => `  ${message}`),
    ])
  if (nodes.length > MAX_LISTED) lines.push(`and ${nodes.length - MAX_LISTED} more`)
  return { title: `${id} (${impact}): ${help}`, lines: [...lines, helpUrl] }
}
