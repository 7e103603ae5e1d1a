import { groupBy, toArray } from '../../base/objects.js'
import type { Suite, Test } from '../../model/test.js'

export function isSerial(suite: Suite): boolean {
  return suite.opts.serial ?? suite.tags.includes('@serial')
}

export function locksOf(test: Test): string[] {
  return [...toArray(test.parent.opts.lock), ...toArray(test.opts.lock)].map(String)
}

export const bySuite = (tests: Test[]): Test[][] => groupBy(tests, test => test.parent)

/** The smallest groups that can run separately: single tests, and whole serial features. */
export const inseparable = (tests: Test[]): Test[][] =>
  groupBy(tests, test => (isSerial(test.parent) ? test.parent : test))

/** Assigns each group, in order, to the part that is lightest so far. Ties go to the earlier part. */
export function distribute<T>(
  groups: T[][],
  count: number,
  weigh: (group: T[]) => number = group => group.length,
): T[][] {
  const parts = Array.from({ length: count }, () => ({ items: [] as T[], weight: 0 }))
  for (const group of groups) {
    const lightest = parts.reduce((best, part) => (part.weight < best.weight ? part : best))
    lightest.items.push(...group)
    lightest.weight += weigh(group)
  }
  return parts.map(({ items }) => items)
}

/** Divides tests among workers before they run. */
export function divide(tests: Test[], count: number, by: 'test' | 'suite'): Test[][] {
  const groups = by === 'test' ? inseparable(tests) : bySuite(tests).sort((a, b) => b.length - a.length)
  return distribute(groups, count)
}
