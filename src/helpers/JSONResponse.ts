import assert from 'node:assert'
import { isDeepStrictEqual } from 'node:util'
import {
  expectedFields,
  expectedText,
  hasFields,
  isJsonPattern,
  RefusedArgument,
  refuse,
  refusePromises,
} from '../assertions/arguments.js'
import { formatValue } from '../assertions/format.js'
import { mismatch } from '../assertions/pattern.js'
import { assertNoProblems, isLibrarySchema, jsonSchemaProblems, libraryProblems } from '../assertions/schema.js'
import {
  AssertionFailure,
  type AssertionFailureOptions,
  Helper,
  lazyPackage,
  RunthroughError,
  reveal,
  warnOfUnknownOptions,
} from '../kernel/public.js'
import type { HttpResponse } from './http/types.js'

const chai = lazyPackage<typeof import('chai')>('chai')
const zod = lazyPackage<typeof import('zod')>('zod')
const joi = lazyPackage<unknown>('joi')

/** The options of the `JSONResponse` helper. */
export interface JSONResponseConfig {
  /** The helper whose responses are checked. It must call `onResponse` from its options. Default: `REST`. */
  requestHelper?: string
}

/** What the callback of `seeResponseValidByCallback` receives. */
export type ResponseCallbackArgument<Data = unknown> = HttpResponse<Data> & {
  assert: typeof assert
  expect: typeof import('chai').expect
}

type OnResponse = (response: HttpResponse) => unknown
type Requester = Partial<Record<'options' | 'config', { onResponse?: OnResponse | null }>>

/** Checks the last response that another helper received in this test. */
export class JSONResponse extends Helper<JSONResponseConfig> {
  response: HttpResponse | null = null
  readonly #listeners = new WeakSet<OnResponse>()

  constructor(config: JSONResponseConfig = {}) {
    super(config)
    this._setConfig(config)
  }

  override _setConfig(config: JSONResponseConfig): void {
    warnOfUnknownOptions('helper JSONResponse', config, ['requestHelper'])
    const { requestHelper = 'REST' } = config
    super._setConfig({ ...config, requestHelper })
  }

  override _beforeSuite(): void {
    this._before()
  }

  override _before(): void {
    this.response = null
    this.#listen()
  }

  /** A scenario's `config()` replaces the other helper's options, and the listener with them. */
  override _beforeStep(): void {
    this.#listen()
  }

