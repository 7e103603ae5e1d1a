import { invalidArgument, RunthroughError } from '../base/errors.js'
import { toArray } from '../base/objects.js'
import { didYouMean } from '../base/suggest.js'
import { describeTest, type TestInfo } from '../model/plain-data.js'
import type { Suite, Test } from '../model/test.js'

/** A test or a suite from `getSuites()` or from a `Result`, or its uid. */
export type TestRef = string | { uid: string; file?: string }

/** Which tests to run. A test must meet every key that is given, and any one of a key's values. */
export interface Selection {
  /** Exactly these tests and suites. The kernel's `grep` and `.only` then do not apply. */
  tests?: readonly TestRef[]
  /** A path, a folder or a pattern, relative to the project. `path:line` picks the test or suite at that line. */
  file?: string | readonly string[]
  /** With or without its `@`. */
  tag?: string | readonly string[]
  /** Matched against `Suite: Test` and the tags. */
  grep?: string | RegExp
  /** Turns `grep` around. */
  invert?: boolean
  /** Only tests for which this returns true. */
  filter?: (test: TestInfo) => boolean
}

/** A tag, a uid, a part of `Suite: Test`, a pattern as for `grep`, or a test or a suite; each may have a reason. */
export type QuarantineRule = TestRef | RegExp | { test: TestRef | RegExp; reason?: string }
/** The tests whose failure does not fail the run. */
export type Quarantine = QuarantineRule | readonly QuarantineRule[]

const KEYS = ['tests', 'file', 'tag', 'grep', 'invert', 'filter', 'retryOf', 'maxFailures', 'quarantine']

/** A misspelt key would select every test. */
export function checkSelection(selection: Selection, moreKeys: string[] = []): void {
  const keys = [...KEYS, ...moreKeys]
  const unknown = Object.keys(selection).find(key => !keys.includes(key))
  if (unknown === undefined) return
  throw invalidArgument(
    `A selection has no key "${unknown}".${didYouMean(unknown, keys)}`,
    `Its keys are ${keys.join(', ')}.`,
  )
}

export type TestFilter = (test: Test) => boolean

/** A string is read as a regular expression, and may be written `/like this/i`. */
export function toRegExp(grep: string | RegExp): RegExp {
  if (typeof grep !== 'string') return new RegExp(grep.source, grep.flags.replace(/[gy]/g, ''))
  const [, source = grep, flags = ''] = /^\/(.+)\/([imsu]*)$/.exec(grep) ?? []
  try {
    return new RegExp(source, flags)
  } catch (cause) {
    throw new RunthroughError(`The grep pattern "${grep}" is not a regular expression.`, {
      code: 'INVALID_GREP',
      hint: 'Put a backslash before each of ( ) [ ] * + ? that is meant as it stands, or use --fgrep.',
      cause,
    })
  }
}

/** The text that `grep` looks in. */
export function searchText(test: Test): string {
  const title = test.fullTitle()
  return [title, ...test.tags.filter(tag => !title.includes(tag))].join(' ')
}

export function byGrep(grep: string | RegExp | undefined, invert = false): TestFilter {
  const pattern = grep ? toRegExp(grep) : undefined
  return test => !pattern || pattern.test(searchText(test)) !== invert
}

export function bySelection({ tag, grep, invert, filter }: Selection): TestFilter {
  const tags = toArray(tag).map(name => (name.startsWith('@') ? name : `@${name}`))
  const matchesGrep = byGrep(grep, invert)
  return test =>
    (tag === undefined || tags.some(name => test.tags.includes(name))) &&
    matchesGrep(test) &&
    (!filter || filter(describeTest(test)))
}

export function byOnly(suites: Suite[]): TestFilter {
  const focused = suites.some(suite => suite.only || suite.tests.some(test => test.only))
  const whole = new Set(suites.filter(suite => suite.only && !suite.tests.some(test => test.only)))
  return test => !focused || test.only || whole.has(test.parent)
}

/** The tests of whatever is declared last at or above `line`. */
export function atLine(suites: Suite[], line: number): Test[] {
  const nodes = suites.flatMap(suite => [suite, ...suite.tests])
  const nearest = nodes.reduce(
    (best, node) => (node.line !== undefined && node.line <= line ? Math.max(best, node.line) : best),
    0,
  )
  return suites.flatMap(suite => suite.tests.filter(test => test.line === nearest || suite.line === nearest))
}

export const uidOf = (ref: TestRef): string => (typeof ref === 'string' ? ref : ref?.uid)

/** The copy of a test for a profile has the test's uid, a hyphen and the profile. */
export const declaredUid = (uid: string): string => String(uid).replace(/-.*/s, '')

function unknownTest(ref: TestRef): Error {
  const name = (ref as { title?: string })?.title ?? uidOf(ref)
  return new RunthroughError(`There is no test or suite "${name}" in this project.`, {
    code: 'UNKNOWN_TEST',
    hint: 'Pass what getSuites() returns. A test that is renamed or moved, or runs in another profile, has another uid.',
  })
}

/** Of the copies that profiles made, keeps those that `refs` name. A declared test stands for all of its copies. */
export function namedCopies(tests: Test[], refs: readonly TestRef[]): Test[] {
  const copies = refs.filter(ref => uidOf(ref) !== declaredUid(uidOf(ref)))
  if (copies.length === 0) return tests
  const uidsOf = ({ uid, parent }: Test): string[] => [uid, parent.uid, declaredUid(uid), declaredUid(parent.uid)]
  const known = new Set(tests.flatMap(uidsOf))
  const missing = copies.find(ref => !known.has(uidOf(ref)))
  if (missing) throw unknownTest(missing)
  const wanted = new Set(refs.map(uidOf))
  return tests.filter(test => uidsOf(test).some(uid => wanted.has(uid)))
}

export function byRefs(suites: Suite[], refs: readonly TestRef[]): TestFilter {
  // A host may ask for one test after another, so nothing is built for the tests that it does not name.
  const named = new Set(refs.map(uidOf).flatMap(uid => [uid, declaredUid(uid)]))
  const known = new Set<string>()
  for (const suite of suites) {
    if (named.has(suite.uid)) known.add(suite.uid)
    for (const { uid } of suite.tests) if (named.has(uid)) known.add(uid)
  }
  const wanted = new Set<string>()
  for (const ref of refs) {
    const uid = known.has(uidOf(ref)) ? uidOf(ref) : declaredUid(uidOf(ref))
    if (!known.has(uid)) throw unknownTest(ref)
    wanted.add(uid)
  }
  return test => wanted.has(test.uid) || wanted.has(test.parent.uid)
}
