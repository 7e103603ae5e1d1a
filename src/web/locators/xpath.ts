// Locators as XPath strings, for code that asks for it. Steps do not use these: they send locators as data.
import { lazyPackage, RunthroughError } from '../../kernel/public.js'
import type { Refinement } from '../protocol/messages.js'

const cssToXPath = lazyPackage<{ default(css: string): string }>('csstoxpath')

/** XPath has no escapes, so a string with both kinds of quote has to be joined from parts. */
export function xpathLiteral(value: unknown): string {
  const text = String(value)
  if (!text.includes("'")) return `'${text}'`
  if (!text.includes('"')) return `"${text}"`
  return `concat('${text.split("'").join(`',"'",'`)}')`
}

function noXPath(what: string, cause?: unknown): RunthroughError {
  return new RunthroughError(`${what} cannot be written as XPath.`, {
    code: 'INVALID_LOCATOR',
    hint: 'Pass the locator itself to the step, which needs no XPath.',
    cause,
  })
}

export function simpleXPath(type: string | null, value: unknown): string {
  if (type === 'xpath') return String(value)
  if (type === 'id' || type === 'name') return `//*[@${type} = ${xpathLiteral(value)}]`
  if (type !== 'css') throw noXPath(`A locator of the type "${type}"`)
  const convert = cssToXPath().default
  try {
    return convert(String(value))
  } catch (cause) {
    throw noXPath(`"${value}"`, cause)
  }
}

const AXES = {
  child: './child',
  descendant: './descendant',
  inside: 'ancestor',
  after: 'preceding-sibling',
  before: 'following-sibling',
}

export function refinedXPath(base: string, by: Refinement<{ toXPath(): string }>): string {
  const grouped = base.includes('|') && !base.startsWith('(') ? `(${base})` : base
  const where = (test: string) => `${grouped}[${'not' in by && by.not ? `not(${test})` : test}]`
  const step = (other: { toXPath(): string }) => {
    const xpath = other.toXPath()
    if (xpath.startsWith('(')) throw noXPath('A nested locator with at(), first() or last()')
    return xpath.replace(/^[./]+/, '')
  }
  switch (by.op) {
    case 'or':
      return `${base} | ${by.other.toXPath()}`
    case 'find':
      return `${grouped}//${step(by.other)}`
    case 'at':
      return `(${base})[position()=${by.position > 0 ? by.position : `last()-${-by.position - 1}`}]`
    case 'text':
      return where(by.exact ? `.= ${xpathLiteral(by.text)}` : `contains(., ${xpathLiteral(by.text)})`)
    case 'predicate':
      return where(by.xpath)
    case 'attr': {
      const name = /^[a-z_][\w.-]*$/i.test(by.name) ? `@${by.name}` : `@*[name() = ${xpathLiteral(by.name)}]`
      const value = xpathLiteral(by.value)
      const tests = {
        equals: `${name} = ${value}`,
        starts: `starts-with(${name}, ${value})`,
        ends: `substring(${name}, string-length(${name}) - string-length(${value}) + 1) = ${value}`,
        contains: `contains(${name}, ${value})`,
        word: `contains(concat(' ', normalize-space(${name}), ' '), ${xpathLiteral(` ${by.value} `)})`,
      }
      return where(tests[by.test])
    }
    default:
      return where(`${AXES[by.op]}::${step(by.other)}`)
  }
}
