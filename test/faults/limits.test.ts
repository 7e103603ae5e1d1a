import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, describe, test } from 'vitest'
import { notes } from '../support/log'
import { serve } from '../support/server'
import { expectEveryResult, faultProject, outcomesOf, reportOf, scenarios, withBrowser } from './harness'

const MEGABYTE = 'x'.repeat(1e6)
const site = await serve((request, response) => {
  const { pathname, searchParams } = new URL(request.url, 'http://localhost')
  if (pathname === '/endless') {
    const pour = () => {
      while (response.write(MEGABYTE));
    }
    response.on('drain', pour)
    return pour()
  }
  if (pathname === '/large') return response.setHeader('content-type', 'application/json').end(`"${MEGABYTE.slice(9)}"`)
  if (pathname === '/echo') return response.writeHead(401).end(JSON.stringify(request.headers))
  if (pathname === '/file') {
    return response.setHeader('content-disposition', `attachment; filename="${searchParams.get('name')}"`).end('data')
  }
  response.setHeader('content-type', 'text/html; charset=utf-8')
  response.end(`<a href="/file?name=../../escaped.txt">Get</a>
    <form><input name="password" onchange="console.error(value); fetch('/echo?p=' + encodeURIComponent(value))"><button>Go</button></form>
    <p class="error"></p><script>document.querySelector('p').textContent = new URL(location).searchParams.get('password')</script>`)
})
afterAll(site.close)

/** A run that ignored a limit would die of this cap. */
const capped = { env: { NODE_OPTIONS: '--max-old-space-size=400' }, timeout: 110_000 }

const filesIn = folder =>
  readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => name !== 'node_modules')
    .flatMap(entry => (entry.isDirectory() ? filesIn(join(folder, entry.name)) : [join(folder, entry.name)]))

describe.concurrent('past a limit', () => {
  test.for(['serial', 'workers'])('a test is refused or cut, and the next runs: %s', async (mode, { expect }) => {
    const entries = [
      ['recursion', '({ page }) => page.deeper()'],
      ['async recursion', 'async ({ page }) => { try { await page.later() } catch {} }'],
      ['deep enough', '({ page }) => page.deeper(190)'],
      ['loop', '({ I }) => { for (;;) I.grabOption() }'],
      ['message', "() => { throw new Error('x'.repeat(3e7)) }"],
      ['values', "() => require('node:assert').strictEqual('a'.repeat(1e6), 'b'.repeat(1e6))"],
      ['causes', "() => { throw new AggregateError(Array(300000).fill(new Error('one')), 'many') }"],
      ['argument', "({ I }) => { I.grabOption('x'.repeat(3e7)) }"],
      ['output', "() => { for (let n = 0; n < 3000; n++) console.log('y'.repeat(999)) }"],
      [
        'attachment',
        `({ test }) => {
          const fs = require('node:fs')
          fs.closeSync(fs.openSync(test.artifacts.log = __dirname + '/large.txt', 'w'))
          fs.truncateSync(test.artifacts.log, 11e6)
        }`,
      ],
      ['response', "({ I }) => { I.sendGetRequest('/endless') }"],
    ]
    const files = {
      'a_test.js': scenarios(entries),
      'page.js': `const { I } = inject()
        module.exports = {
          deeper(left = Infinity) { return left ? inject().page.deeper(left - 1) : I.note('bottom') },
          async later() { await I.grabOption(); await inject().page.later() },
        }`,
    }
    const helpers = { Log: { require: './log.cjs' }, REST: { endpoint: site.url, timeout: 0 } }
    const user = faultProject(files, { include: { page: './page.js' }, helpers })
    const run = await user.run(mode, capped)
    const outcomes = outcomesOf(user)
    expect(outcomes, run.output.slice(-2000)).toEqual({
      recursion: 'The test is nested deeper than the limit of 200 levels.',
      'async recursion': 'The test is nested deeper than the limit of 200 levels.',
      'deep enough': 'passed',
      loop: 'The test has queued more steps than the limit of 25000.',
      message: expect.stringMatching(/x… \(29900000 more characters cut\)$/),
      values: expect.any(String),
      causes: 'many',
      argument: 'passed',
      output: 'passed',
      attachment: 'passed',
      response: expect.stringMatching(/larger than the limit of 268435456 bytes/),
    })
    const reported = Object.fromEntries(reportOf(user).tests.map(test => [test.title, test]))
    const failureOf = title => reported[title].attempts[0].failure
    expect(failureOf('message').location.file).toBe('a_test.js')
    expect(failureOf('values').actual).toMatch(/more characters cut\)$/)
    expect(failureOf('causes').details[0].lines.at(-1)).toBe('… (299800 more lines cut)')
    expect(reported.output.output).toMatch(/^[y\n]{1000000}… \(the rest was cut\)\n$/)
    expect(user.read('output/report.html')).toContain('./../large.txt')
    for (const kind of ['json', 'xml', 'html'])
      expect(statSync(user.path(`output/report.${kind}`)).size).toBeLessThan(5e6)
    expectEveryResult(expect, user, Object.keys(outcomes))
  })

  test('an endless loop of awaited steps fails its test', async ({ expect }) => {
    const user = faultProject(scenarios([['loop', 'async ({ I }) => { for (;;) await I.grabOption() }']]), {
      reporters: ['json'],
    })
    await user.run('embedded', capped)
    expect(outcomesOf(user)).toEqual({ loop: 'The test has run more steps than the limit of 100000.' })
  })

  test('recorded traffic is cut, and then proves no absence', async ({ expect }) => {
    const user = faultProject(
      scenarios([
        [
          'bodies',
          `({ I }) => {
            I.amOnPage('/')
            I.startRecordingTraffic()
            I.executeScript(async () => { for (let n = 0; n < 110; n++) await (await fetch('/large?' + n)).text() })
            I.grabRecordedNetworkTraffics()
            I.dontSeeTraffic({ url: '/other' })
          }`,
        ],
      ]),
      withBrowser(site.url),
    )
    const run = await user.run('serial', capped)
    expect(outcomesOf(user).bodies).toMatch(/recording is full/)
    expect(run.output).toMatch(/Warning: The recording is full/)
  })
})

