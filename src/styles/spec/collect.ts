import { basename } from 'node:path'
import { inspect, types } from 'node:util'
import { isJsonPattern } from '../../assertions/arguments.js'
import type { TestFile } from '../../kernel/public.js'
import {
  defaultExport,
  didYouMean,
  isPlainObject,
  RunthroughError,
  refuseGenerator,
  Suite,
  Test,
  warn,
} from '../../kernel/public.js'
import type { ExpectedItem, PageExpectations, SpecStep } from './types.js'

/** A spec that has been checked, with its shorthands expanded. */
export interface CheckedSpec {
  steps: { title: string; fn: SpecStep }[]
  expectations: PageExpectations[]
}

export const ANY_PAGE = ''

const KEYS = ['description', 'steps', 'expectations']
const isPattern = (value: unknown): boolean => (typeof value === 'string' && value !== '') || types.isRegExp(value)

const VALUES: Record<ExpectedItem['where'], [expected: string, check: (value: unknown) => boolean]> = {
  html: ['a text, an XPath or a RegExp', isPattern],
  url: ['a text or a RegExp', isPattern],
  request: [
    'an object with "url" and perhaps "method", and nothing else',
    value =>
      isPlainObject(value) &&
      isPattern(value.url) &&
      Object.keys(value).every(key => key === 'url' || key === 'method'),
  ],
  dataLayer: [
    'an array or an object that is not empty and holds only JSON or RegExps',
    value => (Array.isArray(value) || isPlainObject(value)) && Object.keys(value).length > 0 && isJsonPattern(value),
  ],
}

function invalid(place: string, expected: string, value: unknown, suggestion = ''): RunthroughError {
  const shown = inspect(value, { depth: 1, breakLength: Number.POSITIVE_INFINITY })
  return new RunthroughError(`${place} must be ${expected}, but is ${shown}.${suggestion}`, { code: 'INVALID_SPEC' })
}

/** Checks under an unknown key would never run. */
function checkKeys(place: string, object: object, keys: string[], tolerated: string[] = []): void {
  const unknown = Object.keys(object).find(key => ![...keys, ...tolerated, '__esModule'].includes(key))
  if (unknown === undefined) return
  throw new RunthroughError(`${place} has no key "${unknown}".${didYouMean(unknown, keys)}`, {
    code: 'INVALID_SPEC',
    hint: `Its keys are ${keys.join(', ')}.`,
  })
}

/** Makes a test of a file that exports a spec and declares nothing else. */
export function collectSpec(file: TestFile, run: (spec: CheckedSpec, test: Test) => unknown): void {
  const spec = defaultExport(file.exports) as Record<string, unknown> | null | undefined
  const hasSteps = Array.isArray(spec?.steps) && spec.steps.flat().some(step => typeof step === 'function')
  if (!spec || file.suites.length > 0 || !(hasSteps || Array.isArray(spec.expectations))) return
  // Labels such as `author` or `tags` hold no checks, so a spec that has its expectations still runs with them.
  const isLabel = (key: string) => !KEYS.includes(key) && [spec[key]].flat().every(value => Object(value) !== value)
  const labels = spec.expectations ? Object.keys(spec).filter(key => key !== '__esModule' && isLabel(key)) : []
  checkKeys('A spec', spec, KEYS, labels)
  for (const key of labels) warn(`A spec has no key "${key}", so it is ignored in ${basename(file.path)}.`)
  if (typeof spec.description === 'function') throw invalid('"description"', 'a text', spec.description)
  const checked = { steps: checkSteps(spec.steps), expectations: checkExpectations(spec.expectations ?? []) }
  const name = basename(file.path)
  const test = new Test(String(spec.description || name), running => run(checked, running), { shell: false })
  test.body = checked.steps.map(({ fn }) => String(fn)).join('\n')
  file.addSuite(new Suite(name)).addTest(test)
}

function checkSteps(steps: unknown): CheckedSpec['steps'] {
  if (!Array.isArray(steps) || steps.length === 0) throw invalid('"steps"', 'a list of functions', steps)
  return Array.from(steps, (step: unknown, index) => {
    const [name, fn, ...more] = Array.isArray(step) ? step : [(step as SpecStep | undefined)?.name, step]
    if (typeof fn !== 'function' || typeof name === 'function' || more.length > 0)
      throw invalid(`steps[${index}]`, 'a function, or a title and a function', step)
    refuseGenerator(fn, `steps[${index}]`)
    return { title: `Step ${index + 1}/${steps.length}${name ? `: ${name}` : ''}`, fn }
  })
}

function checkExpectations(expectations: unknown): PageExpectations[] {
  if (!Array.isArray(expectations)) throw invalid('"expectations"', 'a list', expectations)
  return expectations.map((entry: unknown, index) => {
    const place = `expectations[${index}]`
    if (!isPlainObject(entry)) throw invalid(place, 'an object with "pageURLPattern" and "items"', entry)
    const { pageURLPattern, items } = entry
    if ('where' in entry && !pageURLPattern) return { pageURLPattern: ANY_PAGE, items: [checkItem(entry, place)] }
    if (!isPattern(pageURLPattern)) throw invalid(`${place}.pageURLPattern`, 'a RegExp or a text', pageURLPattern)
    if (!Array.isArray(items)) throw invalid(`${place}.items`, 'a list', items)
    checkKeys(place, entry, ['pageURLPattern', 'items'])
    return {
      pageURLPattern: pageURLPattern as RegExp | string,
      items: items.map((item, at) => checkItem(item, `${place}.items[${at}]`)),
    }
  })
}

function checkItem(item: unknown, place: string): ExpectedItem {
  const { where, value } = (item ?? {}) as { where: ExpectedItem['where']; value: unknown }
  const kinds = Object.keys(VALUES)
  if (!kinds.includes(where))
    throw invalid(`${place}.where`, `one of ${kinds.join(', ')}`, where, didYouMean(String(where), kinds))
  const [expected, check] = VALUES[where]
  if (!check(value)) throw invalid(`${place}.value`, expected, value)
  checkKeys(place, item as object, ['where', 'value'])
  return { where, value } as ExpectedItem
}
