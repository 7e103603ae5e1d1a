import { execFileSync } from 'node:child_process'
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs'
import { Redis } from 'ioredis'
import { describe, test as plainTest } from 'vitest'
import { shortGrace } from '../../support/grace'
import { configFile, project, tempFolder } from '../../support/project'
import { serve } from '../../support/server'
import { outcomeOf, probeProject, script, statesOf } from '../support'
import { freePort, startRedis } from './redis.js'

const PATIENT = { timeout: 90_000 }

/** A Redis for each test, and agents that end with it. Checkouts are separate folders with one file of notes. */
const test = plainTest.extend({
  // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from the pattern.
  async farm({}, use) {
    const server = await startRedis()
    const redis = new Redis(server.url).on('error', () => {})
    const env = { NOTES: `${tempFolder()}/notes.txt`, ...shortGrace('stalledCheck') }
    writeFileSync(env.NOTES, '')
    const started = []
    const start = (app, args, options) => {
      started.push(app.start(args, { env, ...options }))
      return started.at(-1)
    }
    await use({
      ...server,
      redis,
      env,
      start,
      notes: () => readFileSync(env.NOTES, 'utf8').split('\n').filter(Boolean),
      agent: (app, ...flags) => start(app, ['agent', '--queue', server.url, '--workers', '1', ...flags]),
      run: (app, ...flags) => start(app, ['run', '--queue', server.url, ...flags]),
    })
    for (const { child } of started) child.kill('SIGKILL')
    redis.disconnect()
    server.stop()
  },
})

/** The keys that would stay in Redis for ever. */
async function lastingKeys(redis) {
  const keys = await redis.keys('*')
  const lives = await Promise.all(keys.map(key => redis.ttl(key)))
  return keys.filter((_, at) => lives[at] === -1)
}

