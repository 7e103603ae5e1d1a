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
  tag?: string | readonly string[]
  /** Matched against `Suite: Test` and the tags. */
  grep?: string | RegExp
  /** Turns `grep` around. */
  invert?: boolean
  filter?: (test: TestInfo) => boolean
}

const KEYS = ['tests', 'file', 'tag', 'grep', 'invert', 'filter']

/** A misspelt key would select every test. */
export function checkSelection(selection: Selection): void {
  const unknown = Object.keys(selection).find(key => !KEYS.includes(key))
  if (unknown === undefined) return
  throw invalidArgument(
    `A selection has no key "${unknown}".${didYouMean(unknown, KEYS)}`,
    `Its keys are ${KEYS.join(', ')}.`,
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
  return test => !focused || test.only || (test.parent.only && !test.parent.tests.some(other => other.only))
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

export function byRefs(suites: Suite[], refs: readonly TestRef[]): TestFilter {
  const known = new Set(suites.flatMap(suite => [suite.uid, ...suite.tests.map(test => test.uid)]))
  const wanted = new Set<string>()
  for (const ref of refs) {
    const uid = typeof ref === 'string' ? ref : ref?.uid
    if (!known.has(uid)) {
      throw new RunthroughError(
        `There is no test or suite "${(ref as { title?: string })?.title ?? uid}" in this project.`,
        {
          code: 'UNKNOWN_TEST',
          hint: 'Pass what getSuites() returns. A test that is renamed or moved gets a new uid.',
        },
      )
    }
    wanted.add(uid)
  }
  return test => wanted.has(test.uid) || wanted.has(test.parent.uid)
}
