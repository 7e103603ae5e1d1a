// npx runthrough plan examples/plan/checkout.js -c examples/plan, and -d for the shell.
import assert from 'node:assert/strict'
import { action, defer, test } from 'runthrough/plan'
import { startShop } from '../shop/app/server.js'
import { shopper } from './shopper.js'

test('Two things in the cart', () => {
  action('Start the shop', async state => {
    state.shop = await startShop()
  })
  defer('Stop the shop', state => state.shop.close())

  shopper().buys('Kettle').buys('Mug')

  action`The total is ${'$36'}`(async (state, { I, log }) => {
    I.amOnPage(`${state.shop.url}/cart`)
    const total = await I.grabTextFrom('#total')
    log(total)
    assert.equal(total, 'Total: $36')
  })
})