describe.concurrent('a queued run', () => {
  test("runs the rows that the coordinator means, and fails on an error that outlives an agent's last test", async ({
    farm,
    expect,
  }) => {
    const app = probeProject(
      {
        'a_test.js': `const { notes, until } = require('./probe.js')
          Feature('A')
          const rows = require('runthrough').store.workerMode ? ['y', 'x'] : ['x', 'y']
          Data(rows).Scenario('row', ({ I, current }) => I.note('row ' + current))
          Scenario('a1', () => void until(() => notes().includes('torn down')).then(() => { throw new Error('left over') }))`,
      },
      "teardown: () => note('torn down')",
    )
    farm.agent(app, '--once')
    const { code, output } = await farm.run(app).done
    expect([code, output]).toEqual([1, expect.stringContaining('Code that "A: a1" left running failed: left over')])
    expect(farm.notes().filter(line => line.startsWith('row'))).toEqual(['row x', 'row y'])
  })

  test('reports each test once when one of three agents is killed and Redis drops everyone', async ({
    farm,
    expect,
  }) => {
    const app = probeProject({
      'a_test.js': `
        const { notes } = require('./probe.js')
        Feature('A', { serial: true })
        Scenario('a1', ({ I }) => I.note('ran a1'))
        Scenario('a2', ({ I }) => {
          const isFirst = !notes().some(line => line.startsWith('victim'))
          I.note(isFirst ? 'victim ' + process.pid : 'ran a2')
          if (isFirst) I.waitForNote('never')
        })
        Scenario('a3', ({ I }) => I.note('ran a3'))
        Feature('B')
        for (let n = 0; n < 20; n++) Scenario('b' + n, ({ I }) => { I.note('in ' + process.pid); I.waitForNote('go') })`,
    })
    const agents = [1, 2, 3].map(() => farm.agent(app, '--once'))
    const run = farm.run(app)
    await expect.poll(() => new Set(farm.notes().filter(line => /^(in|victim)/.test(line))).size, PATIENT).toBe(3)
    const pid = Number(
      farm
        .notes()
        .find(line => line.startsWith('victim'))
        .split(' ')[1],
    )
    const victim = agents.find(({ child }) => child.pid === pid)
    victim.child.kill('SIGKILL')
    appendFileSync(farm.env.NOTES, 'go\n')
    const dropAll = () => farm.redis.client('KILL', 'TYPE', 'normal')
    expect(await dropAll()).toBeGreaterThanOrEqual(5)
    await run.shows('b5')
    await dropAll()

    const { code, output } = await run.done
    expect(code, output).toBe(0)
    const titles = ['a1', 'a2', 'a3', ...Array.from({ length: 20 }, (_, n) => `b${n}`)]
    expect(app.report().tests.map(({ title, state }) => `${title} ${state}`)).toEqual(
      titles.map(title => `${title} passed`),
    )
    expect(output.match(/✔ \w+/g)).toHaveLength(23)
    expect(farm.notes().filter(line => line.startsWith('ran'))).toEqual(['ran a1', 'ran a2', 'ran a3'])
    for (const agent of agents.filter(each => each !== victim)) expect((await agent.done).code).toBe(0)
    expect(await lastingKeys(farm.redis)).toEqual([])
  })

  test('fails a test that takes three agents with it, and runs the rest of its feature', async ({ farm, expect }) => {
    const app = probeProject({
      'a_test.js': `
        Feature('A', { serial: true })
        Scenario('before', () => {})
        Scenario('poison', async ({ I }) => { await I.note('poison'); process.kill(process.pid, 'SIGKILL') })
        Scenario('after', () => {})`,
    })
    const run = farm.run(app)
    for (let round = 0; round < 3; round++) {
      expect((await farm.agent(app).done).signal).toBe('SIGKILL')
      // Spares the wait for the dead agent's lock to lapse.
      for (const lock of await farm.redis.keys('*:lock')) await farm.redis.del(lock)
    }
    farm.agent(app)
    expect((await run.done).code).toBe(1)
    expect(statesOf(app.report())).toEqual({ before: 'passed', poison: 'failed', after: 'passed' })
    expect(app.report().tests[1].failure.message).toBe('3 agents in a row were lost while they ran this test.')
    expect(farm.notes()).toHaveLength(3)
  })

  test('keeps locks, shared data, retries, artifacts and reports across checkouts', async ({ farm, expect }) => {
    const files = {
      'a_test.js': `
        const { mkdirSync, writeFileSync } = require('node:fs')
        const { store } = require('runthrough')
        Feature('Locked', { lock: 'db' })
        for (const n of [1, 2, 3, 4]) Scenario('count ' + n, async ({ I }) => {
          const { count } = inject()
          await new Promise(done => setTimeout(done, 30))
          share({ count: count + 1 })
        })
        Feature('Rest')
        AfterSuite(() => { throw new Error('no clean-up') })
        let tries = 0
        Scenario('flaky', { retries: 1 }, ({ I }) => { if (++tries === 1) I.fail('not yet') })
        Scenario('has files', ({ I }) => {
          const { artifacts } = store.currentTest
          mkdirSync(output_dir + '/deep', { recursive: true })
          writeFileSync((artifacts.log = output_dir + '/deep/log.txt'), 'inside')
          writeFileSync((artifacts.outside = output_dir + '/../outside.txt'), 'outside')
          writeFileSync((artifacts.video = output_dir + '/video.webm'), Buffer.alloc(11 * 1024 * 1024))
          const word = 'hunter2'; I.note(secret(word))
          I.fail('on purpose')
        })`,
    }
    const config = "bootstrapAll: () => share({ count: 10 }), teardownAll: () => note('count ' + inject().count)"
    const [home, ...others] = [1, 2, 3].map(() => probeProject(files, config))
    for (const checkout of others) farm.agent(checkout, '--workers', '2')
    const { code, output } = await farm.run(home, '--steps', '-R', 'junit', '-O', 'output=junit.xml').done
    const { tests, stats, errors } = home.report()
    expect([code, stats.passes, stats.failures], output).toEqual([1, 5, 1])
    expect(farm.notes()).toContain('count 14')
    expect(tests[4].attempts).toMatchObject([{ failure: { message: 'not yet' } }])
    expect(new Set(errors.map(({ message }) => message))).toEqual(new Set(['no clean-up']))

    const { artifacts, notes, failure } = tests[5]
    expect(artifacts).toEqual({
      log: home.path('output/deep/log.txt'),
      outside: expect.stringContaining(home.path('output/')),
    })
    expect([home.read('output/deep/log.txt'), home.has('outside.txt')]).toEqual(['inside', false])
    expect(notes[0].text).toMatch(/video.webm stayed on the agent: it is over the limit of 10 MB/)
    expect(failure.location.file).toBe(home.path('a_test.js'))
    expect(output).toContain("const word = '*****'; I.note(secret(word))")
    expect(output).toContain('I fail "on purpose"')
    expect(home.read('junit.xml').match(/<testcase /g).length).toBeGreaterThanOrEqual(6)
  })

  test("brings a trace's files back from the agent", async ({ farm, expect, onTestFinished }) => {
    const site = await serve({ '/': '<h1>Far away</h1>' })
    onTestFinished(() => site.close())
    const files = {
      'codecept.conf.js': configFile({ helpers: { Puppeteer: { url: site.url } } }),
      'a_test.js': `Feature('A'); Scenario('visits', ({ I }) => I.amOnPage('/'))`,
    }
    const [home, away] = [project(files), project(files)]
    farm.agent(away)
    const { code, output } = await farm.run(home, '--trace', '--reporter', 'json').done
    expect(code, output).toBe(0)
    const [step] = JSON.parse(home.read('output/report.json')).tests[0].attempts[0].steps
    expect(step.after.dom.path).toMatch(/^trace\//)
    expect(home.read(`output/${step.after.dom.path}`)).toContain('Far away')
  })

  test('shares a Redis with another, whose agent refuses it and says why', async ({ farm, expect }) => {
    const checkout = word =>
      probeProject(
        { 'a_test.js': `Feature('A'); Scenario('same title', ({ I }) => I.note('${word} ' + inject().word))` },
        `bootstrapAll: () => share({ word: '${word}' })`,
      )
    const [red, blue] = ['red', 'blue'].map(checkout)
    const agent = farm.agent(red)
    await agent.shows('is waiting')
    const runs = [red, blue].map(app => farm.run(app))
    await runs[1].shows('refused the run: its checkout differs: a_test.js has other contents')
    await agent.shows('Refused run')
    farm.agent(blue)
    for (const run of runs) expect((await run.done).code).toBe(0)
    expect(farm.notes().sort()).toEqual(['blue blue', 'red red'])

    const { code, output } = await farm.run(red, '--queue-name', 'other', '--queue-wait', '2').done
    expect([code, statesOf(red.report())]).toEqual([1, { 'same title': 'skipped' }])
    expect(output).toContain(`No agent has served this run at ${farm.url} for 2 s`)
  })

  test('gets a test back from an agent that is told to stop, and its cancel reaches agents', async ({
    farm,
    expect,
  }) => {
    const app = probeProject(
      {
        'a_test.js': `
          Feature('A')
          After(({ I }) => I.note('After'))
          Scenario('hangs', ({ I }) => { I.note('started'); I.waitForNote('never') })
          Scenario('later', () => {})`,
      },
      "teardown: () => note('teardown')",
    )
    const run = farm.run(app)
    const first = farm.agent(app)
    await expect.poll(farm.notes, PATIENT).toEqual(['started'])
    first.child.kill('SIGTERM')
    expect((await first.done).code).toBe(0)
    const second = farm.agent(app, '--once')
    await expect.poll(farm.notes, PATIENT).toEqual(['started', 'After', 'teardown', 'started'])
    run.child.kill('SIGINT')
    expect((await run.done).code).toBe(1)
    expect(farm.notes().slice(4)).toEqual(['After', 'teardown'])
    expect(statesOf(app.report())).toEqual({ hangs: 'failed', later: 'skipped' })
    expect((await second.done).code).toBe(0)
    expect(await lastingKeys(farm.redis)).toEqual([])
  })

  test('whose coordinator is killed is left by its agents, who clear it away', async ({ farm, expect }) => {
    const app = probeProject({
      'a_test.js': `
        Feature('A')
        After(({ I }) => I.note('After'))
        for (const name of ['a', 'b']) Scenario(name, ({ I }) => { I.note('started'); I.waitForNote('never') })`,
    })
    const [run, agent] = [farm.run(app), farm.agent(app, '--once')]
    await expect.poll(farm.notes, PATIENT).toEqual(['started'])
    run.child.kill('SIGKILL')
    const [manifest] = await farm.redis.keys('*:manifest')
    // Spares the wait for it to lapse.
    expect(await farm.redis.ttl(manifest)).toBeGreaterThan(0)
    await farm.redis.del(manifest)
    expect((await agent.done).code).toBe(0)
    expect([farm.notes(), await lastingKeys(farm.redis)]).toEqual([['started', 'After'], []])
  })

  test('is left by an agent that cannot read its orders in the middle of a test', async ({ farm, expect }) => {
    const app = probeProject({
      'a_test.js': `
        Feature('A')
        After(({ I }) => I.note('After'))
        Scenario('a', ({ I }) => { I.note('started'); I.waitForNote('never') })`,
    })
    farm.run(app)
    const agent = farm.agent(app)
    await expect.poll(farm.notes, PATIENT).toEqual(['started'])
    const [orders] = await farm.redis.keys('*:orders')
    await farm.redis.set(orders, 'not a stream')
    await agent.shows('Refused run')
    expect([farm.notes(), agent.output()]).toEqual([['started', 'After'], expect.stringContaining('WRONGTYPE')])
  })

  test('runs profiles, on the agents whose config has them', async ({ farm, expect }) => {
    const files = {
      'a_test.js': `
        const { writeFileSync } = require('node:fs')
        Feature('A')
        for (const name of ['a', 'b']) Scenario(name, ({ I, test }) => {
          I.noteConfig(name)
          writeFileSync(output_dir + '/' + (test.artifacts.log = name + '.txt'), name)
        })`,
      'extra/c.js': "Feature('C'); Scenario('c', ({ I }) => I.noteConfig('c'))",
    }
    const checkout = browsers =>
      probeProject(
        files,
        `bootstrap: () => note('bootstrap'),
         multiple: { both: { browsers: ${JSON.stringify(browsers)} }, extra: { tests: './extra/*.js' } }`,
      )
    const home = checkout(['firefox', 'chrome'])
    farm.agent(checkout(['firefox', 'safari']))
    const run = farm.start(home, ['run-multiple', '--all', '--queue', farm.url])
    await run.shows('its profile "both" has other browsers: firefox, safari')
    farm.agent(checkout(['firefox', 'chrome']))
    const { code, output } = await run.done
    expect([code, output]).toEqual([0, expect.not.stringContaining('does not reach agents')])
    expect(farm.notes()).toEqual([
      ...['bootstrap', 'a firefox  both_firefox_1', 'b firefox  both_firefox_1'],
      ...['bootstrap', 'a chrome  both_chrome_2', 'b chrome  both_chrome_2'],
      ...['bootstrap', 'c   extra_default_3'],
    ])
    expect(home.report().tests[3].artifacts).toEqual({ log: home.path('output/both_chrome_2/b.txt') })
    expect(home.read('output/both_chrome_2/b.txt')).toBe('b')
  })

  test("keeps to a host's print, silent and dryRun", async ({ farm, expect }) => {
    const app = probeProject({
      'a_test.js': "Feature('A'); Scenario('a', ({ I }) => { console.log('from the test'); I.note('ran') })",
      'host.js': script(`
        const lines = []
        for (const options of [{ print: line => lines.push(line) }, { silent: true, dryRun: true }]) {
          const pool = await Pool.load('.', { queue: 'env', ...options })
          await pool.run()
          await pool.dispose()
        }
        return lines.includes('from the test')`),
    })
    farm.agent(app)
    const run = await app.script('host.js', { env: { RUNTHROUGH_QUEUE: farm.url } })
    expect([run.code, run.output, farm.notes()]).toEqual([0, 'OUTCOME true\n', ['ran']])
  })

  test('serves a pool, whose calls can be cancelled one by one', async ({ farm, expect }) => {
    const app = probeProject({
      'a_test.js': `
        Feature('A')
        Scenario('hangs', ({ I }) => I.waitForNote('never'))
        Scenario('passes', () => {})
        Scenario('fails', ({ I }) => I.fail('no'))`,
      'host.js': script(`
        const pool = await Pool.load('.', { queue: 'env', silent: true })
        const [hangs, ...rest] = pool.getSuites()[0].tests
        const controller = new AbortController()
        const hanging = pool.runTest(hangs, { signal: controller.signal })
        await new Promise(done => pool.once('step.start', done))
        const results = await Promise.all(rest.map(test => pool.runTest(test)))
        controller.abort()
        results.push(await hanging, await pool.runTest(rest[0]))
        await pool.dispose()
        return results.map(result => [result.cancelled, result.tests[0].state])`),
    })
    farm.agent(app, '--workers', '2')
    expect(outcomeOf(await app.script('host.js', { env: { RUNTHROUGH_QUEUE: farm.url } }))).toEqual([
      [false, 'passed'],
      [false, 'failed'],
      [true, 'failed'],
      [false, 'passed'],
    ])
  })

  test('fails clearly when Redis loses it, or an agent cannot start the project', async ({ farm, expect }) => {
    const app = probeProject(
      { 'a_test.js': "Feature('A'); Scenario('a', () => {})" },
      "bootstrap() { throw new Error('no database') }",
    )
    const run = farm.run(app)
    farm.agent(app)
    await run.shows('its project does not start: The bootstrap failed: no database')
    await farm.redis.flushall()
    expect(await run.done).toMatchObject({ code: 1, output: expect.stringContaining('no longer holds this run') })
    expect(statesOf(app.report())).toEqual({ a: 'skipped' })
  })

  test('works over TLS with a password, which no message repeats', async ({ farm, expect, onTestFinished }) => {
    const app = probeProject({ 'a_test.js': "Feature('A'); Scenario('a', () => {})" })
    const [cert, key] = [app.path('cert.pem'), app.path('key.pem')]
    const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1']
    const kind = ['-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes']
    execFileSync('openssl', ['req', ...kind, '-keyout', key, '-out', cert, ...subject], { stdio: 'ignore' })
    const { port, stop } = await startRedis(port => [
      ...['--port', '0', '--tls-port', `${port}`, '--tls-cert-file', cert, '--tls-key-file', key],
      ...['--tls-auth-clients', 'no', '--requirepass', 'sw0rd/fi@sh'],
    ])
    onTestFinished(stop)
    const url = `rediss://:sw0rd%2Ffi%40sh@127.0.0.1:${port}/3`
    const trusting = { env: { NODE_EXTRA_CA_CERTS: cert } }
    const agent = farm.start(app, ['agent', '--queue', url, '--once', '--verbose'], trusting)
    const good = [await farm.start(app, ['run', '--queue', url, '--verbose'], trusting).done, await agent.done]
    expect(
      good.map(({ code }) => code),
      good[0].output,
    ).toEqual([0, 0])

    const cases = [
      [url.replace('fi%40sh', 'wrong'), trusting, 'WRONGPASS', '60'],
      [url, {}, 'self-signed certificate', '2'],
      [`redis://:sw0rd@127.0.0.1:${await freePort()}`, {}, 'ECONNREFUSED', '2'],
      ['http://:sw0rd@127.0.0.1', {}, 'must be a redis:// or rediss:// URL', '1'],
    ]
    for (const [queue, options, message, wait] of cases) {
      const bad = await farm.start(app, ['run', '--queue', queue, '--queue-wait', wait, '--verbose'], options).done
      expect(bad).toMatchObject({ code: 1, output: expect.stringContaining(message) })
      expect(bad.output + app.read('output/result.json')).not.toContain('sw0rd')
    }
    expect(good.map(({ output }) => output).join()).not.toContain('sw0rd')
  })
})
