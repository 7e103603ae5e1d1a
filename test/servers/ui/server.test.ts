// The UI's server, driven as its page drives it, with no browser.
import { readFileSync, rmSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { configFile, project } from '../../support/project'
import { isAlive, save, startUi } from './support'

const isReady = ({ phase }) => phase === 'ready'
const scenario = (title, body = '', names = 'I') => `Scenario('${title}', async ({ ${names} }) => { ${body} })`
const feature = (...scenarios) => ["Feature('F')", ...scenarios].join('\n')

test('only its own page, with the token, gets anything, and only what the UI shows', async () => {
  const user = project({
    'codecept.conf.js': configFile(),
    '.env': 'KEY=private',
    'a_test.js': feature(
      scenario(
        'attaches',
        `require('fs').writeFileSync('ran', '')
        I.say('the key is ' + secret('hunter-22')); console.log('hunter-' + 22); process.stdout.write('hunter-' + 22 + '\\n')
        require('runthrough').attach('page', '<script>alert(1)</script>', 'text/html')`,
      ),
    ),
  })
  const ui = await startUi(user)
  await ui.until(isReady)
  const { authorization, url } = ui
  const page = url.pathname + url.search
  const other = `http://127.0.0.1:${Number(url.port) + 1}`
  const statusOf = async (path, options) => (await ui.raw(path, options)).status
  const run = headers => statusOf('/command', { headers, body: '{"type":"run"}' })

  expect(url.href).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[\da-f]{48}$/)
  if (process.platform === 'linux') {
    const port = Number(url.port).toString(16).toUpperCase().padStart(4, '0')
    expect(readFileSync('/proc/net/tcp', 'utf8')).toContain(`0100007F:${port} 00000000:0000 0A`)
  }
  for (const path of ['/', '/?token=', '/?token=wrong', `${page}0`, '/events', '/files/x', '/open/x'])
    expect(await statusOf(path), path).toBe(401)
  expect(await run({})).toBe(401)
  expect(await run({ cookie: url.search.slice(1) })).toBe(401)
  for (const headers of [
    { origin: other },
    { origin: 'null' },
    { origin: `${url.origin}.example.test` },
    { host: `example.test:${url.port}` },
    { host: `example.test:${url.port}`, origin: `http://example.test:${url.port}` },
    { host: '127.0.0.1' },
    { 'sec-fetch-site': 'same-site', 'sec-fetch-dest': 'iframe' },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'image' },
  ]) {
    const statuses = [await run({ authorization, ...headers }), await statusOf(page, { headers })]
    expect(statuses, JSON.stringify(headers)).toEqual([403, 403])
  }
  const preflight = await ui.raw('/command', { method: 'OPTIONS', headers: { origin: other } })
  expect([preflight.status, preflight.headers['access-control-allow-origin']]).toEqual([403, undefined])
  for (const body of [
    '',
    '{',
    'null',
    '{"type":"shell"}',
    '{"type":"run","test":["misspelt"]}',
    '{"type":"run","tests":[]}',
  ])
    expect(await statusOf('/command', { headers: { authorization }, body }), body).toBe(400)
  expect(await statusOf('/command', { headers: { authorization }, body: ' '.repeat(9 * 2 ** 20) })).toBe(413)
  await expect(ui.send({ type: 'evaluate', code: '1' })).rejects.toThrow('No test is paused.')
  expect(user.has('ran')).toBe(false)

  const own = await ui.raw(page, { headers: { host: `localhost:${url.port}`, origin: `http://localhost:${url.port}` } })
  expect(own).toMatchObject({ status: 200, headers: { 'x-frame-options': 'DENY', 'referrer-policy': 'no-referrer' } })
  expect(own.headers['content-security-policy']).toMatch(/script-src 'sha256-[^' ]+';.*frame-ancestors 'none'/)
  expect(own.headers['set-cookie']).toBeUndefined()

  for (const file of ['.env', 'package.json', '../a_test.js', user.path('.env'), './a_test.js/../.env']) {
    await expect(ui.send({ type: 'source', file }), file).rejects.toThrow('404')
    await expect(ui.send({ type: 'breakpoint', file, line: 1, on: true }), file).rejects.toThrow('404')
  }
  for (const path of ['/.env', '/files/../.env', '/files/%2e%2e/.env', `/files/${user.path('.env')}`])
    expect(await statusOf(path, { headers: { authorization } }), path).toBe(404)

  expect(await ui.outcomesOf(() => ui.send({ type: 'run' }))).toEqual({ attaches: 'passed' })
  const { output } = await ui.until(({ output }) => output.join().includes('1 passed'))
  const record = await ui.send({ type: 'record', uid: ui.uidOf('attaches') })
  const source = await ui.send({ type: 'source', file: 'a_test.js' })
  expect(source).toContain("secret('*****')")
  expect(output.filter(line => line === '*****')).toHaveLength(2)
  expect(JSON.stringify([record, source, ui.received(), ui.cli.output()])).not.toContain('hunter-22')

  const [{ path }] = record.attempts[0].attachments
  const attachment = await ui.raw(path)
  expect(attachment.text).toBe('<script>alert(1)</script>')
  expect(attachment.headers['content-security-policy']).toMatch(/^sandbox;/)
  expect(await statusOf(path, { headers: { origin: other } })).toBe(403)

  expect(await user.cli(['ui', '--port', url.port])).toMatchObject({
    code: 1,
    output: expect.stringContaining(`cannot listen on port ${url.port}: it is in use`),
  })
})

