// The yardstick of marking.js: one browser, and a fresh context for each submission. It prints how many passed.
import { readdirSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import puppeteer from 'puppeteer-core'
import { chromeExecutable, chromeFlags } from '../dist/web/drivers/executable.js'
import { isHeadlessShell } from '../dist/web/drivers/find-browser.js'

const [folder, concurrency] = process.argv.slice(2)
const executablePath = chromeExecutable(undefined, true)
const headless = isHeadlessShell(executablePath) ? 'shell' : true
const browser = await puppeteer.launch({ executablePath, headless, pipe: true, args: chromeFlags() })
const queue = readdirSync(folder).values()
let passed = 0

async function work() {
  for (const name of queue) {
    const context = await browser.createBrowserContext()
    const page = await context.newPage()
    await page.goto(pathToFileURL(resolve(folder, name, 'index.html')).href)
    await page.type('#name', 'Robin')
    await page.click('button')
    if ((await page.$eval('#greeting', element => element.textContent)) === 'Hello, Robin!') passed++
    await context.close()
  }
}

await Promise.all(Array.from({ length: Number(concurrency) }, work))
await browser.close()
console.log(passed)
