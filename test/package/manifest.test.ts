import { chmodSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { findBrowser } from '../../dist/web/drivers/find-browser.js'
import { totals } from '../support/log'
import { configFile, project, ROOT } from '../support/project'

const read = name => JSON.parse(readFileSync(join(ROOT, name), 'utf8'))
const { bin, peerDependencies } = read('package.json')

test('nothing can stop an install: no peer has a range, and no dependency has an install script', () => {
  expect(new Set(Object.values(peerDependencies))).toEqual(new Set(['*']))
  const packages = Object.entries(read('package-lock.json').packages)
  expect(packages.filter(([, { dev, hasInstallScript }]) => hasInstallScript && !dev)).toEqual([])
})

test('the commands prescript and miss-piggy run plans and specs', async () => {
  const user = project({ 'plan.js': "require('prescript').action('Acts', () => {})" })
  expect(totals(await user.script(join(ROOT, bin.prescript), { args: ['plan.js'] }))).toBe('1 passed')
  const run = await user.script(join(ROOT, bin['miss-piggy']), { args: ['--specPattern=nothing', '--verbose=1'] })
  expect([run.code, run.output]).toEqual([1, expect.stringContaining('matches /nothing/')])
})

const installed = (name, version, text = "throw new Error('It was loaded.')") => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, version, main: 'lib/index.js' }),
  [`node_modules/${name}/lib/package.json`]: '{ "type": "commonjs" }',
  [`node_modules/${name}/lib/index.js`]: text,
})

test('a peer that is too old is passed over for a newer copy, or else named', async () => {
  const { choosePeer } = await import('../../dist/web/drivers/peers.js')
  const user = project({
    ...installed('ioredis', '4.28.5'),
    ...installed('bullmq', '5.9.0'),
    ...installed('webdriver', '10.0.0'),
  })
  const from = [user.path('package.json')]
  expect(choosePeer(['webdriver'], from)).toBe(user.path('node_modules/webdriver/lib/index.js'))
  expect(choosePeer(['ioredis'], [...from, import.meta.url])).toContain(join(ROOT, 'node_modules/ioredis'))
  expect(() => choosePeer(['bullmq'], from)).toThrow(
    /5\.55 or later of the package "bullmq", and the project has 5\.9\.0\. Run: /,
  )
})

test('an old puppeteer gives only its browser', async () => {
  const old = `exports.executablePath = channel => {
    if (channel) throw new Error('Unknown channel')
    return require('path').resolve('browser.sh')
  }`
  const user = project({
    ...installed('puppeteer', '19.11.1', old),
    'browser.sh': `#!/bin/sh\ntouch "$0.used"\nexec "${findBrowser().path}" "$@"`,
    'codecept.conf.js': configFile({ helpers: { Puppeteer: {} } }),
    'a_test.js': "Scenario('a', ({ I }) => { I.amOnPage('data:text/html,Hello'); I.see('Hello') })",
  })
  chmodSync(user.path('browser.sh'), 0o755)
  const run = await user.cli(['run'], { env: { CHROME_PATH: '', PUPPETEER_EXECUTABLE_PATH: '' } })
  expect([totals(run), user.has('browser.sh.used')]).toEqual(['1 passed', true])
})
