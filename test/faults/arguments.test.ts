// Every check refuses an argument that it cannot honour. A new check has to be entered in one of the tables.
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { RefusedArgument } from '../../dist/assertions/arguments.js'
import { equals, fileEquals, includes, urlEquals } from '../../dist/assertions/factories.js'
import { publicMethods } from '../../dist/container/helper-registry.js'
import { Playwright } from '../../dist/helpers/browser/playwright.js'
import { Puppeteer } from '../../dist/helpers/browser/puppeteer.js'
import { WebDriver } from '../../dist/helpers/browser/webdriver.js'
import { ExpectHelper } from '../../dist/helpers/ExpectHelper.js'
import { FileSystem } from '../../dist/helpers/FileSystem.js'
import { GraphQL } from '../../dist/helpers/GraphQL.js'
import { JSONResponse } from '../../dist/helpers/JSONResponse.js'
import { REST } from '../../dist/helpers/REST.js'
import { Locator, locate, secret } from '../../dist/index.js'
import { toQuery } from '../../dist/web/locators/query.js'
import { runInProcess } from '../support/in-process'
import { startSite } from '../web/conformance/site'

const PROMISE = Promise.resolve('Error')
const NEVER = [undefined, null, Number.NaN, PROMISE, {}, []]
const PATTERN = [...NEVER, ['a', 'b'], locate('p'), new Date(0), secret(undefined)]
const TEXT = [...PATTERN, /Error/, () => 'Error']
const NAME = [...TEXT, '']
const COUNT = [...NAME, -1, 1.5, false, 'two']
const FIELDS = [...NEVER, 'id', { id: undefined }, { id: PROMISE }]
const LOCATOR = [
  ...[...NEVER, false, /p/, () => 'p', locate(undefined), locate('p').withText(undefined)],
  ...[{ id: undefined }, { id: PROMISE }, { name: /q/ }, { css: 'p', text: 'Error' }, { react: 'A', prop: {} }],
  ...[{ name: undefined }, { nmae: 'Save' }, { checked: 'true' }].map(rest => ({ role: 'button', ...rest })),
  locate('p').withoutChild({ role: 'buton' }),
]
const ABSENT = [...LOCATOR, { role: 'buton' }, locate('p').find({ role: 'Alert' })]
const TRAFFIC = [...NEVER, '/api', { url: PROMISE }, { url: '/', params: {} }, { url: '/', parameters: PROMISE }]

/** Marks the argument that takes each bad value in turn. */
const X = Symbol('bad')

