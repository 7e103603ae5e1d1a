// The time from saving a fix to the verdict. Usage: node bench/fix-loop.js [--rounds 5] [--node PATH]
//
// A test's first 20 steps take 10 s, as the server answers each of them after 500 ms. Its 21st has a wrong locator.
// Runthrough is paused there, and is told to continue through its MCP server. Playwright Test runs the test again.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { layOut, measure } from './harness/measure.js'
import { ROOT, setUp } from './harness/setup.js'
import { summary } from './harness/stats.js'
import { saveFigures } from './workers/project.js'

const STEPS = 20
const STEP_MS = 500
const TARGET = 10

const { values } = parseArgs({ options: { rounds: { type: 'string', default: '5' }, node: { type: 'string' } } })
const rounds = Number(values.rounds)
if (!Number.isInteger(rounds) || rounds < 1) throw new Error('--rounds takes a whole number, from 1.')
const { node, browser, machine } = await setUp(values)

const served = { pages: 0, orders: 0 }
const app = createServer((request, response) => {
  const page = Number(/^\/page\/(\d+)$/.exec(request.url)?.[1])
  response.setHeader('content-type', 'text/html')
  if (request.method === 'POST') return response.end(`<h1>Order ${++served.orders} placed</h1>`)
  if (!page) return response.writeHead(404).end()
  served.pages++
  const next =
    page < STEPS ? `<a href="${page + 1}">Next</a>` : '<form method="post"><button>Place order</button></form>'
  setTimeout(() => response.end(`<h1>Page ${page}</h1>${next}`), STEP_MS)
}).listen(0, '127.0.0.1')
await once(app, 'listening')
const url = `http://127.0.0.1:${app.address().port}`

const scenario = button => `Feature('order')
Scenario('orders', ({ I }) => {
  I.amOnPage('/page/1')
${"  I.click('Next')\n".repeat(STEPS - 1)}  I.click('${button}')
  I.see('placed')
})`
const spec = `import { expect, test } from '@playwright/test'
test('orders', async ({ page }) => {
  await page.goto('/page/1')
${"  await page.getByRole('link', { name: 'Next' }).click()\n".repeat(STEPS - 1)}  await page.getByRole('button', { name: 'Place order' }).click()
  await expect(page.getByText('placed')).toBeVisible()
})`

/** A figure counts only if the server saw the work that it stands for. */
async function counted(expected, work) {
  Object.assign(served, { pages: 0, orders: 0 })
  const figure = await work()
  assert.deepEqual(served, expected)
  return figure
}

async function timed(work) {
  const started = performance.now()
  await work()
  return (performance.now() - started) / 1000
}

const folder = mkdtempSync(join(tmpdir(), 'runthrough-bench-'))
const client = new Client({ name: 'bench', version: '1' })
const expectAnswer = async (name, args, pattern) =>
  assert.match((await client.callTool({ name, arguments: args })).content[0].text, pattern)
try {
  const config = { tests: '*_test.js', helpers: { Puppeteer: { url, chrome: { executablePath: browser } } } }
  const ours = layOut(join(folder, 'ours'), 'runthrough', {
    files: { 'runthrough.config.js': `export const config = ${JSON.stringify(config)}` },
    args: [],
  })
  const use = { baseURL: url, launchOptions: { executablePath: browser } }
  const reporter = [['dot'], ['json', { outputFile: 'report.json' }]]
  const theirs = layOut(join(folder, 'theirs'), 'playwright', {
    files: { 'playwright.config.js': `export default ${JSON.stringify({ use, reporter })}`, 'order.spec.js': spec },
    args: ['test'],
  })
  const args = [join(ROOT, 'bin/runthrough.js'), 'mcp']
  await client.connect(new StdioClientTransport({ command: node, args, cwd: ours.folder, stderr: 'ignore' }))
  const save = button => writeFileSync(join(ours.folder, 'order_test.js'), scenario(button))
  const whole = { pages: STEPS, orders: 1 }
  // Its first run fills the cache of compiled files.
  await measure(node, theirs)

  const seconds = { goOn: [], cleanRun: [], playwright: [], playwrightTestOnly: [] }
  for (let round = 0; round < rounds; round++) {
    save('Buy')
    await expectAnswer('run_test', { test: 'orders' }, /^Status: failed/)
    const goOn = () => {
      save('Place order')
      return expectAnswer('continue', {}, /^Status: passed, but needs one clean run/)
    }
    seconds.goOn.push(await counted({ pages: 0, orders: 1 }, () => timed(goOn)))
    const cleanRun = () => expectAnswer('run_test', { test: 'orders' }, /^Status: passed \(/)
    seconds.cleanRun.push(await counted(whole, () => timed(cleanRun)))
    seconds.playwright.push((await counted(whole, () => measure(node, theirs))).seconds)
    const [{ specs }] = JSON.parse(readFileSync(join(theirs.folder, 'report.json'), 'utf8')).suites
    assert(specs[0].ok)
    seconds.playwrightTestOnly.push(specs[0].tests[0].results[0].duration / 1000)
  }

  const figures = Object.fromEntries(Object.entries(seconds).map(([name, all]) => [name, summary(all)]))
  const ratio = figures.playwright.median / figures.goOn.median
  console.table(figures, ['median', 'min', 'max'])
  console.log(`Going on is ${ratio.toFixed(1)}x faster than Playwright Test ${machine.playwright}. Target: ${TARGET}x`)
  saveFigures('fix-loop', { ...figures, ratio, machine })
  if (ratio < TARGET) process.exitCode = 1
} finally {
  await client.close()
  app.close()
  rmSync(folder, { recursive: true, force: true })
}