  #listen(): void {
    const name = this.options.requestHelper ?? 'REST'
    const helper = this.helpers[name] as Requester | undefined
    if (!helper) {
      throw new RunthroughError(`JSONResponse checks the responses of the ${name} helper, which is not enabled.`, {
        code: 'HELPER_CONFIG',
        hint: `Enable ${name}, or set \`requestHelper\` to one of: ${Object.keys(this.helpers).join(', ')}.`,
      })
    }
    const configured = helper.options?.onResponse ?? helper.config?.onResponse
    const isWrapped = configured && this.#listeners.has(configured)
    if (isWrapped && helper.options?.onResponse !== undefined) return
    const wrapper: OnResponse = response => {
      this.response = response
      return configured?.(response)
    }
    const listener = isWrapped ? configured : wrapper
    this.#listeners.add(listener)
    // Custom helpers read it from either place.
    for (const settings of [helper.options, helper.config]) if (settings) settings.onResponse = listener
  }

  seeResponseCodeIs(code: number): void {
    const { status } = this._checkResponseReady()
    if (status !== statusCode(code)) this.#failCode(`to be ${code}`, code)
  }

  dontSeeResponseCodeIs(code: number): void {
    const { status } = this._checkResponseReady()
    if (status === statusCode(code)) this.#fail(`expected the response code not to be ${code}`)
  }

  seeResponseCodeIsSuccessful(): void {
    this.#seeCodeClass(2)
  }

  seeResponseCodeIsRedirection(): void {
    this.#seeCodeClass(3)
  }

  seeResponseCodeIsClientError(): void {
    this.#seeCodeClass(4)
  }

  seeResponseCodeIsServerError(): void {
    this.#seeCodeClass(5)
  }

  /** The body has these fields, at any depth. If it is a list, one of its items has them. */
  seeResponseContainsJson(json: object): void {
    const reason = this.#mismatch(json)
    if (reason) this.#fail(`expected the response to contain ${formatValue(json)}, but ${reason}`)
  }

  /** The body lacks at least one of these fields. If it is a list, each of its items does. */
  dontSeeResponseContainsJson(json: object): void {
    if (!this.#mismatch(json)) this.#fail(`expected the response not to contain ${formatValue(json)}`)
  }

  /** The body has these keys. If it is a list, each of its items has them. */
  seeResponseContainsKeys(keys: string[]): void {
    const names = [keys].flat().map(key => expectedText(key))
    if (names.length === 0) refuse('at least one key', keys)
    const { data } = this._checkResponseReady()
    for (const [index, item] of (Array.isArray(data) ? data : [data]).entries()) {
      const missing = names.filter(key => typeof item !== 'object' || !item || !Object.hasOwn(item, key))
      const subject = Array.isArray(data) ? `item ${index} of the response` : 'the response'
      if (missing.length > 0) this.#fail(`expected ${subject} to have the keys ${formatValue(missing)}`)
    }
  }

  /** The body is deeply equal to `expected`. */
  seeResponseEquals(expected: unknown): void {
    const [actual, wanted] = [this._checkResponseReady().data, reveal(expected)]
    if (isDeepStrictEqual(actual, wanted)) return
    const message = `expected the response ${formatValue(actual)} to equal ${formatValue(expected)}`
    throw new AssertionFailure(message, { actual, expected: wanted, showDiff: true })
  }

  /** Calls `check` with the response, Node's `assert` and chai's `expect`. It fails by throwing or returning false. */
  async seeResponseValidByCallback<Data = unknown>(
    check: (response: ResponseCallbackArgument<Data>) => unknown,
  ): Promise<void> {
    const response = this._checkResponseReady() as HttpResponse<Data>
    if ((await check({ ...response, assert, expect: chai().expect })) === false) {
      this.#fail('expected the callback to accept the response, but it returned false')
    }
  }

  /**
   * The body matches a JSON Schema, a Zod or Joi schema, or any Standard Schema.
   * A function builds the schema: it receives Zod, or Joi if its parameter is named `joi`.
   */
  async seeResponseMatchesJsonSchema(source: object | ((z: typeof import('zod').z) => object)): Promise<void> {
    const { data } = this._checkResponseReady()
    const schema =
      typeof source === 'function' && !isLibrarySchema(source) ? buildSchema(source as SchemaBuilder) : source
    const problems = isLibrarySchema(schema) ? await libraryProblems(data, schema) : jsonSchemaProblems(data, schema)
    assertNoProblems('the response', data, problems)
  }

  _checkResponseReady(): HttpResponse {
    if (this.response) return this.response
    throw new RunthroughError('There is no response to check.', {
      code: 'NO_RESPONSE',
      hint: `Send a request with the ${this.options.requestHelper} helper first, in the same test.`,
    })
  }

  #mismatch(json: object): string | undefined {
    refusePromises([json])
    const { data } = this._checkResponseReady()
    const pattern = reveal(json)
    if (!isJsonPattern(pattern)) refuse('JSON', json, 'No JSON has undefined, NaN, a promise or a Date in it.')
    // Only an object can match an object, and an empty object or list matches them all.
    const needsFields = hasFields([data].flat()[0]) && typeof pattern !== 'function' && !Array.isArray(pattern)
    if (needsFields || hasFields(pattern)) expectedFields(pattern, 'fields')
    if (isDeepStrictEqual(pattern, [])) refuse('at least one item', json, 'Use I.seeResponseEquals([]).')
    return mismatch(data, Array.isArray(data) && !Array.isArray(pattern) ? [pattern] : pattern, 'subset')
  }

  #seeCodeClass(digit: number): void {
    if (Math.floor(this._checkResponseReady().status / 100) !== digit) this.#failCode(`to be ${digit}xx`, `${digit}xx`)
  }

  #failCode(claim: string, expected: unknown): never {
    const { status } = this._checkResponseReady()
    this.#fail(`expected the response code ${claim}, but it is ${status}`, { expected, actual: status })
  }

  #fail(message: string, options: AssertionFailureOptions = {}): never {
    const { status, data } = this._checkResponseReady()
    const details = [{ title: 'Response', lines: [`${status} ${formatValue(data, 1000)}`] }]
    throw new AssertionFailure(message, { details, ...options })
  }
}

/** A Gherkin step or a data table passes a code as a string, which would never equal the status. */
function statusCode(code: unknown): number {
  if (/^\d{3}$/.test(String(code))) return Number(code)
  throw new RefusedArgument(
    `${formatValue(code)} is not a response code.`,
    'Pass a number such as 404.',
    'ASSERTION_INPUT',
  )
}

type SchemaBuilder = (library: unknown) => unknown

/** CodeceptJS 3 passes Joi to a builder and 4 passes Zod, so the builder itself has to show which it expects. */
function buildSchema(build: SchemaBuilder): unknown {
  const parameter = /^(?:function\b[^(]*)?\(?\s*([\w$]+)/.exec(Function.prototype.toString.call(build))?.[1] ?? ''
  if (/^joi/i.test(parameter)) return build(joi())
  try {
    return build(zod().z)
  } catch (error) {
    if (/^(z|zod)$/i.test(parameter) || !(error instanceof TypeError)) throw error
    return build(joi())
  }
}
