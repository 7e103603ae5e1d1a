// The parts of the web layer that only handle text.
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { safeName } from '../../dist/base/paths.js'
import { cookieMatchesUrl } from '../../dist/web/drivers/cookies.js'
import { Locator, locate } from '../../dist/web/locators/locator.js'
import { keyName } from '../../dist/web/page/keys.js'
import { urlMatches } from '../../dist/web/session/traffic-match.js'
import { absoluteUrl } from '../../dist/web/steps/navigation.js'

test('a locator knows its type and its name', () => {
  const types = [
    '#a',
    '.a',
    '[a]',
    '//a',
    '(//a)[1]',
    './/a',
    'Save',
    '~Close',
    { id: 'a' },
    { name: 'a', role: 'b' },
    null,
  ]
  expect(types.map(input => new Locator(input).type)).toEqual([
    ...['css', 'css', 'css', 'xpath', 'xpath', 'xpath', 'fuzzy', 'fuzzy', 'id', 'role', null],
  ])
  expect([new Locator('~Close').isAccessibilityId(), new Locator({ qa: 'a' }).isCustom()]).toEqual([true, true])
  expect([{ id: 'a' }, { id: '1"' }, { name: 'q' }].map(it => new Locator(it).simplify())).toEqual([
    '#a',
    '[id="1\\""]',
    '[name="q"]',
  ])
  expect(new Locator('div', 'css').toStrict()).toEqual({ css: 'div' })
  expect(String(new Locator({ role: 'button', name: 'Go' }))).toBe('{role: button, name: Go}')

  const row = locate('tr')
  const built = row.withText('Ada').first()
  expect([String(built), String(built.as('her row')), String(row)]).toEqual([
    "locate('tr').withText('Ada').first()",
    'her row',
    'tr',
  ])
  expect([built.isXPath(), built.value, new Locator(built).value]).toEqual([true, built.toXPath(), built.toXPath()])
  expect(() => row.at(0)).toThrow(/not a valid element position/)
  expect(() => locate({ role: 'row' }).first().toXPath()).toThrow(/cannot be written as XPath/)
})

test('the spellings of keys', () => {
  const names = {
    ctrl: 'Control',
    'LEFT ALT': 'AltLeft',
    Shift_Right: 'ShiftRight',
    'Down arrow': 'ArrowDown',
    'Page up': 'PageUp',
  }
  const more = {
    Cmd: 'Meta',
    AltGr: 'AltGraph',
    Add: 'NumpadAdd',
    a: 'KeyA',
    A: 'A',
    F5: 'F5',
    constructor: 'constructor',
  }
  for (const [given, name] of Object.entries({ ...names, ...more })) expect(keyName(given)).toBe(name)
})

test('addresses', () => {
  const joined = ['/a', 'a', '', '?q', 'file:///a', 'data:,a'].map(address => absoluteUrl(address, 'http://h/app'))
  expect(joined).toEqual(['http://h/app/a', 'http://h/app/a', 'http://h/app', 'http://h/app?q', 'file:///a', 'data:,a'])
  const url = 'http://h/img/a.png?v=(1'
  for (const yes of ['a.png?v=(1', '**/*.{png,jpg}?*', 'img/\\w+', /png/g])
    expect(urlMatches(url, yes), String(yes)).toBe(true)
  for (const no of ['**/*.jpg', '*/a.png', '[', /^h$/]) expect(urlMatches(url, no), String(no)).toBe(false)

  const cookie = { domain: '.shop.test', path: '/app', secure: true }
  const urls = [
    'https://shop.test/app',
    'https://a.shop.test/app/x',
    'https://myshop.test/app',
    'https://shop.test/apps',
    'http://shop.test/app',
  ]
  expect(urls.map(it => cookieMatchesUrl(cookie, it))).toEqual([true, true, false, false, false])
})

test('any text makes a short file name that stays in its folder', () => {
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: 'binary', maxLength: 200 }), fc.stringMatching(/^[./\\a]*$/)), text => {
      const name = safeName(text)
      expect(name).toMatch(/^[^./\\\0][^/\\\0]*$/)
      expect(Buffer.byteLength(name)).toBeLessThanOrEqual(100)
    }),
    { seed: 1 },
  )
})