/** Each row has the checks, the values that they refuse, and their arguments. */
const TABLES = {
  web: [
    ['see dontSee seeTextEquals waitForText seeInPopup seeInClipboard seeClipboardEquals', TEXT, X],
    ['seeInTitle dontSeeInTitle seeTitleEquals seeInSource dontSeeInSource', TEXT, X],
    ['seeInCurrentUrl dontSeeInCurrentUrl seeCurrentUrlEquals dontSeeCurrentUrlEquals', TEXT, X],
    ['waitInUrl waitUrlEquals seeCurrentPathEquals waitCurrentPathEquals', TEXT, X],
    ['dontSeeCurrentPathEquals', [...TEXT, 'http://127.0.0.1/a', '/a?b'], X],
    ['see dontSee', [PROMISE, /p/, { css: undefined }], 'Error', X],
    ['seeInField dontSeeInField waitForValue', TEXT, 'input', X],
    ['seeCookie dontSeeCookie waitForCookie', NAME, X],
    ['seeElement seeElementInDOM waitForElement waitForVisible waitForEnabled waitForDisabled', LOCATOR, X],
    ['seeCheckboxIsChecked dontSeeCheckboxIsChecked waitForClickable', LOCATOR.filter(it => it !== false), X],
    ['dontSeeElement dontSeeElementInDOM waitForInvisible waitToHide waitForDetached waitUntilExists', ABSENT, X],
    ['seeNumberOfElements seeNumberOfVisibleElements waitNumberOfVisibleElements', ABSENT, X, 0],
    ['seeNumberOfElements seeNumberOfVisibleElements waitNumberOfVisibleElements', COUNT, 'table', X],
    ['waitForNumberOfTabs', [...COUNT, 0], X],
    ['seeAttributesOnElements seeCssPropertiesOnElements', [...FIELDS, { id: {} }, { id: [] }], 'p', X],
    ['seeTraffic dontSeeTraffic', TRAFFIC, X],
    ['waitForRequest waitForResponse', PATTERN, X],
    ['waitForFunction', [...NEVER, true, /a/], X],
  ],
  json: [
    ['seeResponseCodeIs dontSeeResponseCodeIs', COUNT, X],
    ['seeResponseContainsJson dontSeeResponseContainsJson', [...FIELDS, { id: async () => true }, [new Date(0)]], X],
    ['seeResponseContainsKeys', [...NEVER, [undefined]], X],
    ['seeResponseMatchesJsonSchema', NEVER, X],
  ],
  files: [
    ['seeInThisFile dontSeeInThisFile seeFileContentsEqual dontSeeFileContentsEqual', TEXT, X],
    ['seeFile waitForFile seeFileNameMatching', NAME, X],
  ],
  values: [
    ['expectContain expectNotContain expectEqualIgnoreCase', TEXT, 'Error', X],
    ['expectStartsWith expectNotStartsWith expectEndsWith expectNotEndsWith', TEXT, 'Error', X],
    ['expectContain expectNotContain', NEVER, { id: 1 }, X],
    ['expectContain expectNotContain', [/Error/, PROMISE], ['Error'], X],
    ['expectMatchRegex', [...PATTERN, ''], 'Error', X],
    ['expectMatchesPattern', [undefined, {}, PROMISE], { id: 1 }, X],
    ['expectJsonSchema expectJsonSchemaUsingAJV', NEVER, { id: 1 }, X],
    ['expectEqual expectNotEqual expectDeepEqual expectNotDeepEqual expectDeepEqualExcluding', [PROMISE], 1, X],
    ['expectDeepMembers expectDeepIncludeMembers expectHasProperty expectHasAProperty', [PROMISE], [], X],
    ['expectToBeA expectToBeAn expectAbove expectBelow', [PROMISE], 1, X],
    ['expectLengthOf expectLengthAboveThan expectLengthBelowThan', [PROMISE], [], X],
    ['expectTrue expectFalse expectEmpty expectNotEmpty', [PROMISE], X],
  ],
  playwright: [['waitForURL', [undefined, null, ''], X]],
}

/** These have nothing to expect, or fail by themselves on a wrong argument. */
const EXEMPT = `wait waitForNavigation seeResponseEquals seeResponseValidByCallback seeFileContentsEqualReferenceFile
  seeResponseCodeIsSuccessful seeResponseCodeIsRedirection seeResponseCodeIsClientError seeResponseCodeIsServerError`

/** Returns the error of a call, if it is one about the argument. */
async function refusal(call) {
  const error = await (async () => call())().catch(thrown => thrown)
  return error instanceof RefusedArgument || /^(INVALID_LOCATOR|SCHEMA_INVALID)$/.test(error?.code) ? error : undefined
}

async function notRefused(values, call) {
  const left = []
  for (const value of values) if (!(await refusal(() => call(value)))) left.push(value)
  return left
}

const helpers = {}
let site

beforeAll(async () => {
  site = await startSite()
  Object.assign(helpers, {
    web: new Puppeteer({ url: site.url }),
    json: Object.assign(new JSONResponse(), { response: { status: 200, data: { id: 1 } } }),
    files: Object.assign(new FileSystem(), { file: import.meta.filename }),
    values: new ExpectHelper(),
    playwright: Playwright.prototype,
  })
  await helpers.web._before()
  await helpers.web.amOnPage(site.add('<p id="p">Error 500</p><input><b role="chip" class="a b">true</b>'))
})

afterAll(async () => {
  await helpers.web._finishTest()
  await site.close()
})

