import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { attach, Before, Feature, mergeReports, Pool, Scenario } from '../../dist/index.js'
import { inline, load, states, throughJson, titles } from '../support/host'
import { configFile } from '../support/project'

const reporter = 'json,junit,html,allure'
const fail = () => {
  throw new Error('no luck')
}
const read = ({ outputDir }, name) => readFileSync(join(outputDir, name), 'utf8')
const reported = kernel => JSON.parse(read(kernel, 'report.json'))
const statuses = ({ tests }) => tests.map(({ title, status }) => `${title} ${status}`).sort()
const allureOf = kernel =>
  readdirSync(join(kernel.outputDir, 'allure-results'))
    .filter(name => name.endsWith('-result.json'))
    .map(name => JSON.parse(read(kernel, `allure-results/${name}`)))

describe('retryOf', () => {
  test('leaves one entry for each test, in the whole result and in every report', async () => {
    let round = 0
    const codecept = await inline(
      () => {
        Feature('Shop')
        Scenario('steady', () => {})
        Scenario('second time', () => round > 0 || fail())
        Feature('Hooked')
        Before(() => round > 1 || fail())
        Scenario('third time', () => {})
      },
      {},
      { reporter },
    )
    const first = await codecept.run()
    round++
    const second = await codecept.run(first.failedTests, { retryOf: first })
    expect(second.flakyTests.map(each => each.title)).toEqual(['second time'])
    expect(reported(codecept)).toMatchObject({ hasFailed: true, totals: { passed: 1, flaky: 1, failed: 1 } })
    round++
    const third = await codecept.run(second.failedTests, { retryOf: first })

    expect(third.tests[0].attempts).toHaveLength(2)
    expect(first.stats).toMatchObject({ failures: 2, failedHooks: 1 })
    expect(codecept.container.result()).toMatchObject({ hasFailed: false, stats: { tests: 3, passes: 3, failures: 0 } })
    expect(statuses(reported(codecept))).toEqual(['second time flaky', 'steady passed', 'third time flaky'])
    expect(read(codecept, 'report.xml').match(/<testcase|<failure/g)).toEqual(Array(3).fill('<testcase'))
    expect(read(codecept, 'report.html').match(/"status":"flaky"/g)).toHaveLength(2)
    const allure = allureOf(codecept)
    expect([allure.length, allure.filter(each => each.statusDetails.flaky).length]).toEqual([6, 2])
  })

  test('keeps the failure of a test that does not run again, and gives a test its retries anew', async () => {
    let calls = 0
    const codecept = await inline(() => {
      Feature('Shop')
      Scenario('a', { retries: 1 }, () => calls++ < 0 || fail())
      Scenario('b', fail)
    })
    const first = await codecept.run()
    await codecept.run(first.failedTests, { retryOf: first, maxFailures: 1 })
    expect(calls).toBe(4)
    expect(codecept.container.result().failedTests.map(each => each.attempts.length)).toEqual([3, 0])
    await expect(codecept.run({}, { retryOf: throughJson(first) })).rejects.toThrow('`retryOf` takes the result')
    expect((await codecept.run([], { retryOf: first })).tests).toEqual([])
  })

  test('on a shard runs all that it is given', async () => {
    const declare = () => {
      Feature('Shop')
      for (const title of 'abcd') Scenario(title, fail)
    }
    const codecept = await inline(declare, {}, { shard: '2/2' })
    const first = await codecept.run()
    expect(first.tests).toHaveLength(2)
    expect(titles(await codecept.run(first.failedTests, { retryOf: first }))).toEqual(titles(first))
  })

  test('in a pool with profiles runs the copy that failed, in its own profile, and keeps its files', async () => {
    const { dir, codecept } = await load({
      'codecept.conf.js': configFile({
        helpers: { FileSystem: {} },
        multiple: { early: { grep: 'steady' }, late: { browsers: ['chrome', 'firefox'] } },
      }),
      'a_test.js': `const { attach, config } = require('runthrough')
        Feature('Shop')
        Scenario('steady', () => {})
        Scenario('picky', ({ test }) => {
          const { browser } = config.get().helpers.FileSystem
          attach('seen', browser + ' ' + test.retryNum)
          if (browser === 'firefox' && test.retryNum === 0) throw new Error('no luck')
        })`,
    })
    const pool = await Pool.load(dir, { workers: 1, profiles: ['all'], silent: true, exitCode: false, reporter })
    onTestFinished(() => pool.dispose())
    const first = await pool.run()
    const second = await pool.run(first.failedTests, { retryOf: first })
    expect(second.tests.map(each => [each.fullTitle(), each.flaky])).toEqual([['Shop [late:firefox]: picky', true]])
    const { totals, tests } = reported(codecept)
    expect(totals).toEqual({ passed: 4, flaky: 1, failed: 0, skipped: 0 })
    const { attempts } = tests.find(each => each.status === 'flaky')
    expect(attempts.map(({ attachments }) => read(codecept, attachments[0].path))).toEqual(['firefox 0', 'firefox 1'])
    await expect(codecept.run(first.failedTests)).rejects.toMatchObject({ code: 'UNKNOWN_TEST' })
  })
})

