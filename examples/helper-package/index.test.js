import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Feature, Scenario } from 'runthrough'
import { runProject } from 'runthrough/testing'
import Headings from './index.js'

test('a heading that skips a level fails the test', async () => {
  const { result } = await runProject({
    config: { helpers: { Puppeteer: {}, Headings: { require: Headings } } },
    tests() {
      Feature('Headings')
      Scenario('skip', ({ I }) => {
        I.amOnPage('data:text/html,<h1>Shop</h1><h3>Teapots</h3>')
        I.seeHeadingsInOrder()
      })
    },
  })
  assert.equal(result.failures[0].message, 'The heading "Teapots" skips a level.')
})
