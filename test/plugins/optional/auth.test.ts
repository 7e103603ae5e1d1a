import { statSync } from 'node:fs'
import { text } from 'node:stream/consumers'
import { describe, test } from 'vitest'
import { totals } from '../../support/log'
import { project } from '../../support/project'
import { serve } from '../../support/server'

const TOKEN = 'token-0123456789abcdef'

async function setUp({ onTestFinished }, tests, { name = 'auth', options = '', helper = '' } = {}) {
  const logins = []
  const sessions = new Map([['given', 'guest']])
  const site = await serve({
    '/': (request, response) =>
      response.end(`Hello, ${sessions.get(/id=([\w-]+)/.exec(request.headers.cookie)?.[1]) ?? 'nobody'}`),
    '/login': '<form method="post" action="/session"><input name="who"></form>',
    '/session': async (request, response) => {
      const who = (await text(request)).slice(4)
      const id = `${TOKEN}-${logins.push(who)}`
      sessions.set(id, who)
      response.writeHead(303, { location: '/', 'set-cookie': `id=${id}` }).end()
    },
  })
  onTestFinished(site.close)
  const user = project({
    'codecept.conf.js': `const as = who => ({
        login(I) { I.amOnPage('/login'); I.fillField('who', who); I.pressKey('Enter'); I.see('Hello, ' + who) },
        async check(I) { I.amOnPage('/'); require('assert').equal(await I.grabTextFrom('body'), 'Hello, ' + who) },
      })
      exports.config = { tests: '*_test.js', helpers: { Puppeteer: { url: '${site.url}', ${helper} } },
        plugins: { ${name}: { enabled: true, users: { admin: as('admin'), ada: as('ada') }, ${options} } } }`,
    'a_test.js': `const greets = (I, who) => { I.amOnPage('/'); I.see('Hello, ' + who) }\n${tests}`,
  })
  return { user, logins, sessions }
}

describe.concurrent('auth', () => {
  test('logs each user in once, from a test, a hook or the options, and shows no token', async context => {
    const { user, logins } = await setUp(
      context,
      `const cookies = [{ name: 'id', value: 'given' }]
      Feature('In tests')
      Scenario('first', ({ I, login }) => { login('admin'); greets(I, 'admin') })
      Scenario('again', async ({ I, login }) => { await login('admin'); greets(I, 'admin') })
      Scenario('nobody', ({ I }) => greets(I, 'nobody'))
      Scenario('user', { user: 'ada' }, ({ I }) => greets(I, 'ada'))
      Scenario('cookies', { cookies, user: 'guest' }, ({ I, login }) => { login('guest'); greets(I, 'guest') })
      Scenario('other cookies', { cookies, user: 'guest' }, ({ I, login }) => { login('ada'); greets(I, 'ada') })
      Scenario('misspelt', ({ login }) => { login('admn') })
      Feature('For a suite')
      BeforeSuite(({ login }) => login('ada'))
      Before(({ I }) => greets(I, 'ada'))
      Scenario('one', () => {})
      Scenario('two', () => {})`,
    )
    const run = await user.cli(['run', '--steps', '-R', 'json'])
    context.expect([totals(run), logins]).toEqual(['8 passed, 1 failed', ['admin', 'ada']])
    context.expect(run.output).toContain('There is no user "admn" to log in as. Did you mean "admin"?')
    context.expect(run.output).toContain('I am logged in as "admin"')
    context.expect(run.output + user.read('output/report.json')).not.toContain(TOKEN)
    context.expect(user.has('output/admin_session.json')).toBe(false)
  })

  test('as autoLogin, saves a login for its owner only, and logs in again when that is stale or damaged', async context => {
    const { expect } = context
    const { user, logins, sessions } = await setUp(
      context,
      `Feature('A'); Scenario('a', ({ I, loginAs }) => { loginAs('admin'); greets(I, 'admin') })`,
      { name: 'autoLogin', options: `saveToFile: true, inject: 'loginAs'` },
    )
    const FILE = 'output/admin_session.json'
    const loginsAfterRun = async () => {
      expect(totals(await user.cli())).toBe('1 passed')
      expect(statSync(user.path(FILE)).mode & 0o777).toBe(0o600)
      expect(JSON.parse(user.read(FILE))).toMatchObject({ version: 1, user: 'admin', session: [{ name: 'id' }] })
      return logins.length
    }
    expect(await loginsAfterRun()).toBe(1)
    expect(await loginsAfterRun()).toBe(1)
    // As CodeceptJS saves it.
    user.write(FILE, JSON.parse(user.read(FILE)).session)
    expect(await loginsAfterRun()).toBe(1)
    sessions.clear()
    expect(await loginsAfterRun()).toBe(2)
    user.write(FILE, '{"version":')
    expect(await loginsAfterRun()).toBe(3)
  })
})