describe('maxFailures', () => {
  const files = {
    'codecept.conf.js': configFile({ maxFailures: 2, quarantine: '@shaky' }),
    'a_test.js': `Feature('Shop')
      for (const title of ['a @shaky', 'b', 'c', 'd', 'e']) Scenario(title, () => { throw new Error('no luck') })`,
  }

  test.each([{}, { workers: 1 }])('stops the run, and lists each test once, with %j', async options => {
    const { codecept } = await load(files, { reporter: 'json', ...options })
    const result = await codecept.run()
    expect(Object.values(states(result))).toEqual(['failed', 'failed', 'failed', 'skipped', 'skipped'])
    expect(result.errors).toEqual([])
    expect(reported(codecept).tests.filter(each => each.notRun)).toHaveLength(2)
  })

  test('of a call takes the place of the config, and must be a count', async () => {
    const { codecept } = await load(files)
    expect((await codecept.run({}, { maxFailures: 1 })).stats.failures).toBe(1)
    expect((await codecept.run({ maxFailures: 0 })).stats.failures).toBe(4)
    await expect(codecept.run({}, { maxFailures: -1 })).rejects.toThrow('"maxFailures" must be a whole number')
  })
})

test('a test in quarantine runs, is shown everywhere, and fails nothing', async () => {
  const lines = []
  const codecept = await inline(
    () => {
      Feature('Hooked', { quarantine: true })
      Before(fail)
      Scenario('by option', () => {})
      Feature('Shop')
      Scenario('by tag @shaky', fail)
      Scenario('by title', fail)
      Scenario('mended @shaky', () => {})
      Scenario('other @shaky-not', fail)
    },
    { quarantine: ['@shaky', { test: 'Shop: by title', reason: 'The sandbox is down' }] },
    { reporter, bail: true, print: line => lines.push(line) },
  )
  const result = await codecept.run({ grep: 'other', invert: true })
  expect(result).toMatchObject({ hasFailed: false, failedTests: [], stats: { passes: 1, failures: 0, quarantined: 3 } })
  expect(lines.join('\n')).toMatch(/QUARANTINED[\s\S]*by title \(failed\) The sandbox is down[\s\S]*OK .*3 quarantined/)
  expect(reported(codecept).tests[2]).toMatchObject({ status: 'failed', quarantined: 'The sandbox is down' })
  expect(read(codecept, 'report.xml')).toContain('<skipped>Failed in quarantine: The sandbox is down')
  expect(read(codecept, 'report.xml')).not.toContain('<failure')
  expect(allureOf(codecept).every(each => each.statusDetails.muted)).toBe(true)
  expect((await mergeReports(codecept.outputDir)).hasFailed).toBe(false)

  const other = await codecept.run({ grep: 'other' })
  expect(other.hasFailed).toBe(true)
  expect((await codecept.run({ grep: 'other' }, { quarantine: other.failedTests })).hasFailed).toBe(false)
  await expect(codecept.run({}, { quarantine: [''] })).rejects.toMatchObject({ code: 'INVALID_OPTION' })
})

