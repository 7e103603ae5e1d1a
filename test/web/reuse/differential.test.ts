// Each generated test runs the probe and then leaves things behind. Every probe must see what the first one saw, which
// ran in a fresh context. REUSE_SEEDS=1-40 runs those seeds too, and FULL_MATRIX=1 every driver and browser.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { findBrowser } from '../../../dist/web/drivers/find-browser.js'
import { configFile, project } from '../../support/project'
import { startSite } from './site'

const { UNDONE, LASTING } = createRequire(import.meta.url)('./changes.cjs')
const [undone, lasting] = [Object.keys(UNDONE), Object.keys(LASTING)]

const TESTS = `const { appendFileSync } = require('node:fs')
const { UNDONE, LASTING, writeWhileUnloading } = require('./changes.cjs')
const probe = require('./probe.cjs')
const { urls, plan } = require('./plan.json')
Feature('Reuse')
plan.forEach(({ changes, unloads, last }, index) => Scenario('test ' + index, async ({ I }) => {
  appendFileSync('seen.jsonl', JSON.stringify(await probe(I, urls)) + '\\n')
  for (const name of changes) await UNDONE[name](I, urls)
  if (last) await LASTING[last][1](I, urls)
  else if (unloads) await writeWhileUnloading(I)
}))`

const sample = (arbitrary, seed, numRuns = 1) => fc.sample(arbitrary, { seed, numRuns })
const shuffled = (names, seed) => sample(fc.shuffledSubarray(names, { minLength: names.length }), seed)[0]

/** Every change once: the undone ones in three tests, and each lasting one by itself. */
function everyChange(seed, ends) {
  const names = shuffled(undone, seed)
  const thirds = [0, 1, 2].map(third => ({ changes: names.filter((_, index) => index % 3 === third), unloads: !third }))
  return [...thirds, ...ends.map(last => ({ changes: [], last }))]
}

const randomTest = fc.record({
  changes: fc.shuffledSubarray(undone, { maxLength: 6 }),
  unloads: fc.boolean(),
  last: fc.oneof({ arbitrary: fc.constant(undefined), weight: 4 }, fc.constantFrom(...lasting)),
})

async function compare({ helper, executablePath }, given) {
  const plan = [...given, { changes: [] }]
  // The full browser gives each site a process, which prevents reuse.
  const site = await startSite({ crossSite: /shell/.test(executablePath) })
  const launch = { executablePath, args: site.browserArgs }
  const options = {
    url: site.urls.main,
    autoWait: 30_000,
    disableScreenshots: true,
    [helper === 'Puppeteer' ? 'chrome' : 'chromium']: launch,
  }
  const own = name => [name, readFileSync(join(import.meta.dirname, name))]
  const user = project({
    ...Object.fromEntries(['changes.cjs', 'probe.cjs'].map(own)),
    'codecept.conf.js': configFile({ helpers: { [helper]: options } }),
    'plan.json': { urls: site.urls, plan },
    'a_test.js': TESTS,
  })
  const { output } = await user.cli(['run', '--verbose'], { timeout: 400_000 }).finally(site.close)
  const failures = plan.filter(({ last }) => last === 'a failure').length
  expect(output.split('-- FAILURES').at(-1).slice(-6000)).toContain(`| ${plan.length - failures} passed`)

  const [fresh, ...seen] = user
    .read('seen.jsonl')
    .trim()
    .split('\n')
    .map(line => JSON.parse(line))
  const verdicts = output.match(/(?<=\[Tab\] ).*/g).slice(-given.length)
  for (const [index, before] of given.entries()) {
    const after = `after ${JSON.stringify(before)}`
    expect.soft(seen[index], after).toEqual(fresh)
    expect.soft(verdicts[index], after).toMatch(LASTING[before.last]?.[0] ?? 'The tab was wiped and reused')
  }
}

/** The lasting changes that run without FULL_MATRIX. */
const QUICK = {
  Puppeteer: lasting.filter(name =>
    /worker|popup|credentials in a URL|beacon|keepalive|deferred|opener|real page|failure/.test(name),
  ),
  Playwright: ['a download that is awaited', 'the real page'],
}

const { FULL_MATRIX, REUSE_SEEDS = '' } = process.env
const [first, last = first] = REUSE_SEEDS.split('-').filter(Boolean).map(Number)
const seeds = Array.from({ length: last - first + 1 || 0 }, (_, index) => first + index)
const browsers = [...new Set([true, ...(FULL_MATRIX ? [false] : [])].map(headless => findBrowser({ headless })?.path))]
const setUps = browsers.flatMap(executablePath =>
  ['Puppeteer', 'Playwright'].map(helper => ({ helper, executablePath })),
)

describe.each(setUps)('$helper with $executablePath', { timeout: 420_000 }, setUp => {
  test('a test sees nothing of any change that the one before made', () =>
    compare(setUp, everyChange(24, FULL_MATRIX ? lasting : QUICK[setUp.helper])))

  test.each(seeds)('nor of random changes, seed %i', seed => compare(setUp, sample(randomTest, seed, 12)))
})