test('every check is in a table', () => {
  const rows = Object.values(TABLES).flat()
  const listed = [EXEMPT, ...rows.map(([names]) => names)].flatMap(names => names.split(/\s+/))
  const all = [Puppeteer, Playwright, WebDriver, REST, GraphQL, JSONResponse, FileSystem, ExpectHelper]
  const checks = all.flatMap(it => publicMethods(it.prototype)).filter(name => /^(see|dont|wait|expect)/.test(name))
  expect(new Set(checks)).toEqual(new Set(listed))
})

describe.each(Object.entries(TABLES))('%s', (helper, rows) => {
  const cases = rows.flatMap(([names, values, ...args]) => names.split(' ').map(name => [name, values, args]))
  test.each(cases)('%s', async (name, values, args) => {
    const call = value => helpers[helper][name](...args.map(arg => (arg === X ? value : arg)))
    expect(await notRefused(values, call)).toEqual([])
  })
})

test('each method of the builder refuses a missing value when the locator is used', async () => {
  const methods = publicMethods(Locator.prototype).filter(
    name => !/^(is[A-Z]|to[A-Z]|(simplify|as|first|last)$)/.test(name),
  )
  for (const name of methods) {
    const use = value => toQuery(locate('p')[name](...(/With$|Contains$/.test(name) ? ['id', value] : [value])))
    expect([name, await notRefused([undefined, null, PROMISE, /a/], use)]).toEqual([name, []])
  }
  const unused = locate('p').withAttr({ id: undefined })
  expect(() => unused.toXPath()).toThrow('withAttr({ id: undefined }) needs a text, but got undefined')
  expect(() => toQuery(locate('p').withClass('.a'))).toThrow('the name of a class')
})

test('the assertion library refuses what is no text', async () => {
  for (const [assertion, actual] of [
    [includes(), 'a'],
    [includes(), ['a']],
    [fileEquals('f'), 'a'],
    [urlEquals(), 'a'],
  ])
    expect(await notRefused(TEXT, value => assertion.negate(value, actual))).toEqual([])
  includes().assert({ id: 1 }, ['a', { id: 1 }])
  equals().negate(undefined, 1)
})

test('a spec refuses a dataLayer entry that lacks a value', async () => {
  const spec =
    "module.exports = { steps: [() => {}], expectations: [{ where: 'dataLayer', value: { event: undefined } }] }"
  await expect(runInProcess(spec)).rejects.toThrow('holds only JSON or RegExps')
})

test('what stands for a text or a locator is still taken', async () => {
  const I = helpers.web
  for (const text of [500, true, secret('Error'), ['Error'], { toString: () => 'Error' }]) await I.see(text, null)
  await I.seeInCurrentUrl(new URL(site.url))
  await I.seeNumberOfElements(locate().withText(500).withAttr({ id: 'p' }), '1')
  await I.seeElement({ css: 'p', description: 'the message' })
  await I.seeElement({ role: 'chip', checked: undefined })
  await I.seeElement(locate('b').withClass('a b'))
  await I.dontSeeElement({ role: 'heading', level: '2' })
  const path = new URL(await I.grabCurrentUrl()).pathname
  await expect(I.dontSeeCurrentPathEquals(path.slice(1))).rejects.toThrow('not to equal')
})

test('no effect or retry turns a refusal green', async () => {
  const calls = ['tryTo(check)', 'hopeThat(check)', 'retryTo(check, 2, 0)', 'tryTo(() => hopeThat(check))']
  const scenarios = calls.map(call => `Scenario('${call}', async () => { await ${call} })`)
  const { result } = await runInProcess(
    `const { tryTo, hopeThat, retryTo } = require('runthrough/effects')
    const check = () => { inject().I.expectNotContain('Error', /Error/) }
    Feature('effects')\n${scenarios.join('\n')}`,
    { helpers: { ExpectHelper: {} } },
  )
  expect(result.tests.map(it => it.err?.message)).toEqual(calls.map(() => 'The check needs a text, but got /Error/.'))
})
