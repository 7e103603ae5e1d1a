import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { publicMethods } from '../../dist/container/helper-registry.js'
import { Puppeteer } from '../../dist/helpers/browser/puppeteer.js'
import { sections, stepsReference } from '../../scripts/steps-reference.js'
import { ROOT } from '../support/project'

test('docs/reference/steps.md is current: `node scripts/steps-reference.js` writes it', () => {
  expect(readFileSync(join(ROOT, 'docs/reference/steps.md'), 'utf8')).toBe(stepsReference())
})

test('the reference has every step', () => {
  const documented = sections().flatMap(({ steps }) => steps.map(step => step.name))
  expect(documented).toEqual(expect.arrayContaining(publicMethods(new Puppeteer())))
})
