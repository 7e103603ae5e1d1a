import { types } from 'node:util'
import { expectedFields, expectedText } from '../../assertions/arguments.js'
import { AssertionFailure, invalidArgument, orUndefined } from '../../kernel/public.js'
import type { LocatorInput } from '../locators/locator.js'
import type { WebOptions } from '../options.js'
import { type Text, textOf } from '../page/checks.js'
import { type Box, boxOf, WebElement } from '../page/element.js'
import { shown } from '../page/explain.js'
import type { Read, ReadValue, Subject, View } from '../page/view.js'
import { WebBase } from './base.js'

/** The value of an element's attribute or property. */
export type Attribute = string | number | boolean | null

const attributeOf = ([value]: ReadValue<'properties'>): Attribute => value?.property ?? value?.attribute ?? null

/** As in CodeceptJS, a string matches anywhere in the value, and may be a regular expression. */
function attributeMatches(actual: Attribute, expected: unknown): boolean {
  if (expected === null || expected === false) return actual === null || actual === String(expected)
  if (actual === null) return false
  const value = String(actual)
  if (types.isRegExp(expected)) return value.search(expected) >= 0
  if (expected === true) return value === 'true' || value === ''
  if (typeof expected === 'number' || expected === '')
    return value === String(expected) || (actual === true && !expected)
  return value.includes(String(expected)) || Boolean(orUndefined(() => new RegExp(String(expected)).test(value)))
}

/** Checks the attributes or styles of every match. `mismatches` returns those of one element that differ. */
async function checkEach<What extends 'properties' | 'styles'>(
  view: View,
  subject: Subject,
  { what, argument, noun, expected }: { what: What; argument: unknown[]; noun: string; expected: object },
  mismatches: (value: ReadValue<What>) => [string, unknown][],
): Promise<void> {
  const passes = (read: Read<What>) =>
    read.state === 'ready' && read.values.length > 0 && read.values.every(value => !mismatches(value).length)
  const read = await view.read(subject, what, passes, { argument })
  if (passes(read)) return
  if (read.state !== 'ready' || !read.values.length) throw await view.failure(subject, read)
  const pairs = (entries: [string, unknown][]) =>
    entries.map(([name, value]) => `${name}: ${shown(value, 300)}`).join(', ')
  const lines = read.values.flatMap((value, index) =>
    mismatches(value).length ? `#${index + 1} has ${pairs(mismatches(value))}` : [],
  )
  const wanted = pairs(Object.entries(expected))
  throw new AssertionFailure(`expected all elements (${subject.name}) to have ${noun} {${wanted}}`, {
    expected: wanted,
    actual: lines.slice(0, 10).join('\n'),
  })
}

/** Attributes, styles and elements */
export class ElementSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Checks attributes of every match. A string matches anywhere in the value; a RegExp works too; `null` means absent. */
  async seeAttributesOnElements(
    locator: LocatorInput,
    attributes: Record<string, Text | RegExp | boolean | null>,
  ): Promise<void> {
    const view = await this._view()
    const names = expectedFields(attributes, 'attributes').map(([name, value]) => {
      if (value !== null && !types.isRegExp(value)) expectedText(value)
      return name
    })
    const check = { what: 'properties', argument: names, noun: 'attributes', expected: attributes } as const
    await checkEach(view, view.subject(locator), check, values =>
      names.flatMap((name, index): [string, unknown][] => {
        const { property = null, attribute = null } = values[index] ?? {}
        const matches = [property ?? attribute, attribute ?? property].some(it =>
          attributeMatches(it, attributes[name]),
        )
        return matches ? [] : [[name, property ?? attribute]]
      }),
    )
  }

  /** Checks computed styles of every match. A colour may be written in any CSS form, and a font weight by its name. */
  async seeCssPropertiesOnElements(locator: LocatorInput, properties: Record<string, Text>): Promise<void> {
    const view = await this._view()
    const argument = expectedFields(properties, 'CSS properties').map(([name, value]) => [name, expectedText(value)])
    const check = { what: 'styles', argument, noun: 'CSS properties', expected: properties } as const
    await checkEach(view, view.subject(locator), check, styles =>
      styles.filter(style => !style.matches).map(({ name, actual }) => [name, actual]),
    )
  }

  /** Returns an attribute of the first match. Where it has a property of that name, it returns that: `href` is absolute. */
  async grabAttributeFrom(locator: LocatorInput, name: string): Promise<Attribute> {
    const view = await this._view()
    return attributeOf(await view.readOne(view.subject(locator), 'properties', { argument: [textOf(name)] }))
  }

  /** Returns an attribute of every match. */
  async grabAttributeFromAll(locator: LocatorInput, name: string): Promise<Attribute[]> {
    const view = await this._view()
    return (await view.readAll(view.subject(locator), 'properties', [textOf(name)])).map(attributeOf)
  }

  /** Returns a computed style of the first match. */
  async grabCssPropertyFrom(locator: LocatorInput, name: string): Promise<string> {
    const view = await this._view()
    return view.readOne(view.subject(locator), 'style', { argument: textOf(name) })
  }

  /** Returns a computed style of every match. */
  async grabCssPropertyFromAll(locator: LocatorInput, name: string): Promise<string[]> {
    const view = await this._view()
    return view.readAll(view.subject(locator), 'style', textOf(name))
  }

  /** Returns the `x`, `y`, `width` and `height` of the first match in the viewport, or just one of them. */
  grabElementBoundingRect(locator: LocatorInput): Promise<Box>
  grabElementBoundingRect(locator: LocatorInput, part: keyof Box): Promise<number>
  async grabElementBoundingRect(locator: LocatorInput, part?: keyof Box): Promise<Box | number> {
    const view = await this._view()
    const subject = view.subject(locator)
    const box = await boxOf(view, subject)
    if (!box) throw await view.failure(subject, { state: 'hidden', element: subject.name }, 0)
    if (part && !(part in box)) throw invalidArgument(`A box has no "${part}".`, 'It has x, y, width and height.')
    return part ? box[part] : box
  }

  /** Returns the first match as a `WebElement`. */
  async grabWebElement(locator: LocatorInput): Promise<WebElement> {
    const view = await this._view()
    return (await WebElement.find(view, view.subject(locator), this, true))[0] as WebElement
  }

  /** Returns every match as a `WebElement`. */
  async grabWebElements(locator: LocatorInput): Promise<WebElement[]> {
    const view = await this._view()
    return WebElement.find(view, view.subject(locator), this)
  }
}
