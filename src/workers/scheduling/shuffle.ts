import { createHash } from 'node:crypto'
import type { Suite, Test } from '../../model/test.js'
import { bySuite, isSerial } from './groups.js'

/**
 * Shuffles the suites, and the tests in each that is not serial. The sort key depends only on the seed and the uid,
 * so a narrower selection keeps the order of a wider one.
 */
export function shuffle(tests: Test[], seed: string): Test[] {
  const keyOf = ({ uid }: Suite | Test): Buffer => createHash('sha256').update(`${seed}\0${uid}`).digest()
  const mix = <T>(items: T[], nodeOf: (item: T) => Suite | Test): T[] =>
    items
      .map(item => ({ item, key: keyOf(nodeOf(item)) }))
      .sort((a, b) => a.key.compare(b.key))
      .map(({ item }) => item)
  const suiteOf = (own: Test[]): Suite => (own[0] as Test).parent
  return mix(bySuite(tests), suiteOf).flatMap(own => (isSerial(suiteOf(own)) ? own : mix(own, test => test)))
}
