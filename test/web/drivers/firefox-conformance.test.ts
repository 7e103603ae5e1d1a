import { expect, test } from 'vitest'
import { Puppeteer } from '../../../dist/helpers/browser/puppeteer.js'
import { conform } from './conform'

conform('firefox', config => new Puppeteer({ ...config, browser: 'firefox' }))

test('Firefox answers each of several resizes at once, and the last holds', async ({ onTestFinished }) => {
  const helper = new Puppeteer({ browser: 'firefox', windowSize: '640x480' })
  onTestFinished(() => helper._finishTest())
  await helper._before()
  await Promise.all([500, 900, 700].map(width => helper.page.setViewport({ width, height: 500 })))
  expect(await helper.executeScript('innerWidth')).toBe(700)
})
