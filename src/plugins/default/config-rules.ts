import { inspect } from 'node:util'
import type { Kernel, RetryRule, Suite, Test, TimeoutRule } from '../../kernel/public.js'
import { definePlugin, didYouMean, isPlainObject, readLimit, searchText, toArray } from '../../kernel/public.js'
import { readCount } from './verdict.js'

declare module '../../kernel/config.js' {
  interface Options {
    /** Retries for each test that sets none itself. It takes the place of the config's `retry` for tests. */
    retries?: number
  }
}

const HOOKS = ['Before', 'After', 'BeforeSuite', 'AfterSuite'] as const

/** The config's `retry` and `timeout` rules. Of the rules that match, the last one counts. */
export const configRules = definePlugin({
  name: 'configRules',
  setup(kernel) {
    kernel.hooks.ready.tap('configRules', () => void readRules(kernel))
    kernel.hooks.selectTests.tap('configRules', tests => {
      const { retries, timeouts } = readRules(kernel)
      if (retries.length + timeouts.length === 0) return tests
      for (const test of tests) applyToTest(test, retries, timeouts)
      for (const suite of new Set(tests.map(test => test.parent))) applyToSuite(suite, retries, timeouts)
      return tests
    })
  },
})

function readRules(kernel: Kernel): { retries: RetryRule[]; timeouts: TimeoutRule[] } {
  const { retry, timeout } = kernel.config
  const asRule =
    <Rule>(key: string, names: readonly string[], check: (value: unknown) => void) =>
    (entry: unknown): Rule => {
      const rule = isPlainObject(entry) ? entry : { Feature: entry }
      for (const [name, value] of Object.entries(rule)) {
        if (names.includes(name)) check(value ?? 0)
        else if (name !== 'grep')
          kernel.output.warn(`"${name}" means nothing in the config's "${key}".${didYouMean(name, names)}`)
      }
      return rule as Rule
    }
  const checkCount = (value: unknown): void => {
    if (Number(value) >= 0) return
    throw kernel.configError(`The config's "retry" takes numbers of retries, but got ${inspect(value)}.`, {
      code: 'INVALID_CONFIG',
    })
  }
  const timeouts = toArray(timeout || []).map(
    asRule<TimeoutRule>('timeout', ['Feature', 'Scenario'], value => readLimit(value, "The config's timeout")),
  )
  const retries = toArray(retry || []).map(asRule<RetryRule>('retry', ['Feature', 'Scenario', ...HOOKS], checkCount))
  if (kernel.opts.retries !== undefined) retries.push({ Scenario: readCount('retries', kernel.opts.retries) })
  return {
    retries,
    // The runner reads a lone number itself.
    timeouts: typeof timeout === 'object' ? timeouts : [],
  }
}

function lastValue<Rule extends { grep?: string | RegExp }, Key extends keyof Rule>(
  rules: Rule[],
  key: Key,
  text: string,
): Rule[Key] | undefined {
  const matches = ({ grep }: Rule): boolean =>
    !grep || (typeof grep === 'string' ? text.includes(grep) : text.search(grep) >= 0)
  return rules.findLast(rule => rule[key] !== undefined && matches(rule))?.[key]
}

/** In the config a bare number is always seconds, which on a test it is not. */
function withUnit(timeout: unknown): string | undefined {
  return timeout === undefined || timeout === null ? undefined : `${timeout}${Number.isNaN(Number(timeout)) ? '' : 's'}`
}

function applyToTest(test: Test, retries: RetryRule[], timeouts: TimeoutRule[]): void {
  const text = searchText(test)
  if (test.parent.opts.retries === undefined) test.opts.retries ??= lastValue(retries, 'Scenario', text)
  if (test.parent.opts.timeout === undefined) test.opts.timeout ??= withUnit(lastValue(timeouts, 'Scenario', text))
}

function applyToSuite({ title, opts }: Suite, retries: RetryRule[], timeouts: TimeoutRule[]): void {
  opts.retries ??= lastValue(retries, 'Feature', title)
  opts.timeout ??= withUnit(lastValue(timeouts, 'Feature', title))
  for (const hook of HOOKS) opts[`retry${hook}`] ??= lastValue(retries, hook, title)
}