test('mergeReports() joins the shards of each profile, and misses none', async () => {
  const run = async options => {
    const declare = () => {
      Feature('Shop')
      for (const title of 'ab') Scenario(title, () => {})
    }
    const codecept = await inline(declare, {}, { reporter: 'json', ...options })
    await codecept.run()
    return codecept.outputDir
  }
  const folders = []
  for (const profile of ['eu', 'us']) for (const shard of ['1/2', '2/2']) folders.push(await run({ profile, shard }))
  const output = join(folders[0], 'all')
  const whole = await mergeReports(folders, { reporter: ['junit', 'json'], output })
  expect(whole.tests.map(({ suite, title }) => suite + title).sort()).toEqual([
    'Shop [eu]a',
    'Shop [eu]b',
    'Shop [us]a',
    'Shop [us]b',
  ])
  expect([whole.hasFailed, existsSync(join(output, 'report.xml'))]).toEqual([false, true])
  expect((await mergeReports(folders.slice(0, 3))).errors).toMatchObject([{ message: 'Shard 2/2 of us is missing.' }])

  const plain = [await run(), await run()]
  expect((await mergeReports(plain)).errors).toMatchObject([{ code: 'TEST_DOUBLED' }])
  const named = await mergeReports(plain.map((path, at) => ({ path, profile: `p${at}` })))
  expect([named.hasFailed, named.tests.length]).toEqual([false, 4])
  await expect(mergeReports(plain, { reporters: 'html' })).rejects.toThrow('Did you mean "reporter"')
  await expect(mergeReports(join(output, 'none'))).rejects.toMatchObject({ code: 'NO_REPORTS' })
})

test.each([{}, { workers: 1 }])(
  'attach() reaches the reports, masked and in the output folder, with %j',
  async options => {
    const { codecept } = await load(
      {
        'codecept.conf.js': configFile({ helpers: { Api: { require: './api.js' } } }),
        'api.js': `const { attach, Helper } = require('runthrough')
        module.exports = class extends Helper {
          async call() { await null; attach('reply', Buffer.from('{"key":"hunter2"}'), 'application/vnd.shop+json') }
          _after() { attach('reply', { from: 'hunter2' }) }
        }`,
        'a_test.js': `const { attach } = require('runthrough')
        Feature('Shop')
        Scenario('a', async ({ I }) => {
          secret('hunter2')
          attach('../../<b>hunter2', 'pass hunter2')
          attach('__proto__', new Uint8Array([255, 0]), 'image/png')
          await I.call()
        })`,
      },
      { reporter, ...options },
    )
    await codecept.run()
    const [{ attachments, steps }] = reported(codecept).tests[0].attempts
    expect(attachments.map(({ name, contentType, path }) => [name, contentType, read(codecept, path)])).toEqual([
      ['../../<b>*****', 'text/plain', 'pass *****'],
      ['__proto__ (2)', 'image/png', '\ufffd\0'],
      ['reply', 'application/vnd.shop+json', '{"key":"*****"}'],
      ['reply (2)', 'application/json', '{\n  "from": "*****"\n}'],
    ])
    for (const { path } of attachments) expect(dirname(path)).toMatch(/^attachments\/\w+-1$/)
    expect(steps[0].attachments).toEqual([attachments[2]])
    expect(read(codecept, 'report.xml').match(/\[\[ATTACHMENT/g)).toHaveLength(4)
    expect(allureOf(codecept)[0].attachments).toHaveLength(4)
  },
)

test('attach() refuses what it cannot write', async () => {
  const codecept = await inline(() => {
    Feature('Shop')
    Scenario('name', () => attach('', 'x'))
    Scenario('body', () => attach('a', Promise.resolve('x')))
    Scenario('type', () => attach('a', 'x', 'png'))
  })
  expect((await codecept.run()).failures.map(({ code }) => code)).toEqual(Array(3).fill('INVALID_ARGUMENT'))
})

test('a reporter for Mocha hears each test once after a retry, and a failure in quarantine as pending', async () => {
  let heard
  class Listener {
    constructor(runner) {
      heard = []
      for (const name of ['pass', 'fail', 'pending']) runner.on(name, ({ title }) => heard.push(`${name} ${title}`))
    }
  }
  const declare = () => {
    Feature('Shop')
    Scenario('steady', () => {})
    Scenario('shaky', { quarantine: true }, fail)
    Scenario('late', ({ test }) => test.retryNum > 0 || fail())
  }
  const codecept = await inline(declare, { mocha: { reporter: Listener } })
  const first = await codecept.run()
  await codecept.run(first.failedTests, { retryOf: first })
  expect(heard.sort()).toEqual(['pass late', 'pass steady', 'pending shaky (failed in quarantine)'])
})
