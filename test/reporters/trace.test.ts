import { existsSync, readdirSync } from 'node:fs'
import { afterAll, expect, test } from 'vitest'
import { configFile, project } from '../support/project'
import { serve } from '../support/server'

const site = await serve({ '/': '<h1>Shop</h1>' })
afterAll(() => site.close())
const user = project({
  'codecept.conf.js': configFile({ helpers: { Puppeteer: { url: site.url } } }),
  'a_test.js': `Feature('Shop')
Scenario('opens @smoke', ({ I }) => { I.amOnPage('/') })
Scenario('shakes @smoke', { retries: 1 }, ({ I, test }) => { I.amOnPage('/'); I.executeScript(n => { if (!n) throw new Error('cold start') }, test.retryNum) })`,
})

test('a trace can be kept for failures only, also under its old name, and none is taken when it is off', async () => {
  const run = async (output, ...flags) => {
    await user.cli(['run', '-g', '@smoke', '-R', 'json', '-o', JSON.stringify({ output }), ...flags])
    const { tests } = JSON.parse(user.read(`${output}/report.json`))
    const frames = tests.flatMap(test => test.attempts).map(({ steps }) => steps.filter(step => step.screenshot))
    for (const { screenshot } of frames.flat()) expect(user.has(`${output}/${screenshot.path}`)).toBe(true)
    const folders = existsSync(user.path(`${output}/trace`)) ? readdirSync(user.path(`${output}/trace`)).length : 0
    return [frames.map(each => each.length), folders, user.has(`${output}/report.html`)]
  }
  expect(await run('off')).toEqual([[0, 0, 0], 0, false])
  expect(await run('new', '--trace', 'retain-on-failure')).toEqual([[0, 2, 0], 1, true])
  expect(await run('old', '-p', 'stepByStepReport:ignoreSteps=^am')).toEqual([[0, 1, 0], 1, true])
})

test('a traced step that a timeout cuts off is the failed one, and has its screenshot', async () => {
  user.write('slow.js', `Feature('A'); Scenario('a', { timeout: 2 }, ({ I }) => I.wait(60))`)
  const run = await user.cli(['run', 'slow.js', '--trace', '-R', 'json', '-o', '{"output":"slow"}'])
  expect(run.output).toContain('✖ I.wait(60)')
  const { steps } = JSON.parse(user.read('slow/report.json')).tests[0].attempts[0]
  expect(steps[0]).toMatchObject({ status: 'failed', screenshot: { contentType: 'image/jpeg' } })
})
