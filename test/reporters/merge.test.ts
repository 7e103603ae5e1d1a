import { cpSync, rmSync } from 'node:fs'
import fc from 'fast-check'
import { beforeAll, describe, test } from 'vitest'
import { readReportFile } from '../../dist/reporters/report-files.js'
import { logProject, totals } from '../support/log'
import { project } from '../support/project'

const TESTS = `Feature('A')
for (const n of [1, 2, 3, 4, 5, 6]) Scenario('tést ' + n, ({ I, test }) => {
  require('fs').mkdirSync(output_dir, { recursive: true })
  require('fs').writeFileSync(test.artifacts.log = output_dir + '/' + n + '.txt', 'log of ' + n)
  if (n == process.env.HANG) { I.note('hanging'); I.hang() }
})`

const source = logProject(TESTS)
beforeAll(() =>
  Promise.all(
    [1, 2, 3].map(n => source.cli(['run', '--shard', `${n}/3`, '-R', 'json', '-o', `{"output":"shards/${n}"}`])),
  ),
)

/** Another machine, with no config, that has downloaded the shards' output folders. */
function downloaded() {
  const user = project({})
  cpSync(source.path('shards'), user.path('got'), { recursive: true })
  return user
}

describe.concurrent('merge-reports', () => {
  test('joins shards, with their files, into other formats', async ({ expect }) => {
    const user = downloaded()
    const run = await user.cli(['merge-reports', 'got', '-R', 'json,junit,html'])
    expect([run.code, totals(run)]).toEqual([0, '6 passed'])
    const { tests, shard } = JSON.parse(user.read('output/report.json'))
    expect([shard, tests.map(test => test.shard)]).toEqual([undefined, [1, 1, 2, 2, 3, 3]])
    for (const { title, attempts } of tests)
      expect(user.read(`output/${attempts[0].attachments[0].path}`)).toBe(`log of ${title.at(-1)}`)
    expect(user.read('output/report.xml')).toContain('tests="6" failures="0" errors="0"')
    expect(user.read('output/report.html')).toContain(btoa('log of 6'))
  })

  test('feeds a reporter for Mocha, which also hears of a missing shard', async ({ expect }) => {
    const user = downloaded()
    rmSync(user.path('got/2'), { recursive: true })
    user.write(
      'mine.js',
      `module.exports = class { constructor(runner) {
        runner.on('pass', test => console.log('heard', test.fullTitle())).on('fail', (_, error) => console.log('heard', error.message))
      } }`,
    )
    const { output } = await user.cli(['merge-reports', 'got', '-R', './mine.js'])
    expect(output.match(/(?<=heard ).*/g)).toEqual([
      ...[1, 2, 5, 6].map(n => `A: tést ${n}`),
      expect.stringContaining('Shard 2/3 is missing'),
    ])
  })

  test('complains of a missing and of a doubled shard, in the reports too', async ({ expect }) => {
    const user = downloaded()
    rmSync(user.path('got/2'), { recursive: true })
    cpSync(user.path('got/3'), user.path('got/again'), { recursive: true })
    const run = await user.cli(['merge-reports', 'got', '-R', 'junit'])
    expect([run.code, totals(run)]).toEqual([1, '4 passed'])
    for (const text of [run.output, user.read('output/report.xml')])
      expect(text).toMatch(/Shard 2\/3 is missing[\s\S]*Shard 3\/3 is doubled/)
  })

  test('refuses what is no report of this run or this version', async ({ expect }) => {
    const user = downloaded()
    const first = user.read('got/1/report-1-of-3.json')
    user.write('newer.json', first.replace('"version":1', '"version":2'))
    user.write('damaged.json', first.slice(0, 60))
    user.write('other.json', first.replace('"total":3', '"total":4'))
    for (const [args, text] of [
      [['newer.json'], 'of version 2'],
      [['damaged.json'], 'is damaged'],
      [['package.json'], 'There is no JSON report at'],
      [['other.json', 'got/2'], 'different runs'],
    ])
      expect(await user.cli(['merge-reports', ...args])).toMatchObject({
        code: 1,
        output: expect.stringContaining(text),
      })
  })

  test('a run that is killed leaves whole JSON, which merges with the rest marked as not run', async ({ expect }) => {
    const user = logProject(TESTS)
    const run = user.start(['run', '-R', 'json'], { env: { HANG: '3' } })
    await run.shows('[hanging]')
    run.child.kill('SIGKILL')
    await run.done
    expect(JSON.parse(user.read('output/report.json'))).toMatchObject({
      complete: false,
      tests: [{ title: 'tést 1' }, { title: 'tést 2' }],
    })
    const merged = await user.cli(['merge-reports'])
    expect([merged.code, totals(merged)]).toEqual([1, '2 passed, 4 skipped'])
    expect(merged.output).toContain('did not finish: 4 of its 6 tests have no result')
    expect(user.has('output/report.html')).toBe(true)
  })

  test('a report that is cut off anywhere after its first line keeps each whole result, and is never green', ({
    expect,
  }) => {
    const user = downloaded()
    const whole = Buffer.from(user.read('got/1/report-1-of-3.json'))
    const property = fc.property(fc.integer({ min: whole.indexOf('\n'), max: whole.length - 2 }), length => {
      user.write('cut.json', whole.subarray(0, length))
      const { tests, hasFailed } = readReportFile(user.path('cut.json'))
      const wholeLines =
        whole
          .subarray(0, length + 1)
          .toString()
          .split('\n').length - 2
      expect([hasFailed, tests.length, tests.filter(test => !test.notRun).length]).toEqual([true, 2, wholeLines])
    })
    fc.assert(property, { seed: 8, numRuns: 200 })
  })
})
