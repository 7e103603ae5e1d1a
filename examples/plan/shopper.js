import { action, to } from 'runthrough/plan'

/** A page object, whose methods add steps to the plan. */
export function shopper() {
  let count = 0
  action('Open the shop', (state, { I }) => I.amOnPage(state.shop.url))
  return {
    buys(product) {
      const expected = ++count
      to`Buy a ${product}`(() => {
        action('Add it', (_, { I }) => I.click('Add to cart', `#${product.toLowerCase()}`))
        action('It is counted', (_, { I }) => I.see(`Items in cart: ${expected}`))
      })
      return this
    },
  }
}
