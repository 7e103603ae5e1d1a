import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { project } from '../../support/project'
import { startSite } from './site'

const without = tags => ['--grep', tags, '--invert']
const DRIVERS = [
  ['Puppeteer', { Puppeteer: {} }, without('@classic|@firefox')],
  ['Playwright', { Playwright: {} }, without('@classic|@firefox')],
  ['WebDriver', { WebDriver: {} }, without('@classic|@firefox')],
  ['Firefox', { Puppeteer: { browser: 'firefox' } }, without('@classic|@chromium')],
  ['WebDriver without BiDi', { WebDriver: { bidiProtocol: false } }, ['--grep', '@classic']],
  ...['Puppeteer', 'Playwright', 'WebDriver'].map(name => [
    `a context that tests share, with ${name}`,
    { [name]: { restart: false, keepBrowserState: true } },
    ['--grep', '@ends'],
  ]),
]

test.for(process.env.FULL_MATRIX ? DRIVERS : DRIVERS.slice(0, 2))(
  'the clock, emulation, traffic, storage and accessibility on %s',
  { timeout: 400_000 },
  async ([, helpers, flags], { onTestFinished }) => {
    const site = await startSite()
    onTestFinished(site.close)
    const [[name, options]] = Object.entries(helpers)
    const config = { tests: './*_test.js', helpers: { [name]: { ...options, url: site.url } } }
    const { cli } = project({
      'runthrough.config.js': `exports.config = ${JSON.stringify(config)}`,
      'steps_test.js': readFileSync(new URL('scenarios.cjs', import.meta.url), 'utf8'),
    })
    const env = { SITE_URL: site.url, OTHER_URL: site.other, HELPER: name }
    const { code, output } = await cli(['run', ...flags], { env, timeout: 390_000 })
    expect(code, output).toBe(0)
  },
)
