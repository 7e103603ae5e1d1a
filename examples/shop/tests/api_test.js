Feature('API')

Scenario('lists the products', ({ I }) => {
  I.sendGetRequest('/products')
  I.seeResponseCodeIsSuccessful()
  I.seeResponseContainsJson({ name: 'Teapot', price: 18 })
})

Scenario('refuses a product that does not exist', ({ I }) => {
  I.sendPostRequest('/cart', { id: 99 })
  I.seeResponseCodeIs(404)
})
