// The web layer in a real project: blocks, element steps, step options, failure reports and screenshots.
import { readdirSync } from 'node:fs'
import { afterAll, expect, test } from 'vitest'
import { configFile, project } from '../support/project'
import { serve } from '../support/server'

const app = await serve({
  '/': `<!doctype html><h1>Shop</h1><p id="who"></p><p id="log"></p><script>who.textContent = document.cookie + ' ' + innerWidth</script>
    <ul onclick="log.append(event.target.id)"><li id="a">Apple</li><li id="b">Apple</li><li id="c" data-qa="pear">Pear</li></ul>
    <aside><h1>Side</h1><input name="pin"></aside><iframe srcdoc="<h1>Framed</h1>"></iframe>`,
})
afterAll(() => app.close())

const config = (more = {}, options = {}) =>
  configFile({ helpers: { Puppeteer: { url: app.url, ...options } }, ...more })
/** The step record's own files, and their folder. */
const RECORD = /^trace(\/[\da-f]{24}\.\w+)?$/
const pictures = (user, folder = 'output') =>
  (user.has(folder) ? readdirSync(user.path(folder), { recursive: true }) : [])
    .filter(name => !name.startsWith('.') && !RECORD.test(name))
    .sort()

test.concurrent('within, session, els, step options and custom locators', async ({ expect }) => {
  const user = project({
    'codecept.conf.js': config({ plugins: { qa: { enabled: true, require: './qa.js' } } }, { autoWait: 15_000 }),
    'qa.js': `const { locator: Locator } = require('codeceptjs')
      module.exports = () => {
        Locator.addStrategy('nth', (index, root) => root.querySelectorAll('li')[index])
        Locator.addFilter((text, locator) => {
          if (typeof text === 'string' && text[0] === '$') Object.assign(locator, { type: 'css', value: '[data-qa=' + text.slice(1) + ']' })
        })
      }`,
    'a_test.js': `const assert = require('node:assert/strict')
      const { tryTo } = require('codeceptjs/effects')
      const step = require('codeceptjs/steps')
      const els = require('codeceptjs/els')
      Feature('web')
      BeforeSuite(({ I }) => { I.amOnPage('/'); I.setCookie({ name: 'suite', value: '1' }) })
      Before(({ I }) => I.amOnPage('/'))
      Scenario('within', async ({ I }) => {
        I.dontSeeCookie('suite')
        within('aside', () => { I.dontSee('Shop'); I.fillField('pin', '1') })
        I.see('Shop')
        assert.equal(await within({ frame: 'iframe' }, () => within('body', () => I.grabTextFrom('h1'))), 'Framed')
        assert.equal(await tryTo(() => within('aside', () => I.see('Shop'))), false)
        assert.equal(await tryTo(() => within('#none', () => I.see('Shop'))), false)
        assert.equal(await I.grabTextFrom('h1'), 'Shop')
      })
      for (const turn of [1, 2]) Scenario('session ' + turn, async ({ I }) => {
        session('mary')
        session('john', { windowSize: '640x480' }, () => {
          I.amOnPage('/')
          I.dontSeeCookie('who')
          I.setCookie({ name: 'who', value: 'john' })
          session('mary', () => I.seeCurrentUrlEquals('about:blank'))
          I.refreshPage()
        })
        I.dontSeeCookie('who')
        assert.equal(await session('john', () => within('body', () => I.grabTextFrom('#who'))), 'who=john 640')
        await assert.rejects(async () => await session('john', () => I.dontSee('Shop')))
        I.see('800', '#who')
      })
      Scenario('config', ({ I }) => I.see('500', '#who')).config({ windowSize: '500x400' })
      Scenario('els', async ({ I }) => {
        assert.equal(await els.element('li', it => it.getText()), 'Apple')
        els.eachElement('click every fruit', 'li', it => it.click())
        I.executeScript(() => void setTimeout(() => log.append('!'), 300))
        els.expectElement('#log', async it => (await it.getText()) === 'abc!')
        els.expectAnyElement('li', async it => (await it.getText()) === 'Pear')
        els.expectAllElements('li', it => it.isVisible())
        for (const wrong of [
          () => els.expectElement('li', async it => (await it.getText()) === 'Pear'),
          () => els.expectAnyElement('li', () => false),
          () => els.expectAllElements('li', async it => (await it.getText()) === 'Apple'),
          () => els.expectAllElements('.none', () => true),
          () => els.eachElement('li', (it, index) => assert.equal(index, 0)),
        ]) assert.equal(await tryTo(wrong), false, String(wrong))
        await assert.rejects(els.expectElement('li', it => it.isVisible), /needs true or false/)
      })
      Scenario('options', async ({ I }) => {
        I.see('SHOP', step.opts({ ignoreCase: true }))
        I.click('Apple', step.opts({ elementIndex: 'last' }))
        I.click('$pear')
        I.click({ nth: 0 })
        I.seeTextEquals('bca', '#log')
        await assert.rejects(async () => await I.click('Apple', step.opts({ exact: true })), /matches 2 elements/)
      })`,
  })
  const run = await user.cli(['run', '--steps'])
  expect(run.output).toContain('OK  | 6 passed')
  expect(run.output).toMatch(/Within "aside"\n +I dont see "Shop"/)
  expect(run.output).toContain('john: I am on page "/"')
  expect(run.output).toContain('I click every fruit "li"')
  expect(pictures(user)).toEqual([])
})

