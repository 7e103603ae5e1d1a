// Tests of empty steps, with no browser. Each step adds one to a count that the probe reports.
import { chunks } from './chunks.js'

export const STEPS_PER_TEST = 10
const TESTS_PER_FILE = 100

function testFiles(count, suffix, head, test) {
  const numbers = Array.from({ length: count }, (_, index) => index)
  return Object.fromEntries(
    chunks(numbers, TESTS_PER_FILE).map((group, index) => [
      `tests/${index}${suffix}`,
      head(index) + group.map(test).join(''),
    ]),
  )
}

const steps = line => Array.from({ length: STEPS_PER_TEST }, (_, index) => `  ${line(index)}\n`).join('')

const HELPER = `import Helper from '@codeceptjs/helper'
export default class Count extends Helper {
  count() {
    globalThis.benchSteps++
  }
}
`

export function emptyScenarios(count) {
  const config = { tests: './tests/*_test.js', output: './output', helpers: { Count: { require: './count.js' } } }
  const test = number => `Scenario('test ${number}', ({ I }) => {\n${steps(index => `I.count(${index})`)}})\n`
  const tests = testFiles(count, '_test.js', index => `Feature('Part ${index}')\n`, test)
  return {
    files: { 'codecept.conf.js': `export const config = ${JSON.stringify(config)}`, 'count.js': HELPER, ...tests },
    args: ['run'],
  }
}

export function emptyPlaywrightTests(count) {
  const head = () => `import { test } from '@playwright/test'\nconst count = () => void globalThis.benchSteps++\n`
  const test = number =>
    `test('test ${number}', async () => {\n${steps(index => `await test.step('count ${index}', count)`)}})\n`
  const config = { testDir: './tests', workers: 1, reporter: 'dot' }
  return {
    files: {
      'playwright.config.js': `export default ${JSON.stringify(config)}`,
      ...testFiles(count, '.spec.js', head, test),
    },
    args: ['test'],
  }
}