test.concurrent('no title, data row or download name writes outside the output folder', async ({ expect }) => {
  const names = ['../../up', '/tmp/../absolute', '..\\..\\back', '..', 'nul', 'a\0b', '長'.repeat(300), 'x'.repeat(300)]
  const user = faultProject(
    `const names = ${JSON.stringify(names)}
    Feature('../../feature')
    Before(({ I }) => I.amOnPage('/'))
    Scenario(names.join('/'), ({ I }) => { session('../../session', () => I.amOnPage('/')); I.boom() })
    for (const name of names.slice(3, 6)) Scenario(name, ({ I }) => I.boom())
    Data([names[0], { name: names[1] }]).Scenario('', ({ I }) => I.boom())
    Scenario('downloads', async ({ I }) => {
      I.note(await I.downloadFile('Get'))
      for (const name of names) I.downloadFile('Get', name)
    })
    Scenario('folder', ({ I }) => I.handleDownloads('../..'))`,
    { ...withBrowser(site.url), output: './a/b/output', plugins: { pageInfo: { enabled: true } } },
  )
  const before = filesIn(user.dir)
  const run = await user.run('serial', { args: ['--trace'] })
  const { tests, errors } = JSON.parse(user.read('a/b/output/report.json'))
  const output = user.path('a/b/output')
  expect(filesIn(user.dir).filter(file => !before.includes(file) && !file.startsWith(output))).toEqual([])
  expect([errors, tests.map(({ attempts }) => attempts[0].failure?.message)]).toEqual([
    [],
    [...Array(6).fill('boom'), undefined, expect.stringContaining('not inside the output folder')],
  ])
  expect(notes(run)).toEqual([expect.stringMatching(/^[^/]*escaped\.txt$/)])
  for (const { attempts } of tests.slice(0, 6)) {
    expect(attempts[0].attachments.map(({ name }) => name)).toEqual(expect.arrayContaining(['screenshot', 'pageInfo']))
    for (const { path } of attempts[0].attachments) expect(path).not.toMatch(/^\.\.\//)
  }
})

test.concurrent.for(['serial', 'workers'])('a secret is in no report or log: %s', async (mode, { expect }) => {
  const user = faultProject(
    `const assert = require('node:assert/strict')
    const password = secret(process.env.PASSWORD)
    const key = secret(process.env.KEY)
    Feature('secrets of ' + password)
    Scenario('page', ({ I }) => { I.amOnPage('/'); I.fillField('password', password); I.click('Go'); I.seeInCurrentUrl('/other') })
    Scenario('field', ({ I }) => { I.amOnPage('/'); I.fillField('password', password); I.seeInField('password', 'other') })
    Scenario('login', async ({ I }) => {
      const { data } = await I.sendPostRequest('/echo', { password }, { auth: { username: 'me', password } })
      assert.deepEqual(data, {})
    })
    Scenario('response', ({ I }) => { I.amBearerAuthenticated(password); I.sendGetRequest('/echo'); I.seeResponseCodeIs(200) })
    Scenario('console', ({ I }) => { console.log('is ' + password, { key: String(key) }); I.say('is ' + password) })
    Scenario('lines', () => assert.deepEqual({ key: String(key) }, { key: 'other' }))
    Scenario('diff', () => assert.equal(String(key), 'other'))
    Scenario('chai', ({ I }) => I.expectEqual('a text that is long enough ' + password, 'other'))
    Scenario('cause', ({ test }) => {
      test.meta.password = String(password)
      throw new Error('outer', { cause: new Error(password) })
    }).tag('@' + password)
    Scenario.todo('todo ' + password)
    Data([{ password }, { plain: String(password) }]).Scenario('row', () => { throw String(password) })`,
    {
      helpers: {
        ...withBrowser(site.url, { autoWait: 1 }).helpers,
        REST: { endpoint: site.url },
        JSONResponse: {},
        ExpectHelper: {},
      },
      plugins: { pageInfo: { enabled: true } },
    },
  )
  const PASSWORD = 'Hunter2 "&<Zebra7>\'/é'
  const KEY = `-----BEGIN KEY-----\n${'Hunter2'.repeat(9)}\n${'Zebra7'.repeat(9)}\n-----END KEY-----`
  const run = await user.run(mode, { args: ['--verbose'], env: { PASSWORD, KEY, GITHUB_ACTIONS: 'true' } })
  const leak = new RegExp(
    `.{0,80}(Hunter2|Zebra7|${Buffer.from(`me:${PASSWORD}`).toString('base64').slice(0, 20)}).{0,40}`,
    'g',
  )
  const texts = filesIn(user.path('output')).map(file => `${file}\n${readFileSync(file, 'latin1')}`)
  expect(reportOf(user).totals).toMatchObject({ failed: 10, passed: 1, skipped: 1 })
  expect([...new Set([run.output, ...texts].flatMap(text => text.match(leak) ?? []))]).toEqual([])
})

test.concurrent.for(['serial', 'workers'])(
  'quoted code shows no secret whose call never ran: %s',
  async (mode, { expect }) => {
    const user = faultProject(`Feature('quoted')
    Scenario.skip('above', () => secret('Hunter1'))
    Scenario('fails', async () => { await Promise.reject(new Error('early'))
      secret('Hunter2') })
    Scenario.todo('planned', () => secret({ password: 'Hunter3' }, 'password'))
    Scenario('argument', ({ I }) => I.say(() => secret('Hunter4')))`)
    const run = await user.run(mode)
    const reports = filesIn(user.path('output')).map(file => readFileSync(file, 'utf8'))
    expect(reportOf(user).totals).toMatchObject({ failed: 1, passed: 1, skipped: 2 })
    expect(run.output).toContain("Scenario.skip('above', () => secret('*****'))")
    expect([run.output, ...reports].flatMap(text => text.match(/.{0,60}Hunter\d/g) ?? [])).toEqual([])
  },
)