test.concurrent('a failure explains itself, and each one has its own screenshot', async ({ expect }) => {
  const user = project({
    'codecept.conf.js': config({}, { autoWait: 50, autoWiat: 1 }),
    'a_test.js': `Feature('first')
      Before(({ I }) => I.amOnPage('/'))
      Scenario('typo', ({ I }) => {
        I.fillField('pin', secret('quince7plum'))
        I.seeInField('pin', 'other')
      })
      Scenario('no scope', ({ I }) => {
        within('asid', () => I.see('Side'))
      })
      Scenario('../up: "a"?', ({ I }) => { I.click('Apple'); I.click('Pear'); I.click('Paer') })
      Scenario('again', ({ I }) => I.see('none')).retry(1)
      Data(['x', 'y']).Scenario('rows', ({ I }) => I.see('none'))
      Scenario('two users', ({ I }) => session('a/b', () => { I.amOnPage('/'); I.see('none') }))
      Feature('second')
      Scenario('typo', ({ I }) => I.see('none'))`,
  })
  const { code, output } = await user.cli()
  expect(code).toBe(1)
  expect(output.match(/"autoWiat".*Did you mean "autoWait"/g)).toHaveLength(1)
  expect(output).toMatch(/Expected: other\n +Actual: +\*{5}/)
  expect(output).toMatch(/✖ I.seeInField\("pin", "other"\)[\s\S]*> 5 \| +I.seeInField/)
  expect(output).toMatch(/> 8 \| +within\('asid'/)
  expect(output).toContain('output/typo.failed.png')
  expect(output.match(/I\.\w+\(.*\) matched .*\n.*\n.*/g).map(note => note.replace(/\s+/g, ' '))).toEqual([
    'I.click("Apple") matched 2 elements and took the first: <li id="a">Apple</li> <li id="b">Apple</li>',
  ])
  expect(output).not.toContain('quince7plum')
  expect(pictures(user).map(name => name.replace(/(rows|typo)_[^.]+/, '$1_ID'))).toEqual([
    '_up___a__.failed.png',
    'a_b_two_users.failed.png',
    'again.attempt_2.failed.png',
    'again.failed.png',
    'no_scope.failed.png',
    'rows.failed.png',
    'rows_ID.failed.png',
    'two_users.failed.png',
    'typo.failed.png',
    'typo_ID.failed.png',
  ])
})

test.concurrent("the screenshot plugin's options, and the trace option", async ({ expect }) => {
  const user = project({
    'codecept.conf.js': config({}, { autoWait: 0 }),
    'a_test.js': `Feature('a'); Scenario('one', ({ I }) => { I.amOnPage('/'); I.see('Shop'); I.see('none') })`,
  })
  const run = async (output, override, ...args) => {
    await user.cli(['run', '-o', JSON.stringify({ output, ...override }), ...args])
    return pictures(user, output)
  }
  expect(await run('off', { plugins: { screenshotOnFail: { enabled: false } } })).toEqual([])
  expect(await run('steps', {}, '-p', 'screenshot:on=step')).toEqual([
    'one.failed.png',
    'one.step_1.png',
    'one.step_2.png',
  ])
  expect(await run('steps', {})).toHaveLength(3)
  expect(await run('traced', { helpers: { Puppeteer: { trace: true, uniqueScreenshotNames: true } } })).toEqual([
    expect.stringMatching(/^one_.+\.failed\.png$/),
    expect.stringMatching(/^trace\/.*_one\.failed\.json$/),
  ])
})

test.concurrent("a helper can wait for the library's own events", async ({ expect }) => {
  const user = project({
    'codecept.conf.js': `exports.config = { tests: './a_test.js', helpers: { Puppeteer: {}, Own: { require: './own.js' } } }`,
    'own.js': `module.exports = class extends require('codeceptjs').Helper {
      async waitForLog() {
        const { page } = this.helpers.Puppeteer
        const logged = new Promise(resolve => page.once('console', resolve))
        await page.evaluate(() => void setTimeout(console.log, 500, 'late'))
        console.log('logged', (await logged).text())
      }
    }`,
    'a_test.js': `Feature('events'); Scenario('waits', ({ I }) => { I.amOnPage('data:text/html,a'); I.waitForLog() })`,
  })
  const { code, output } = await user.cli(['run'])
  expect([code, output]).toEqual([0, expect.stringContaining('logged late')])
  expect(output).not.toMatch(/warning/i)
})

test('a run with no browser helper loads neither the steps nor Puppeteer', async () => {
  const user = project({
    'codecept.conf.js': configFile(),
    'a_test.js': `Feature('a'); Scenario('one', () => { locate('a').first(); within('a', () => {}) })`,
  })
  const { output } = await user.cli(['run'], { env: { NODE_DEBUG: 'esm' } })
  expect(output).toContain('within() needs a browser helper')
  expect(output).toContain('cli/main.js')
  expect(output).not.toMatch(/puppeteer-core|web\/steps\/|csstoxpath/)
})
