// Writes journeys as a project for each runner, the way its own docs advise. A project is `{ files, args }`.
import { chunks } from './chunks.js'

const quote = JSON.stringify
const TESTS_PER_FILE = 5
const VIEWPORT = { width: 1280, height: 720 }

function testFiles(journeys, suffix, write) {
  const files = chunks(journeys, TESTS_PER_FILE).map((group, index) => [`tests/${index}${suffix}`, write(group, index)])
  return Object.fromEntries(files)
}

/** `dialectOf` gives the dialect in which to write a step. */
const lines = (steps, dialectOf) => steps.map(step => `  ${dialectOf(step)[step.do](step)}\n`).join('')

/** With `css: 'given'`, only the steps that have a selector use it. */
const usesCss = (css, step) => (css === 'given' ? step.css !== undefined : css)

const SCENARIO = {
  open: ({ path }) => `I.amOnPage(${quote(path)})`,
  fill: ({ label, value }) => `I.fillField(${quote(label)}, ${quote(value)})`,
  select: ({ label, value }) => `I.selectOption(${quote(label)}, ${quote(value)})`,
  check: ({ label }) => `I.checkOption(${quote(label)})`,
  click: ({ label }) => `I.click(${quote(label)})`,
  doubleClick: ({ label }) => `I.doubleClick(${quote(label)})`,
  see: ({ text, late }) => (late ? `I.waitForText(${quote(text)}, 60)` : `I.see(${quote(text)})`),
}

const SCENARIO_CSS = {
  ...SCENARIO,
  ...Object.fromEntries(
    ['fill', 'select', 'check', 'click', 'doubleClick'].map(name => [
      name,
      step => SCENARIO[name]({ ...step, label: step.css }),
    ]),
  ),
  see: ({ text, css, late }) =>
    late ? `I.waitForText(${quote(text)}, 60, ${quote(css)})` : `I.see(${quote(text)}, ${quote(css)})`,
}

/** Runthrough and CodeceptJS get the very same files. */
export function scenarioProject(journeys, { url, browser, css, options, helpers, args = ['run'] }) {
  const chrome = { executablePath: browser, headless: 'shell', args: process.getuid?.() === 0 ? ['--no-sandbox'] : [] }
  const Puppeteer = { url, windowSize: `${VIEWPORT.width}x${VIEWPORT.height}`, chrome, ...options }
  const config = { tests: './tests/*_test.js', output: './output', helpers: { Puppeteer, ...helpers } }
  const dialect = step => (usesCss(css, step) ? SCENARIO_CSS : SCENARIO)
  const scenario = ({ title, steps }) => `Scenario(${quote(title)}, ({ I }) => {\n${lines(steps, dialect)}})\n`
  const file = (group, index) => `Feature('Part ${index}')\n${group.map(scenario).join('')}`
  return {
    files: { 'codecept.conf.js': `export const config = ${quote(config)}`, ...testFiles(journeys, '_test.js', file) },
    args,
  }
}

const PLAYWRIGHT = {
  open: ({ path }) => `await page.goto(${quote(path)})`,
  fill: ({ label, value }) => `await page.getByLabel(${quote(label)}).fill(${quote(value)})`,
  select: ({ label, value }) => `await page.getByLabel(${quote(label)}).selectOption(${quote(value)})`,
  check: ({ label }) => `await page.getByLabel(${quote(label)}).check()`,
  click: ({ label }) => `await page.getByRole('button', { name: ${quote(label)} }).click()`,
  see: ({ text }) => `await expect(page.getByText(${quote(text)})).toBeVisible()`,
}

const PLAYWRIGHT_CSS = {
  ...PLAYWRIGHT,
  fill: ({ css, value }) => `await page.locator(${quote(css)}).fill(${quote(value)})`,
  select: ({ css, value }) => `await page.locator(${quote(css)}).selectOption(${quote(value)})`,
  check: ({ css }) => `await page.locator(${quote(css)}).check()`,
  click: ({ css, several }) => `await page.locator(${quote(css)})${several ? '.first()' : ''}.click()`,
  doubleClick: ({ css }) => `await page.locator(${quote(css)}).dblclick()`,
  see: ({ css, text }) => `await expect(page.locator(${quote(css)})).toContainText(${quote(text)})`,
}

export function playwrightProject(journeys, { url, browser, css, workers = 1 }) {
  const use = { baseURL: url, viewport: VIEWPORT, launchOptions: { executablePath: browser } }
  // The limits are long so that a busy machine slows a run down and does not fail it.
  const limits = { timeout: 120_000, expect: { timeout: 60_000 } }
  const config = { testDir: './tests', fullyParallel: true, workers, reporter: 'dot', use, ...limits }
  const dialect = step => (usesCss(css, step) ? PLAYWRIGHT_CSS : PLAYWRIGHT)
  const test = ({ title, steps }) => `test(${quote(title)}, async ({ page }) => {\n${lines(steps, dialect)}})\n`
  const file = group => `import { expect, test } from '@playwright/test'\n${group.map(test).join('')}`
  return {
    files: { 'playwright.config.js': `export default ${quote(config)}`, ...testFiles(journeys, '.spec.js', file) },
    args: ['test'],
  }
}

const BARE = {
  open: ({ path }) => `await page.goto(url + ${quote(path)})`,
  fill: ({ css, value }) => `await page.type(${quote(css)}, ${quote(value)})`,
  select: ({ css, value }) => `await page.select(${quote(css)}, ${quote(value)})`,
  check: ({ css }) => `await page.click(${quote(css)})`,
  click: ({ css, loads }) =>
    loads
      ? `await Promise.all([page.waitForNavigation(), page.click(${quote(css)})])`
      : `await page.click(${quote(css)})`,
  see: ({ text, late }) =>
    late
      ? `await page.waitForFunction(shows, { polling: 'mutation' }, ${quote(text)})`
      : `assert(await page.evaluate(shows, ${quote(text)}))`,
}

/** The floor: no runner, CSS selectors, key events, a new context for each test, and nothing overlapped. */
export function bareProject(journeys, { url, browser }) {
  const args = process.getuid?.() === 0 ? ['--no-sandbox'] : []
  const launch = { executablePath: browser, headless: 'shell', pipe: true, defaultViewport: VIEWPORT, args }
  const script = `import assert from 'node:assert'
import puppeteer from 'puppeteer-core'
const url = ${quote(url)}
const shows = text => document.body.innerText.includes(text)
const browser = await puppeteer.launch(${quote(launch)})
async function test(steps) {
  const context = await browser.createBrowserContext()
  await steps(await context.newPage())
  await context.close()
}
${journeys.map(({ steps }) => `await test(async page => {\n${lines(steps, () => BARE)}})\n`).join('')}
await browser.close()
`
  return { files: { 'script.js': script }, args: [] }
}
