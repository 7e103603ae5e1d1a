import { copyFileSync, cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { findBrowser } from '../../../dist/web/drivers/find-browser.js'
import { configFile, project, ROOT, start } from '../../support/project'

const example = name => join(ROOT, 'examples', name)
const link = (user, name) =>
  symlinkSync(join(ROOT, 'node_modules', name), user.path(`node_modules/${name}`), 'junction')

test('the packed web vitals plugin has under 60 lines, and passes its test on three drivers', async () => {
  expect(readFileSync(join(example('web-vitals'), 'index.js'), 'utf8').split('\n').length).toBeLessThan(60)
  const user = project({ 'package.json': { type: 'module' } })
  const folder = user.path('node_modules/runthrough-example-web-vitals')
  const { output: packed } = await start('npm', ['pack', '--silent', example('web-vitals')], { cwd: user.dir }).done
  mkdirSync(folder)
  await start('tar', ['-xzf', user.path(packed.trim()), '--strip-components=1'], { cwd: folder }).done
  copyFileSync(join(example('web-vitals'), 'index.test.js'), user.path('index.test.js'))
  const { code, output } = await user.script('index.test.js')
  expect(code, output).toBe(0)
  expect(output).toMatch(/pass 3$/m)
})

test("a package's driver runs the shared steps and the page API, and what it lacks is refused", async () => {
  const launch = { executablePath: findBrowser().path, args: process.getuid?.() === 0 ? ['--no-sandbox'] : [] }
  const user = project({
    'runthrough.config.js': configFile({ helpers: { Tiny: { require: 'runthrough-example-driver', launch } } }),
    'a_test.js': `const assert = require('node:assert/strict')
const pages = require('runthrough/page').pagesOf()
Feature('Tiny')
Scenario('steps', async ({ I }) => {
  assert.deepEqual([await pages.can('initScripts'), await pages.can('routing')], [true, false])
  await pages.addInitScript('window.greeting = "Hello "')
  I.amOnPage('data:text/html,<label>Name <input id=who></label><button onclick="document.body.append(greeting + who.value)">Go</button>')
  I.fillField('Name', 'Ann')
  I.click('Go')
  I.see('Hello Ann')
  I.seeAriaSnapshot('- button "Go"')
})`,
  })
  cpSync(example('driver-package'), user.path('node_modules/runthrough-example-driver'), { recursive: true })
  link(user, 'puppeteer-core')
  const run = await user.cli()
  expect(run.output).toMatch(/OK {2}\| 1 passed/)
  const refused = await user.cli(['provoke'])
  expect(refused.output).toMatch(/Tiny cannot let plugins intercept requests\. Puppeteer/)
  expect(refused.code).toBe(1)
})
