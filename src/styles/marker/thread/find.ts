import { invalidArgument } from '../../../kernel/public.js'
import type { ReportParts } from '../protocol.js'
import { code, type Text } from '../strings.js'
import type { FailureReportOptions } from '../types.js'
import { type MarkerClient, reportParts } from './client.js'
import { Element } from './element.js'
import { ElementChecks, type Expectation } from './element-checks.js'
import { ordinal, plural } from './inflect.js'

/** What a module is looking for, and what to call it. */
export interface Query {
  selector: string
  /** Empty where any tag will do. */
  tag: string
  article: string
  noun: string
}

export function toQuery(selector: string, tag?: string | null, article = 'a', description?: Text): Query {
  if (typeof selector !== 'string' || !selector) throw invalidArgument('An element is found by a CSS selector.')
  const noun = String(description ?? `${code(selector)} element`).replace(/\{([\w-]+)\}/g, (_, name) => `${code(name)}`)
  return { selector, tag: tag && tag !== '*' ? tag.toLowerCase() : '', article, noun }
}

export function findElement(client: MarkerClient, query: Query, parts: ReportParts, index?: number): Element {
  const { selector, tag, article, noun } = query
  const name = index === undefined ? `the ${noun}` : `the ${ordinal(index + 1)} ${noun}`
  const found = client.retry(() => client.inPage('find', selector, index ?? 0), Boolean)
  if (!found) {
    const wanted = index === undefined ? `${article} ${noun}` : name
    return client.fail(`We could not find ${wanted}. We looked for: ${code(selector)}`, parts)
  }
  if (tag && found.tag.toLowerCase() !== tag)
    client.fail(`Expected ${name} to have the tag ${code(tag)} but it has the tag ${code(found.tag)}.`, parts)
  return new Element(client, found.id, name)
}

/** The elements that a selector matches. Each call looks them up again. */
export class ElementGroup extends ElementChecks<true> {
  readonly #query: Query

  /** @internal */
  constructor(client: MarkerClient, query: Query, parts: ReportParts) {
    super(client, { selector: query.selector })
    this.#query = query
    this.#checkTags(parts)
  }

  /** How many elements it has. */
  getCount(): number {
    return this.#checkTags({})
  }

  /** Checks how many elements it has. */
  expectCount(expected: number, options?: FailureReportOptions): void {
    const parts = reportParts(options)
    if (!Number.isInteger(expected) || expected < 0)
      throw invalidArgument(`expectCount() takes a number, but got ${expected}.`)
    const { noun } = this.#query
    const count = this.client.retry(
      () => this.#checkTags(parts),
      found => found === expected,
    )
    if (count !== expected)
      this.client.fail(`Expected ${expected} ${expected === 1 ? noun : plural(noun)} but we found ${count}.`, parts)
  }

  /** Counts from 0. The element keeps its name, such as "the first spaceship", whatever becomes of the group. */
  getElementAtIndex(index: number, options?: FailureReportOptions): Element {
    if (!Number.isInteger(index) || index < 0)
      throw invalidArgument(`getElementAtIndex() counts from 0, but got ${index}.`)
    return findElement(this.client, this.#query, reportParts(options), index)
  }

  /** @internal A check of no elements would hold for any page, so it fails. */
  protected verify<Value>({ read, holds, wanted, found }: Expectation<Value>, parts: ReportParts): void {
    const values = this.client.retry(read, all => all.length > 0 && all.every(holds))
    const wrong = values.findIndex(value => !holds(value))
    const start = `Expected all ${plural(this.#query.noun)} to ${wanted} but we found`
    if (values.length === 0) this.client.fail(`${start} none at all.`, parts)
    if (wrong >= 0) this.client.fail(`${start} at least one ${found(values[wrong] as Value)}.`, parts)
    this.#checkTags(parts)
  }

  /** Returns the number of elements. */
  #checkTags(parts: ReportParts): number {
    const { tag, noun } = this.#query
    const tags = this.read<string>({ kind: 'tag' })
    const wrong = tag && tags.find(each => each.toLowerCase() !== tag)
    if (!wrong) return tags.length
    const start = `Expected all ${plural(noun)} to have the tag ${code(tag)}`
    return this.client.fail(`${start} but we found at least one with the tag ${code(wrong)}.`, parts)
  }
}
