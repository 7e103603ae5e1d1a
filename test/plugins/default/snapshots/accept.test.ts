import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { afterAll, expect, test } from 'vitest'
import { acceptSnapshots, Codecept, pendingSnapshots } from '../../../../dist/index.js'
import { configFile, project } from '../../../support/project'
import { serve } from '../../../support/server'

const site = await serve({
  '/': `<!doctype html><h1 style="width: 90px"></h1><script>document.querySelector('h1').textContent = location.search.slice(1)</script>`,
})
afterAll(() => site.close())

const CONFIG = configFile({ helpers: { Puppeteer: { url: site.url, windowSize: '200x100', autoWait: 100 } } })
const PNG = `chromium-${process.platform}.png`

test('accept takes the last attempts from workers and from merged shards, and nothing else replaces a baseline', async () => {
  const user = project({
    'codecept.conf.js': CONFIG,
    'a_test.js': `
      Feature('shop')
      let attempts = 0
      Scenario('cart', ({ I }) => {
        I.amOnPage('/?' + process.env.WORD)
        I.seeScreenshot('cart')
      })
      Scenario('cart page', { retries: 1 }, ({ I }) => {
        I.amOnPage('/?try' + ++attempts)
        I.seeAriaSnapshot({ name: 'page' })
      })`,
  })
  const run = (WORD, ...args) => user.cli(['run', '--reporter', 'json', ...args], { env: { WORD } })
  expect(await user.cli(['accept'])).toMatchObject({ code: 1, output: expect.stringContaining('There is no run') })

  // The shards share an output folder, as on one machine, and it is then moved, as from CI.
  for (const shard of ['1/2', '2/2']) expect((await run('one', '--shard', shard)).code).toBe(1)
  expect(user.has('snapshots')).toBe(false)
  cpSync(user.path('output'), user.path('downloaded/linux'), { recursive: true })
  rmSync(user.path('output'), { recursive: true })
  expect((await user.cli(['accept', '--list', '--from', 'downloaded'])).output).toContain('Would accept 2 snapshots')
  await user.cli(['merge-reports', 'downloaded', '--reporter', 'junit'])
  expect(await user.cli(['accept', 'basket'])).toMatchObject({
    code: 1,
    output: expect.stringContaining('shop: cart page'),
  })
  expect((await user.cli(['accept', 'cart'])).code).toBe(0)
  expect(readdirSync(user.path('snapshots/a_test'))).toEqual([`cart.${PNG}`])
  expect((await user.cli(['accept', 'a_test.js'])).output).toMatch(
    /new +snapshots\/a_test\/page.aria.yml.*\nAccepted 1 snapshot\./,
  )
  expect(user.read('snapshots/a_test/page.aria.yml')).toBe('- heading "try2" [level=1]\n')

  // "cart page" passes at its second attempt, so what its first one saw is not pending.
  const baseline = () => readFileSync(user.path(`snapshots/a_test/cart.${PNG}`))
  const before = baseline()
  expect((await run('two', '--workers', '1')).output).toMatch(/1 passed.*1 failed/)
  expect(baseline()).toEqual(before)
  const { tests } = JSON.parse(user.read('output/report.json'))
  const [, step] = tests.find(({ title }) => title === 'cart').attempts[0].steps
  expect(step.attachments.map(({ name }) => name)).toEqual(['cart (expected)', 'cart (actual)', 'cart (difference)'])

  const kernel = new Codecept({}, { dryRun: true, silent: true })
  await kernel.loadConfig(user.dir)
  await kernel.init()
  const pending = await pendingSnapshots(kernel)
  expect(pending).toMatchObject([{ kind: 'screenshot', name: 'cart', isNew: false, test: { title: 'cart' } }])
  const seen = readFileSync(pending[0].actual)
  await acceptSnapshots(kernel, { ids: [pending[0].id] })
  expect(baseline()).toEqual(seen)
  expect(await pendingSnapshots(kernel)).toEqual([])
  await kernel.dispose()

  // A later run forgets what an earlier one left, whichever tests it has.
  cpSync(user.path('downloaded/linux/pending-snapshots'), user.path('output/pending-snapshots'), { recursive: true })
  expect((await run('two', '--grep', 'cart$')).code).toBe(0)
  expect((await user.cli(['accept'])).output).toContain('nothing to accept')
})

test('accept writes nothing if it has to refuse anything', async () => {
  const user = project({ 'codecept.conf.js': configFile(), 'ci.yml': 'on: push\n' })
  const kernel = new Codecept({}, { dryRun: true, silent: true })
  await kernel.loadConfig(user.dir)
  await kernel.init()
  const leave = (id, fields, content = '- button\n') => {
    const test = { uid: id, suite: 'shop', title: id, file: 'a_test.js' }
    const usual = { format: 'runthrough-pending-snapshot', version: 1, kind: 'aria', name: id, test }
    user.write(`output/pending-snapshots/${id}.json`, { ...usual, baseline: `snapshots/${id}.aria.yml`, ...fields })
    user.write(`output/pending-snapshots/${id}.actual.${fields.kind ? 'png' : 'yml'}`, content)
  }
  leave('good', {})
  for (const [fields, content, message] of [
    [{ baseline: '../up.aria.yml' }, undefined, /no baseline in the baseline folder/],
    [{ baseline: 'ci.yml' }, undefined, /no baseline in the baseline folder/],
    [{ baseline: 'snapshots/a_test.js' }, undefined, /no baseline in the baseline folder/],
    [{ version: 2 }, undefined, /version 2/],
    [{ test: null }, undefined, /lacks a field/],
    [{ kind: 'screenshot', baseline: 'snapshots/a.png' }, 'half', /not a PNG/],
    [{ baseline: 'snapshots/good.aria.yml' }, '- link\n', /Two checks saw different things/],
  ]) {
    leave('other', fields, content)
    await expect(acceptSnapshots(kernel)).rejects.toThrow(message)
  }
  await expect(acceptSnapshots(kernel, { ids: ['gone'] })).rejects.toThrow('No pending snapshot has the id "gone"')
  expect(user.has('snapshots')).toBe(false)
  await kernel.dispose()
})

test('a run that uses no snapshot loads none of their code', async () => {
  const user = project({
    'codecept.conf.js': CONFIG,
    'a_test.js': `
      Feature('plain')
      Scenario('plain', ({ I }) => {
        I.amOnPage('/?one')
        I.see('one')
      })
      Scenario('lists', async ({ I }) => {
        const loaded = () => {
          const urls = []
          const session = new (require('node:inspector').Session)()
          session.connect()
          session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url))
          session.post('Debugger.enable')
          session.disconnect()
          return urls.filter(url => /default.snapshots.|web.aria.|node_modules.(pngjs|pixelmatch|yaml)/.test(url)).length
        }
        console.log('before', loaded())
        await I.grabAriaSnapshot()
        console.log('after', loaded())
      })`,
  })
  expect((await user.cli(['run'])).output).toMatch(/before 0\n.*after [1-9]/s)
})
