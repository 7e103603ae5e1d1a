Feature('Shop')

Scenario('names its browser', async ({ I }) => {
  I.amOnPage('/')
  const userAgent = await I.executeScript(() => navigator.userAgent)
  console.log(`This is ${userAgent.match(/(Chrome|Firefox)\/\d+/)[0]}`)
})

Scenario('puts a kettle in the cart', ({ I }) => {
  I.amOnPage('/')
  within(locate('.product').withText('Kettle'), () => I.click('Add to cart'))
  I.see('Items in cart: 1')
  I.click('Cart')
  I.see('Total: $30')
})

Scenario('refuses a wrong password', ({ I }) => {
  I.amOnPage('/login')
  I.fillField('Email', 'customer@example.com')
  I.fillField('Password', secret('coffee-break'))
  I.click('Continue')
  I.see('Wrong email or password')
})