describe('the project', () => {
  test('a broken config or test file is shown until it is fixed, and Watch runs what an edit affects', async () => {
    const config = configFile({ include: { cart: './cart.js' }, grep: '^(?!.*@manual)' })
    const user = project({
      'codecept.conf.js': '\nthrow new Error("no config today")',
      'cart.js': 'module.exports = { open() {} }',
      'a_test.js': feature(scenario('one'), scenario('two', 'cart.open()', 'cart'), scenario('by hand @manual')),
      'b_test.js': "Feature('B')\nScenario('three', () => {",
    })
    const ui = await startUi(user)
    const broken = await ui.until(({ phase }) => phase === 'broken')
    expect(broken.loadErrors).toMatchObject([
      { message: expect.stringContaining('no config today'), location: { file: 'codecept.conf.js', line: 2 } },
    ])

    save(user, 'codecept.conf.js', config)
    expect((await ui.until(isReady)).loadErrors).toMatchObject([{ location: { file: 'b_test.js' } }])
    expect(await ui.outcomesOf(() => ui.send({ type: 'run' }))).toEqual({ one: 'passed', two: 'passed' })

    await ui.send({ type: 'settings', watch: true, pauseOnFail: 'never' })
    const after = (name, text) => ui.outcomesOf(() => save(user, name, text))
    expect(await after('b_test.js', feature(scenario('three')))).toEqual({ three: 'passed' })
    expect((await ui.until(isReady)).loadErrors).toEqual([])
    expect(await after('c_test.js', feature(scenario('four')))).toEqual({ four: 'passed' })

    await ui.outcomesOf(() => ui.send({ type: 'run', tests: [ui.uidOf('two')] }))
    expect(await after('cart.js', 'module.exports = { open() { throw new Error("shut") } }')).toEqual({ two: 'failed' })
    expect(await after('codecept.conf.js', `${config}\n`)).toEqual({ two: 'failed' })

    // A stop at a failure keeps the failure. With Watch on, saving a fix goes on, and the clean run follows.
    await ui.send({ type: 'settings', pauseOnFail: 'single' })
    const pauseAtFailure = async () => {
      await ui.send({ type: 'run', tests: [ui.uidOf('two')] })
      return (await ui.until(({ pause }) => pause)).run.id
    }
    expect(await ui.outcomesOf(() => pauseAtFailure().then(() => ui.send({ type: 'stop' })))).toEqual({ two: 'failed' })
    expect((await ui.send({ type: 'record', uid: ui.uidOf('two') })).attempts[0].failure.message).toBe('shut')
    const paused = await pauseAtFailure()
    const outcomeOf = async isOfRun => {
      const { outcomes } = await ui.until(({ outcomes }) => isOfRun(outcomes[ui.uidOf('two')].run))
      return outcomes[ui.uidOf('two')]
    }
    const [resumed, clean] = [outcomeOf(run => run === paused), outcomeOf(run => run > paused)]
    save(user, 'cart.js', 'module.exports = { open() {} }')
    expect(await resumed).toMatchObject({ status: 'passed', needsCleanRun: true })
    expect(await clean).toMatchObject({ status: 'passed' })
    expect((await clean).needsCleanRun).toBeFalsy()

    await ui.send({ type: 'settings', watch: false })
    await ui.send({ type: 'breakpoint', file: 'a_test.js', line: 3, on: true })
    save(user, 'a_test.js', `// A new first line.\n${user.read('a_test.js')}`)
    rmSync(user.path('c_test.js'))
    const edited = await ui.until(({ tests }) => tests.length === 4 && tests[0].line === 3)
    expect(edited.breakpoints).toEqual([{ file: 'a_test.js', line: 4 }])
    expect(edited.outcomes[ui.uidOf('three')].status).toBe('passed')
  })

  test('it outlives a test that hangs, blocks or ends its process, and tears down at its own end', async () => {
    const user = project({
      'codecept.conf.js': `exports.config = { tests: './*_test.js', teardown() { require('fs').writeFileSync('torn down', String(process.pid)) } }`,
      'a_test.js': feature(
        scenario('hangs', "require('fs').writeSync(1, 'hangs'); await new Promise(() => {})"),
        scenario('fine'),
        scenario('dies', "I.say('bye'); await new Promise(setImmediate); process.kill(process.pid, 'SIGKILL')"),
        scenario(
          'blocks',
          "await new Promise(setImmediate); require('fs').writeSync(1, 'blocks'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)",
        ),
      ),
    })
    const ui = await startUi(user)
    await ui.until(isReady)
    const run = (...titles) => ui.send({ type: 'run', tests: titles.map(ui.uidOf) })
    const runAndStop = (first, ...rest) =>
      ui.outcomesOf(async () => {
        await run(first, ...rest)
        await ui.cli.shows(first)
        await ui.send({ type: 'stop' })
      })

    await ui.outcomesOf(() => run('fine'))
    expect(await runAndStop('hangs', 'fine')).toEqual({ hangs: 'stopped', fine: 'not run' })
    expect(await ui.send({ type: 'record', uid: ui.uidOf('fine') })).toMatchObject({ status: 'passed' })
    expect(await ui.outcomesOf(() => run('fine', 'dies'))).toEqual({ fine: 'passed', dies: 'failed' })
    expect((await ui.until(({ runErrors }) => runErrors.length > 0)).runErrors[0].message).toContain('SIGKILL')
    expect(await runAndStop('blocks')).toEqual({ blocks: 'failed' })
    expect((await ui.until(({ runErrors }) => runErrors.length > 0)).runErrors[0].message).toContain('stuck')
    expect(await ui.outcomesOf(() => run('fine'))).toEqual({ fine: 'passed' })

    expect((await ui.stop()).code).toBe(0)
    expect(isAlive(Number(user.read('torn down')))).toBe(false)
  })

  test('every style is listed and runs, and a breakpoint holds a feature at its line', async () => {
    const user = project({
      'codecept.conf.js': configFile({
        tests: './tests/*.js',
        gherkin: { features: './*.feature', steps: ['./steps.js'] },
      }),
      'steps.js': "const { I } = inject()\nGiven('I count to {int}', n => I.say(String(n)))",
      'count.feature':
        'Feature: Counting\n  @slow\n  Scenario: featured\n    Given I count to 1\n    And I count to 2\n',
      'tests/a.js': feature(scenario('plain @fast'), "Scenario.skip('left out', () => {})"),
      'tests/b.js': "const { test, action } = require('prescript'); test('planned', () => action('Act', () => {}))",
      'tests/c.js': "describe('Mocha', () => { it('described', () => {}) })",
      'tests/d.js': "module.exports = { description: 'specified', steps: [() => {}], expectations: [] }",
      'tests/e.js': "exports.PAGE = '../ada.html'; exports.runTest = () => {}",
      'ada.html': '<p>Hello',
    })
    const ui = await startUi(user)
    const { tests, supportFiles, loadErrors } = await ui.until(isReady)
    expect(loadErrors).toEqual([])
    expect(tests.map(({ file, title, tags }) => [file, title, ...tags].join(' | '))).toEqual([
      'count.feature | featured @slow | @slow',
      'tests/a.js | plain @fast | @fast',
      'tests/a.js | left out',
      'tests/b.js | planned',
      'tests/c.js | described',
      'tests/d.js | specified',
      'tests/e.js | ../ada.html',
    ])
    expect(supportFiles).toEqual(['steps.js'])

    await ui.send({ type: 'breakpoint', file: 'count.feature', line: 5, on: true })
    const outcomes = ui.outcomesOf(() =>
      ui.send({ type: 'run', files: ['count.feature', 'tests/a.js', 'tests/b.js', 'tests/c.js'] }),
    )
    expect((await ui.until(({ pause }) => pause)).pause).toMatchObject({
      reason: 'breakpoint',
      place: { file: 'count.feature', line: 5 },
    })
    await ui.send({ type: 'resume' })
    expect(Object.values(await outcomes)).toEqual(['passed', 'passed', 'skipped', 'passed', 'passed'])
  })
})
