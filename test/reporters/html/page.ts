// Writes reports from plain data, and reads them in a browser as a user does.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { PNG } from 'pngjs'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import { Puppeteer } from '../../../dist/helpers/browser/puppeteer.js'
import htmlReporter from '../../../dist/reporters/html/reporter.js'
import { tempFolder } from '../../support/project'

export const BROWSERS = process.env.FULL_MATRIX ? ['chromium', 'firefox'] : ['chromium']
export const MARKUP = '</script><img src=x onerror="window.ran=1"><!--'
export const eventually = read => expect.poll(read, { timeout: 30_000 })

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8')
const folder = tempFolder()
let count = 0

export function file(name, contentType, content) {
  const path = join(folder, `${count++}`)
  writeFileSync(path, content)
  return { name, path, contentType }
}

export function picture(name, width, height, shade = 0) {
  const image = new PNG({ width, height })
  image.data.fill(Buffer.from([shade, 120, 200, 255]))
  return file(name, 'image/png', PNG.sync.write(image))
}

export const step = (text, more = {}) => ({ text, status: 'passed', startedAt: 0, duration: 5, ...more })
export const failure = (message, more = {}) => ({ name: 'Error', message, details: [], stack: [], ...more })

export function reported(title, attempt = {}, more = {}) {
  const attempts = [{ startedAt: 0, duration: 9, steps: [], attachments: [], console: [], requests: [], ...attempt }]
  const status = attempts[0].failure ? 'failed' : 'passed'
  const place = { uid: title, suite: 'Shop', title, tags: [], file: 'shop_test.js', line: 2 }
  return { ...place, status, duration: 9, meta: {}, notes: [], attempts, ...more }
}

/** Returns the path of the HTML report of these tests. */
export function reportOf(tests, options = {}, more = {}) {
  const outputDir = tempFolder()
  const reporter = htmlReporter({ options, root: outputDir, outputDir })
  const run = { name: 'Shop', startedAt: 0, duration: 9, planned: [], errors: [], cancelled: false, hasFailed: true }
  reporter.start(run)
  return reporter.end({ ...run, tests, ...more })
}

/** Runs in the report's page. */
function centreOf(element) {
  const outer = document.querySelector('iframe')
  outer.scrollIntoView({ block: 'center' })
  let { x, y, width, height } = element.getBoundingClientRect()
  const own = element.ownerDocument.defaultView.frameElement
  if (own !== outer) [x, y] = [x + own.offsetLeft + own.clientLeft, y + own.offsetTop + own.clientTop]
  const box = outer.getBoundingClientRect()
  const scale = box.width / outer.offsetWidth
  return [box.x + (x + width / 2) * scale, box.y + (y + height / 2) * scale].map(Math.round)
}

/** Starts a browser for the tests of a file or a `describe`, and returns the function that opens a report in it. */
export function useBrowser(browser) {
  const helper = new Puppeteer({ browser })
  beforeAll(() => helper._before())
  afterAll(() => helper._finishTest())

  /** Opens a copy, away from the files of its run. Any error, message or request of the page fails the test. */
  return async (report, { hash = '', width = 1300, isQuiet = true } = {}) => {
    const copy = join(tempFolder(), 'copy.html')
    if (!report.startsWith('http')) copyFileSync(report, copy)
    const url = report.startsWith('http') ? report : pathToFileURL(copy).href
    const page = await helper.page.browserContext().newPage()
    const problems = []
    page.on('pageerror', error => (/^Content-Security-Policy/.test(error.message) && !isQuiet) || problems.push(error))
    if (isQuiet) {
      page.on('console', message => problems.push(message.text()))
      page.on('request', request => /^data:|copy\.html/.test(request.url()) || problems.push(request.url()))
    }
    onTestFinished(async () => {
      await page.close()
      expect(problems).toEqual([])
    })
    await page.setViewport({ width, height: 900 })
    await page.goto(url + hash)
    const texts = selector => page.$$eval(selector, nodes => nodes.map(node => node.textContent))
    const text = async selector => (await texts(selector))[0]
    /** Calls `read` with the stored page's document, once it is shown. Firefox gives no handle into a frame. */
    const stored = async (read, value = null) => {
      await page.waitForSelector('.snapshot[aria-busy=false] iframe')
      return page.evaluate(`(${read})(document.querySelector('iframe').contentDocument, ${JSON.stringify(value)})`)
    }
    return {
      page,
      texts,
      text,
      listed: () => texts('[role=option] p:first-child'),
      title: () => text('#details h2'),
      async press(...keys) {
        for (const key of keys) await page.keyboard.press(key)
      },
      async click(label, selector = 'button') {
        const find = (css, part) => [...document.querySelectorAll(css)].find(node => node.textContent.includes(part))
        await (await page.waitForFunction(find, {}, selector, label)).click()
      },
      stored,
      /** Moves the mouse to an element of the stored page, which `find` is given the document to look for. */
      async pointAt(find) {
        const point = await stored(`it => (${centreOf})((${find})(it))`)
        await page.mouse.move(...point)
        return point
      },
      /** What axe-core finds in the report. The stored page is the application's, and is left out. */
      async violations() {
        await page.evaluate(AXE)
        return page.evaluate(async () => {
          const { violations } = await axe.run({ iframes: false, preload: false })
          return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 120)}`))
        })
      },
    }
  }
}
