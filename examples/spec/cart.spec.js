// In this folder: npx runthrough spec
import { defineSpec } from 'runthrough/spec'

export default defineSpec({
  description: 'A teapot reaches the cart',
  steps: [
    ['Open the shop', ({ page }) => page.goto(process.env.SHOP_URL)],
    ['Add the second product', context => context.clickByText('Add to cart', 'button', 1)],
    [
      'Go to the cart',
      async context => {
        await context.clickByText('Cart', 'a')
        await context.waitForNavigation()
      },
    ],
  ],
  expectations: [
    {
      pageURLPattern: /:\d+\/$/,
      items: [
        { where: 'request', value: { method: 'POST', url: '/api/cart' } },
        { where: 'html', value: 'Items in cart: 1' },
      ],
    },
    {
      pageURLPattern: /\/cart$/,
      items: [
        { where: 'html', value: '//li[text()="Teapot"]' },
        { where: 'html', value: /Total: \$\d+/ },
      ],
    },
  ],
})
