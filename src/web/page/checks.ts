// What many checks share. A positive check retries; a negative one judges the settled page.
import { types } from 'node:util'
import { expectedText } from '../../assertions/arguments.js'
import { AssertionFailure, type AssertionFailureOptions, invalidArgument, type Secret } from '../../kernel/public.js'
import { lookForAbsence } from './absence.js'
import { quoted, shown } from './explain.js'
import type { View, WaitOptions } from './view.js'

/** Text that a step types or compares. */
export type Text = string | number | Secret

/** An argument as an unmasked string. A check reads its own with the stricter `expectedText`. */
export function textOf(value: unknown): string {
  if (value === undefined || value === null) throw invalidArgument(`The step needs a text, but got ${value}.`)
  if (types.isPromise(value)) throw invalidArgument('The step needs a text, but got a promise.', 'Await the grab step.')
  return String(value)
}

export function numberOf(value: unknown): number {
  if (value === null || value === '' || !Number.isFinite(Number(value))) {
    throw invalidArgument(`The step needs a number, but got ${JSON.stringify(value)}.`)
  }
  return Number(value)
}

export interface Comparison {
  /** Completes "expected … to". */
  verb: 'include' | 'equal'
  test?: (actual: string, expected: string) => boolean
  negate?: boolean | undefined
}

function holds({ verb, test, negate = false }: Comparison, actual: string, expected: string): boolean {
  return (test ? test(actual, expected) : verb === 'equal' ? actual === expected : actual.includes(expected)) !== negate
}

export function mismatch(
  subject: string,
  { verb, negate }: Comparison,
  expected: unknown,
  actual: unknown,
  more: AssertionFailureOptions = {},
): AssertionFailure {
  return new AssertionFailure(`expected ${subject} ${negate ? 'not ' : ''}to ${verb} ${quoted(expected)}`, {
    expected: shown(expected),
    actual: shown(actual),
    showDiff: verb === 'equal' && !negate,
    ...more,
  })
}

const SUBJECTS = { url: 'url', title: 'web page title', source: 'HTML source of a page', clipboard: 'clipboard' }

/** Compares the page's URL, title, source or clipboard with the expected string. */
export async function checkPage(
  view: View,
  what: keyof typeof SUBJECTS,
  comparison: Comparison,
  expected: Text,
  waiting: WaitOptions = {},
): Promise<void> {
  const text = expectedText(expected)
  const passes = (value: string) => holds(comparison, value, text)
  const actual = await (comparison.negate
    ? lookForAbsence(view, what, undefined, { isPresent: value => !passes(value), text })
    : view.callUntil(what, undefined, passes, waiting))
  if (!passes(actual)) throw mismatch(SUBJECTS[what], comparison, expected, actual)
}
